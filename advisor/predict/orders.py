"""What a run is asked to do, and the orders that do it."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from advisor.base.units import Floats
from advisor.kernels.envelope import SpeedEnvelope
from advisor.kernels.program import Program
from advisor.predict.trace import KERNEL_REGIMES, State, Trace

TIME_KEPT = 0.05
"""Seconds. A run this close to its time has kept it."""
PASSING_TOLERANCE = 0.4
"""Seconds by which a passing window may be missed: less than a timetable can show."""


class TimingPoint(NamedTuple):
    """A point to pass within a window of time."""

    position: float
    earliest: float
    latest: float


class Solution(NamedTuple):
    orders: Floats
    """Rows of start, aim, manner and load, as in ext/motion.pxd, for `Leg.follow` to run again."""
    trace: Trace
    is_fallback: bool = False
    """The optimiser failed, so this run holds one speed."""

    @classmethod
    def of(cls, program: Program, start: State) -> "Solution":
        return cls(program.orders(), Trace(*program.trace(start.time)))


def program_of(envelope: SpeedEnvelope, orders: Floats, start: State) -> Program:
    regime = KERNEL_REGIMES.index(start.regime)
    return Program(envelope, orders, start.position, start.speed, regime, start.age)


class TimedSection(NamedTuple):
    """A part of a run that ends at a fixed time."""

    start: float
    end: float
    start_time: float
    end_time: float


class BindingPoints:
    """The timing points that a run must pass at one end of their windows, and its own end."""

    def __init__(self, start: State, end: TimingPoint) -> None:
        self._start = start
        self._times = {end.position: end.latest}

    def bind(self, point: TimingPoint, *, is_late: bool) -> None:
        time = point.latest if is_late else point.earliest
        if math.isfinite(time):
            self._times.setdefault(point.position, time)

    def bind_worst_miss(self, timing_points: Sequence[TimingPoint], trace: Trace) -> bool:
        """Binds the free timing point that the run misses by most. False if it misses none."""
        worst, found = PASSING_TOLERANCE, None
        for point in timing_points:
            if point.position not in self._times:
                time = trace.time_at(point.position)
                if (miss := max(point.earliest - time, time - point.latest)) > worst:
                    worst, found = miss, (point, time > point.latest)
        if found:
            self.bind(found[0], is_late=found[1])
        return found is not None

    def sections(self) -> list[TimedSection]:
        points = [(self._start.position, self._start.time), *sorted(self._times.items())]
        return [TimedSection(x0, x1, t0, t1) for (x0, t0), (x1, t1) in pairwise(points)]
