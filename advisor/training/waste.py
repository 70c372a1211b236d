"""Energy on a leg against the optimum for the time it took, and where the difference arose.

At any moment, the energy used so far and the least that could still finish the leg at the same time
make a total. It starts as the optimum and ends as the energy used, so its rises over the stretches
of the leg add up to the excess. Each rise is put down to what the driver did on that stretch.
"""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.base.units import KMH, Floats
from advisor.judging.halts import sections_between
from advisor.judging.yardstick import Yardstick
from advisor.model.kinds import kind_of
from advisor.predict.leg import Leg
from advisor.predict.long_train.leg import LongLeg
from advisor.predict.long_train.timing import Timing
from advisor.predict.refinement import IDEAL
from advisor.predict.trace import State
from advisor.training.deviations import Deviation, WasteCause, deviations
from advisor.training.driven import Driven
from advisor.training.phrase import Phrase, Quantity, phrase, place

OPTIMUM_STYLE = IDEAL._replace(staged_braking=False)
"""The optimum brakes as the advice does: at one rate, with a driver's reserve."""
MOST_PRICED = 10
"""Costing a deviation takes two plans, so only this many of the longest are costed singly. The
others share the cost of the stretches between those."""
ON_TIME = 10.0
"""Seconds."""
_LOSE_TIME = (WasteCause.LOW_SPEED, WasteCause.NEEDLESS_BRAKING)
_GAIN_TIME = (WasteCause.HIGH_SPEED, WasteCause.LATE_COASTING, WasteCause.TOO_MUCH_POWER)


class Cost(NamedTuple):
    """A part of the excess."""

    energy: float
    cause: WasteCause
    deviation: Deviation | None = None

    def worded(self, leg: Driven) -> tuple[float, Phrase]:
        """Where a deviation began, and what to say of it."""
        assert self.deviation
        start, end = leg.position[self.deviation.rows][[0, -1]].tolist()
        far = Quantity("distance", end - start, -1 if end - start > 50 else 0)
        before, kwh = place(leg.posts, end), Quantity("energy", self.energy, 1)
        return start, phrase(self.deviation.text, far=far, place=before, kwh=kwh)


class Waste:
    """For a leg that was driven to its end. The sections between its halts are judged apart."""

    def __init__(self, leg: Driven) -> None:
        self._leg = leg
        self._sections = [
            _Section(leg, first, last)
            for first, last in sections_between(leg.halts, leg.left, len(leg.time) - 1)
            if leg.position[first] + 2 < min(leg.position[last], leg.planned.booked.end)
        ]
        self.used = float(leg.energy[-1] - leg.energy[0])
        train = leg.planned.route.train
        # Auxiliary energy depends only on the time taken, so the optimum uses the same.
        self.optimum = train.auxiliary_power * float(leg.time[-1] - leg.time[0])
        self.optimum += sum(section.optimum for section in self._sections)
        # The speed's error makes the kinetic energy uncertain, so that much excess is not charged.
        uncertainty = train.inertia * _nine_tenths(leg.speed * leg.speed_error) / train.efficiency
        self.excess = self.used - self.optimum
        self.excess -= min(max(self.excess, 0.0), uncertainty)
        # The excess is scored as a share of this. A leg downhill draws almost nothing, which would
        # make any excess look huge, so it counts as at least the energy of reaching 50 km/h.
        least = train.inertia * (50 * KMH) ** 2 / 2
        self.scale = max(sum(section.drawn for section in self._sections), least)

    def costs(self, total: float) -> list[Cost]:
        """They add up to `total`, which is the excess or the part of it that is charged."""
        if total <= 0:
            return []
        found = deviations(self._leg)
        costs = [cost for each in self._sections for cost in each.costs(found) if cost.energy > 0]
        # Stretches that beat the optimum, by braking harder than it may, were left out above. So
        # the rest are scaled to the total.
        whole = sum(cost.energy for cost in costs)
        scaled = [cost._replace(energy=cost.energy * total / whole) for cost in costs]
        return scaled or [Cost(total, WasteCause.AS_ADVISED)]

    def haste(self) -> float:
        """What the optimum would have saved, had an early train used all of its time."""
        leg = self._leg
        # Time gained by leaving early cost no energy.
        early = -leg.log.visits[-1].delay - max(leg.log.departure - float(leg.time[leg.left]), 0.0)
        return self._sections[-1].saving(early) if early > ON_TIME and self._sections else 0.0


class _Section:
    def __init__(self, leg: Driven, first: int, last: int) -> None:
        planned, train = leg.planned, leg.planned.route.train
        self._leg, self._inertia, self._first, self._last = leg, train.inertia, first, last
        self._arrival, self._planner = float(leg.time[last]), _planner(leg, last)
        # Standing on after the departure time is lateness, and is not counted again as energy.
        start = State(float(leg.position[first]), float(leg.speed[first]), float(leg.time[first]))
        if start.position < planned.booked.start + planned.at_the_mark:
            start = start._replace(position=planned.booked.start)
        if kind_of(train).has_levers:
            start = start._replace(time=start.time + self._lost_by_levers(start))
        self._ends_in_halt, points = last + 1 < len(leg.time), planned.booked.timing_points
        self._yardstick = Yardstick(self._planner, OPTIMUM_STYLE, start, self._arrival, points)
        energy = self._yardstick.run.profile(self._inertia).energy
        self.optimum, self.drawn = float(energy[-1]), float(np.maximum(np.diff(energy), 0).sum())

    def _lost_by_levers(self, start: State) -> float:
        """Seconds that its notches and air brake cost a long train, against a single mass."""
        long = LongLeg(self._leg.planned.route, self._planner)
        state = long.state_at(start)
        guide = partial(self._planner.least_energy, start, style=OPTIMUM_STYLE)
        timing = Timing(long, state, self._arrival, self._leg.planned.booked.timing_points)
        run = timing.best(guide, long.march(state))
        if run.pace.is_guided:
            return run.pace.lost
        fastest = self._planner.march(start).trace
        return max(min(run.trace.end.time, self._arrival) - fastest.end.time, 0.0)

    def saving(self, seconds: float) -> float:
        return self._yardstick.saving(seconds) * self._inertia

    def costs(self, of_leg: list[Deviation]) -> list[Cost]:
        own = [each for each in of_leg if self._first <= each.rows.start < self._last]
        priced = sorted(own, key=lambda each: -each.seconds)[:MOST_PRICED]
        ends = (min(row, self._last) for x in priced for row in (x.rows.start, x.rows.stop))
        rows = sorted({self._first, *ends, self._last})
        rises = np.diff([self._best_total(row) for row in rows]).tolist()
        costs, as_advised = dict.fromkeys(range(len(own)), 0.0), 0.0
        for (first, last), rise in zip(pairwise(rows), rises, strict=True):
            within = [i for i in costs if first <= own[i].rows.start < last]
            blamed = rise
            if self._ends_in_halt:
                # The optimum knew of the halt and the driver did not, so he bears only the share of
                # the rise for which he was deviating.
                seconds = float(self._leg.time[last] - self._leg.time[first])
                blamed *= min(sum(own[i].seconds for i in within) / (seconds or 1.0), 1.0)
            as_advised += rise - blamed + _share(blamed, within, own, costs)
        # On a leg that ended off time, the advice spent energy on making up for the deviations that
        # lost or gained the time, so they bear that cost too.
        causes = self._causes_of_delay()
        as_advised = _share(as_advised, [i for i in costs if own[i].cause in causes], own, costs)
        found = [Cost(energy, own[i].cause, own[i]) for i, energy in costs.items()]
        return [*found, Cost(as_advised, WasteCause.AS_ADVISED)]

    def _causes_of_delay(self) -> tuple[WasteCause, ...]:
        leg = self._leg
        if self._ends_in_halt:
            return ()
        delay = leg.log.visits[-1].delay
        return _LOSE_TIME if delay > leg.excused + ON_TIME else _GAIN_TIME * (delay < -ON_TIME)

    def _best_total(self, row: int) -> float:
        """The energy used up to a row, and the least that the rest needed."""
        leg = self._leg
        # Every total includes the auxiliary energy up to the arrival, so it cancels between rows.
        left = self._arrival - float(leg.time[row])
        used = float(leg.energy[row]) + leg.planned.route.train.auxiliary_power * left
        if row in (self._first, self._last):
            return used + self.optimum * (row == self._first)
        state = State(float(leg.position[row]), float(leg.speed[row]), float(leg.time[row]))
        return used + self._yardstick.rest_from(state) * self._inertia


def _share(energy: float, among: list[int], own: list[Deviation], costs: dict[int, float]) -> float:
    """Adds to the costs of these deviations, by how long each lasted. Returns what is left."""
    seconds = sum(own[number].seconds for number in among)
    for number in among:
        costs[number] += energy * own[number].seconds / seconds
    return 0.0 if among else energy


def _planner(leg: Driven, last: int) -> Leg:
    """To the leg's stop, or to the halt at this row."""
    planned = leg.planned
    if last + 1 == len(leg.time):
        return planned.planner
    end = max(float(leg.position[last]), planned.booked.start + 2)
    return planned.planner_for(planned.booked.cut_short(end, leg.posts))


def _nine_tenths(values: Floats) -> float:
    """The 90th percentile. numpy's own would first spend 10 ms importing `numpy.ma`."""
    return float(np.interp(0.9 * (len(values) - 1), np.arange(len(values)), np.sort(values)))
