"""The least-energy run in the time that a section took, and where the ride departed from it."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from advisor.analysis.energy import Work
from advisor.base.steps import Steps, merged
from advisor.base.units import KMH, Floats
from advisor.judging.yardstick import Yardstick
from advisor.model.regime import Regime
from advisor.predict.leg import Leg
from advisor.predict.phases import phases_of
from advisor.predict.refinement import IDEAL
from advisor.predict.result import Profile
from advisor.predict.route import TABLE_REACH, Route
from advisor.predict.trace import State
from advisor.recordings.motion import SHORTEST_MOVE

SECTION_TIME_ERROR = 2.0
"""Seconds. A section's time is known no better."""
SHORTEST_COAST = 8.0
"""Seconds. A shorter one is no advice to a driver."""


class Coast(NamedTuple):
    """A coast of the least-energy run."""

    start: float
    end: float
    speed: float
    power_off: float
    """Where the driver last shut off before its end."""


class Optimum(NamedTuple):
    profile: Profile
    coasts: list[Coast]
    excess: Floats
    """At each row of the section, the joules lost so far against this run."""
    is_above_limits: bool
    """The time could be kept only at the speeds that were driven."""
    late: float
    """Seconds by which the train of the file cannot keep the time even so."""


def optima_of(works: Sequence[Work], route: Route, shown: Steps | None) -> list[Optimum | None]:
    """For the sections of a leg. `shown` are limits to keep to beside the line's."""
    *halted, last = works
    return [*(_to_halt(work, route, shown) for work in halted), _to_end(last, route, shown)]


def _to_end(work: Work, route: Route, shown: Steps | None) -> Optimum | None:
    """Between the same places and speeds. None if the train of the file cannot get there."""
    driven, train = work.profile, route.train
    first, last = driven.position[[0, -1]].tolist()
    entry, leaving = np.minimum(driven.speed[[0, -1]], TABLE_REACH * train.top_speed).tolist()
    start, due = State(first, entry), float(driven.time[-1] - driven.time[0])
    for is_above_limits in (False, True):
        limits = _as_driven(route.limits, driven) if is_above_limits else route.limits
        if shown:
            limits = _lower_of(limits, shown)
        leg = Leg(route.dynamics(), route.course(first, last, limits), leaving)
        yardstick = Yardstick(leg, IDEAL, start, due)
        end = yardstick.march.trace.end
        if end.time <= due + SECTION_TIME_ERROR and end.speed > leaving - KMH:
            break
    if not yardstick.march.trace.arrives or not np.isnan(leg.envelope.runaway):
        return None
    trace = yardstick.run
    best, late = trace.profile(train.inertia).drawing(train.auxiliary_power), trace.end.time - due
    pulls = [
        (float(driven.position[rows.start]), float(driven.position[rows.stop]))
        for rows in work.pulls
    ]
    coasts = [
        Coast(
            phase.start,
            phase.end,
            phase.start_speed,
            max((min(off, phase.end) for on, off in pulls if on < phase.end), default=first),
        )
        for phase in phases_of(trace, 0.0)
        if phase.regime is Regime.COAST and phase.duration >= SHORTEST_COAST
    ]
    price = yardstick.price_of_time * train.inertia - train.auxiliary_power
    excess = _excess(driven, best, price, train.inertia / train.efficiency)
    return Optimum(
        best, coasts, excess, is_above_limits, late if late > SECTION_TIME_ERROR else 0.0
    )


def _to_halt(work: Work, route: Route, shown: Steps | None) -> Optimum | None:
    """The driver could not know of the halt beforehand. So the run is judged up to where the power
    was last shut off, and the slowing after that is taken as it was."""
    driven, pulls = work.profile, work.pulls
    columns = np.array(astuple(driven))
    cut = pulls[-1].stop if pulls else 0
    if driven.position[cut] - driven.position[0] < SHORTEST_MOVE:
        return Optimum(driven, [], np.zeros_like(driven.speed), False, 0.0)
    before = work._replace(profile=Profile(*columns[:, : cut + 1]), force=work.force[:cut])
    if (optimum := _to_end(before, route, shown)) is None:
        return None
    best = np.array(astuple(optimum.profile))
    rest = columns[:, cut + 1 :]
    rest[2:] += best[2:, -1:] - columns[2:, cut : cut + 1]
    excess = np.pad(optimum.excess, (0, rest.shape[1]), "edge")
    return optimum._replace(profile=Profile(*np.hstack((best, rest))), excess=excess)


def _as_driven(limits: Steps, driven: Profile) -> Steps:
    """Each limit, raised to the highest speed driven under it."""
    values = limits.values.copy()
    under = limits.starts[1:].searchsorted(driven.position, side="right")
    np.maximum.at(values, under, driven.speed)
    return Steps.of(limits.starts, values)


def _lower_of(limits: Steps, others: Steps) -> Steps:
    starts = merged(limits.starts, others.starts)
    return Steps.of(starts, np.minimum(limits.at(starts), others.at(starts)))


def _excess(driven: Profile, best: Profile, price: float, inertia: float) -> Floats:
    """Energy that is still in the train's speed is not lost yet, and time that is lost must be
    bought back at its price. Both come to nothing at the end, which leaves the saving."""
    places = driven.position.clip(best.position[0], best.position[-1])
    more = driven.energy - np.interp(places, best.position, best.energy)
    stored = inertia * (driven.speed**2 - best.speed_at(places) ** 2) / 2
    behind = driven.time - driven.time[0] - best.time_at(places)
    lost = more - stored + price * behind
    excess: Floats = lost - np.linspace(lost[0], lost[-1] - more[-1], len(lost))
    return excess
