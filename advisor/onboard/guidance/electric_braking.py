"""Chooses a gentler share of the brake for a leg, where that keeps the friction brake off.

Gentle braking takes time, which has to be won back with power. So each share is priced by a plan.
"""

import math
from dataclasses import replace
from functools import lru_cache

from advisor.model.train import Effort, Train
from advisor.onboard.guidance.guided_leg import GuidedLeg
from advisor.onboard.guidance.pacing import Pacing
from advisor.onboard.margins import gentler_shares, leg_with_margins
from advisor.predict.refinement import IDEAL
from advisor.predict.trace import State

MISJUDGEMENT = 0.05
"""The share by which a person brakes harder than he needs to, for part of most brakings."""
TIME_KEPT_BACK = 3.0
"""Seconds of the leg's slack that gentle braking may not use, since a driver loses about so much."""
_ONE_RATE = IDEAL._replace(staged_braking=False)


def cheapest_share(guided: GuidedLeg, pacing: Pacing, start: State) -> float | None:
    """None if the share that the leg has is the best."""
    route, booked, due = guided.route, guided.booked, guided.due - TIME_KEPT_BACK
    if not (pacing.keeps_time and route.train.regeneration):
        return None
    misjudged = replace(route, train=_misjudged(route.train))

    def energy(share: float) -> float:
        leg = leg_with_margins(misjudged, booked, share, guided.allowance, guided.leg.course.start)
        trace = pacing.run(leg, start, due, booked.timing_points, _ONE_RATE).trace
        is_on_time = not _ONE_RATE.miss(booked.timing_points, trace) and trace.end.time < due + 1
        return trace.energy if trace.arrives and is_on_time else math.inf

    best, least = None, math.nan
    for share in gentler_shares(route, booked):
        least = energy(guided.leg.dynamics.share) if best is None else least
        if not (cost := energy(share)) < least:
            break
        best, least = share, cost
    return best


@lru_cache(maxsize=8)
def _misjudged(train: Train) -> Train:
    """Braking too hard wastes what a weaker electric brake would."""

    def weaker(effort: Effort | None) -> Effort | None:
        kept = 1 - MISJUDGEMENT
        return effort and Effort(
            effort.speeds, tuple(kept * force for force in effort.forces), kept * effort.power
        )

    vehicles = (replace(v, electric_brake=weaker(v.electric_brake)) for v in train.vehicles)
    return replace(train, vehicles=tuple(vehicles))
