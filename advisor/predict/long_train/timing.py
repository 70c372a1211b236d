"""Finds the pace at which a long train keeps its times.

A run of one mass, the guide, says where to power and where to coast. The levers lose time on it, so
it is asked to be quicker by what they lose. Time that is still in hand, as on a descent that needs
no power, goes to a lower speed.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from advisor.base.units import KMH
from advisor.kernels.lever_forces import LongState
from advisor.predict.long_train.leg import NO_FLAWS, SLOWEST_CAP, Flaws, LongLeg, LongRun, Pace
from advisor.predict.orders import Solution, TimingPoint

LATE, EARLY, EARLY_SHARE = 4.0, 2.0, 0.001
"""A run is on time within these seconds, and may be early by this share of its length as well."""
GUIDES, CAP_HALVINGS = 7, 6
"""The most runs tried by moving the coasting points, and then by lowering the speed."""
AFTER_A_STALL = 0.05
"""The share of the time by which a guide is made quicker, if the levers stalled on the last."""
EASED = 0.8
"""The share of its speed to which a slow train may be held for time, if it is braking anyway."""
WORTH_A_SCAN, SCANNED = 10.0, 10
"""A run that halving leaves more than these seconds off its time is tried at this many speeds."""
TIGHTNESS = 25.0
"""The seconds off its time that are accepted for a run whose air is sure not to stop it short."""
LOWEST_SCANNED = 11 * KMH
"""The lowest of them, at which the dynamic brake is still whole."""

Guide: TypeAlias = Callable[[float, Sequence[TimingPoint]], Solution]
"""A run of one mass that ends at a time, and keeps the timing points on the way."""


class Timing:
    def __init__(
        self,
        long: LongLeg,
        state: LongState,
        due: float,
        points: Sequence[TimingPoint],
        *,
        is_decided: bool = False,
    ) -> None:
        self._long, self._state, self._due, self._is_decided = long, state, due, is_decided
        position, _, time = state.motion
        self._points = [x for x in points if position + 1 < x.position < long.leg.course.end]
        self._to_go = max(due - time, 0.0)
        self._runs: list[LongRun] = []

    def is_met_by(self, run: LongRun) -> bool:
        return not any(self._rank(run))

    def best(self, guide: Guide, known: LongRun) -> LongRun:
        """The run nearest to the times, whose pace the leg is left with. `known` is any other from
        the same state."""
        self._runs, lost = [known], known.pace.lost
        if known.pace.is_guided and math.isinf(known.pace.cap):
            lost = max(lost + known.trace.end.time - self._due, 0.0)
        self._move_the_coasting(guide, lost)
        if not self.is_met_by(min(self._runs, key=self._rank)):
            self._runs.append(self._long.march(self._state, is_decided=self._is_decided))
            self._lower_the_speed()
        best = min(self._runs, key=self._rank)
        self._long.take(best.pace)
        return best

    def _move_the_coasting(self, guide: Guide, lost: float) -> None:
        """Corrects `lost` by each miss, and halves instead once that would leave what is known."""
        due, points, too_little, too_much = self._due, self._points, -math.inf, math.inf
        for _round in range(GUIDES):
            trace = guide(due - lost, points).trace
            run = self._tried(Pace(trace.rows, lost=trace.arrives * max(due - trace.end.time, 0.0)))
            late = run.trace.end.time - due if run.trace.arrives else AFTER_A_STALL * self._to_go
            is_flat_out = late > 0 and trace.end.time > due - lost + LATE
            is_at_ease = late < 0 and not lost
            if self.is_met_by(run) or (
                not self._miss_on_the_way(run) and (is_flat_out or is_at_ease)
            ):
                return
            points = [
                _sooner(x, run.trace.time_at(x.position) - trace.time_at(x.position))
                for x in self._points
            ]
            if not points:
                too_little, too_much = (lost, too_much) if late > 0 else (too_little, lost)
            lost = max(lost + late, 0.0)
            if not too_little < lost < too_much:
                if math.isinf(too_much - too_little):
                    # The correction was nil, so another guide would be the same.
                    return
                lost = (too_little + too_much) / 2

    def _lower_the_speed(self) -> None:
        early = [x for x in self._runs[1:] if x.is_safe and x.trace.end.time < self._due]
        if not early:
            return
        base = max(early, key=lambda x: x.trace.end.time)
        high = min(base.top_speed, base.pace.cap)
        low = min(SLOWEST_CAP, EASED * high) if base.is_held else SLOWEST_CAP
        self._halve(base, low, high, NO_FLAWS)
        best = min(self._runs, key=self._rank)
        if self._off_time(best) > WORTH_A_SCAN and best.top_speed > LOWEST_SCANNED:
            self._scan(base, max(run.top_speed for run in early))

    def _halve(self, base: LongRun, low: float, high: float, allowed: Flaws) -> None:
        """A run with worse flaws than those `allowed` counts as too slow."""
        for _halving in range(CAP_HALVINGS if high > low else 0):
            cap = (low + high) / 2
            run = self._capped(base, cap)
            if run.flaws <= allowed and not self._off_time(run):
                return
            is_too_slow = run.trace.end.time > self._due or run.flaws > allowed
            low, high = (cap, high) if is_too_slow else (low, cap)

    def _scan(self, base: LongRun, high: float) -> None:
        """Where the air is released and set again, a lower speed can save a release and so arrive
        sooner, and every speed may have a flaw. So the whole range is tried, down to a crawl, and
        the halving starts from the speed that is least early."""
        caps = np.geomspace(LOWEST_SCANNED, max(high, LOWEST_SCANNED), SCANNED).tolist()
        runs = [self._capped(base, cap) for cap in caps]
        is_unsafe, has_stands, _ = min(run.flaws for run in self._runs)
        allowed = is_unsafe, has_stands, True
        early = [
            (run.trace.end.time, index)
            for index, run in enumerate(runs)
            if run.flaws <= allowed and run.trace.end.time < self._due
        ]
        if early and (index := max(early)[1]):
            self._halve(base, caps[index - 1], caps[index], allowed)

    def _capped(self, base: LongRun, cap: float) -> LongRun:
        position, speed, _ = self._state.motion
        return self._tried(Pace(base.pace.guide, cap, position, speed, base.pace.lost))

    def _tried(self, pace: Pace) -> LongRun:
        self._runs.append(self._long.run(self._state, pace, is_decided=self._is_decided))
        return self._runs[-1]

    def _rank(self, run: LongRun) -> tuple[bool, bool, float]:
        is_unsafe, has_stands, is_tight = run.flaws
        return is_unsafe, has_stands, self._off_time(run) + TIGHTNESS * is_tight

    def _off_time(self, run: LongRun) -> float:
        return self._miss(run.trace.end.time, self._due, self._due) + self._miss_on_the_way(run)

    def _miss_on_the_way(self, run: LongRun) -> float:
        return sum(self._miss(run.trace.time_at(x), *window) for x, *window in self._points)

    def _miss(self, time: float, earliest: float, latest: float) -> float:
        return max(time - latest - LATE, earliest - time - EARLY - EARLY_SHARE * self._to_go, 0.0)


def _sooner(point: TimingPoint, seconds: float) -> TimingPoint:
    return point._replace(earliest=point.earliest - seconds, latest=point.latest - seconds)
