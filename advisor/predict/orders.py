"""What a run is asked to do, and the orders that do it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from advisor.kernels.corridor import Corridor
from advisor.kernels.program import Program
from advisor.model.units import Floats
from advisor.predict.trace import REGIMES, State, Trace

ON_TIME = 0.05
"""Seconds. A run this close to its time has kept it."""
GATE_PLAY = 0.4
"""Seconds by which a passing window may be missed: less than a timetable can show."""


class Gate(NamedTuple):
    """A point to pass within a window of time."""

    position: float
    earliest: float
    latest: float


@dataclass(frozen=True, eq=False)
class Solution:
    orders: Floats
    """Rows of start, aim and manner, which `Leg.follow` can run again from another state."""
    trace: Trace
    is_fallback: bool = False
    """The optimiser failed, so this run holds one speed."""

    @classmethod
    def of(cls, program: Program, start: State) -> "Solution":
        return cls(program.orders(), Trace(*program.trace(start.time)))


def program_of(corridor: Corridor, orders: Floats, start: State) -> Program:
    regime = REGIMES.index(start.regime)
    return Program(corridor, orders, start.position, start.speed, regime, start.age)


class Section(NamedTuple):
    """A part of a run that ends at a fixed time."""

    start: float
    end: float
    start_time: float
    end_time: float


class Pins:
    """The gates that a run must pass at one end of their windows, and its own end."""

    def __init__(self, start: State, end: Gate) -> None:
        self._start = start
        self._times = {end.position: end.latest}

    def pin(self, gate: Gate, *, is_late: bool) -> None:
        time = gate.latest if is_late else gate.earliest
        if math.isfinite(time):
            self._times.setdefault(gate.position, time)

    def pin_worst_miss(self, gates: Sequence[Gate], trace: Trace) -> bool:
        """Pins the free gate that the run misses by most. False if it misses none."""
        worst, found = GATE_PLAY, None
        for gate in gates:
            if gate.position not in self._times:
                time = trace.time_at(gate.position)
                if (miss := max(gate.earliest - time, time - gate.latest)) > worst:
                    worst, found = miss, (gate, time > gate.latest)
        if found:
            self.pin(found[0], is_late=found[1])
        return found is not None

    def sections(self) -> list[Section]:
        points = [(self._start.position, self._start.time), *sorted(self._times.items())]
        return [Section(x0, x1, t0, t1) for (x0, t0), (x1, t1) in pairwise(points)]
