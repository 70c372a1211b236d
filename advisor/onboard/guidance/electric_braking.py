"""Finds whether a leg is better braked gently, so that the friction brake stays off.

Gentle braking takes time, which has to be won back with power. So both ways are priced by a plan.
"""

import math
from dataclasses import replace
from functools import lru_cache

from advisor.model.train import Effort, Train
from advisor.onboard.guidance.guided_leg import GuidedLeg
from advisor.onboard.guidance.pacing import Pacing
from advisor.onboard.guidance.replanning import LEAST_SCALE
from advisor.onboard.margins import GENTLE_SHARE, leg_with_margins, may_brake_gently
from advisor.predict.refinement import IDEAL
from advisor.predict.trace import State

MISJUDGEMENT = 0.05
"""The share by which a person brakes harder than he needs to, for part of most brakings."""
TIME_KEPT_BACK = 3.0
"""Seconds of the leg's slack that gentle braking may not use, since a driver loses them."""
WORTH_GENTLENESS = 0.01
"""The share of the energy that it must save, since any driver is a little gentler than his plan."""
_ONE_RATE = IDEAL._replace(staged_braking=False)


def pays_to_brake_gently(guided: GuidedLeg, pacing: Pacing, start: State) -> bool:
    route, booked, due = guided.route, guided.booked, guided.due - TIME_KEPT_BACK
    if not (pacing.keeps_time and route.train.regeneration and may_brake_gently(route, booked)):
        return False
    misjudged = replace(route, train=_misjudged(route.train))

    def energy(share: float) -> float:
        leg = leg_with_margins(misjudged, booked, share, guided.allowance, guided.leg.course.start)
        trace = pacing.run(leg, start, due, booked.timing_points, _ONE_RATE).trace
        is_on_time = not _ONE_RATE.miss(booked.timing_points, trace) and trace.end.time < due + 1
        return trace.energy if trace.arrives and is_on_time else math.inf

    usual = energy(guided.leg.dynamics.share)
    return energy(GENTLE_SHARE) < usual - WORTH_GENTLENESS * max(abs(usual), LEAST_SCALE)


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
