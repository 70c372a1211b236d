"""One run from a state to a stop: the type march, the steady run and the least-energy run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from advisor.kernels import interior, reading, search, timing
from advisor.kernels.corridor import Corridor
from advisor.kernels.course import Course
from advisor.kernels.dynamics import Dynamics
from advisor.kernels.grid import Grid
from advisor.kernels.program import MANNERS, Program
from advisor.model.units import Floats
from advisor.predict.trace import REGIMES, State, Trace

FLAT_OUT = np.array([[-math.inf, math.inf, MANNERS["cruise"]]])

ON_TIME = 0.05
"""Seconds. A run this close to its time has kept it."""
EARLY_FOR_EASE = 0.9
"""Seconds that a drivable run may be early, if being exact would cost a short phase."""
CELL_TIME = 6.0
"""The grid's spacing, in seconds of the march. Short legs get at least `FEWEST_CELLS`."""
FEWEST_CELLS = 60
TYPICAL_LEG = 900.0
"""Seconds. On longer legs a phase is weighed against the energy of this much of the run."""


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


@dataclass(frozen=True, eq=False)
class Leg:
    dynamics: Dynamics
    course: Course
    end_speed: float | None = 0.0
    """None passes the end at any speed."""

    @cached_property
    def corridor(self) -> Corridor:
        return Corridor(self.dynamics, self.course, self.end_speed)

    def follow(self, orders: Floats, start: State) -> Solution:
        return Solution(orders, _trace(_program(self.corridor, orders, start), start))

    def march(self, start: State) -> Solution:
        return self.follow(FLAT_OUT, start)

    def steady(self, start: State, due: float, gates: Sequence[Gate] = ()) -> Solution:
        """One cruising speed and no coasting, changed only at a gate that it would miss."""
        pins = {self.course.end: due}
        while True:
            program = _program(self.corridor, FLAT_OUT, start)
            sections = _pin(program, start, pins, {})
            for position, time in sections:
                timing.hold_steady(program, position, time - start.time)
            trace = _trace(program, start)
            if not _pin_worst_miss(pins, gates, trace):
                return Solution(program.orders(), trace)

    def price_of_time(self, march: Trace, due: float) -> float:
        """The energy, per unit of inertia, that one more second would save; 0 if unknown."""
        grid = self._guide(march, [Gate(self.course.end, due, due)])
        return max(grid.solution(self.course.end)[1], 0.0) if grid else 0.0

    def least_energy(
        self,
        start: State,
        due: float,
        gates: Sequence[Gate] = (),
        *,
        drivable: bool,
        staged_braking: bool = True,
        march: Solution | None = None,
    ) -> Solution:
        """The cheapest run that ends at `due`, or as soon after it as it can.

        With `staged_braking`, the electric brake works alone where that pays. `march` saves
        running the type march from `start` again.
        """
        march = march or self.march(start)
        gates = _reachable([*gates, Gate(self.course.end, due, due)], march.trace)
        due = gates[-1].latest
        if not march.trace.arrives or due - march.trace.end.time < ON_TIME:
            return march
        if grid := self._guide(march.trace, gates):
            corridors = [self.corridor]
            if staged_braking and self.dynamics.regeneration:
                staged = Corridor(self.dynamics, self.course, self.end_speed, reading.blends(grid))
                corridors.insert(0, staged)
            for corridor in corridors:
                found = _Refinement(corridor, grid, march.trace, start, gates, drivable).solve()
                if found:
                    return found
        return replace(self.steady(start, due, gates[:-1]), is_fallback=True)

    def _guide(self, march: Trace, gates: Sequence[Gate]) -> Grid | None:
        windows = np.array([(*gate, march.time_at(gate.position)) for gate in gates])
        duration = march.end.time - float(march.time[0])
        cell_time = min(CELL_TIME, duration / FEWEST_CELLS)
        grid = Grid(self.dynamics, march.rows, windows, cell_time, self.end_speed is None)
        return grid if interior.solve(grid) >= 0 else None


@dataclass(frozen=True, eq=False)
class _Refinement:
    """Turns the grid's solution into orders, and tunes them on the exact model."""

    corridor: Corridor
    grid: Grid
    march: Trace
    start: State
    gates: Sequence[Gate]
    drivable: bool

    def solve(self) -> Solution | None:
        """None if the orders stall or cannot be made to keep the time."""
        pins = self._binding_gates()
        orders = reading.orders(self.grid)
        while True:
            program = _program(self.corridor, orders, self.start)
            prices = {position: self.grid.solution(position)[1] for position in pins}
            sections = _pin(program, self.start, pins, prices)
            if not (search.round_speeds(program) if self.drivable else program.run()):
                return None
            since = self.start.time
            for (position, due), end in zip(sections, sorted(pins), strict=True):
                fastest = self.march.time_at(end) - self.march.time_at(position)
                if not self._tune(program, position, since, due, fastest, prices[end]):
                    return None
                since = due
            trace = _trace(program, self.start)
            if not _pin_worst_miss(pins, self.gates[:-1], trace):
                return Solution(program.orders(), trace)

    def _binding_gates(self) -> dict[float, float]:
        """A gate binds where the price of time changes across it."""
        pins = {self.gates[-1].position: self.gates[-1].latest}
        prices = [self.grid.solution(gate.position)[1] for gate in self.gates]
        for gate, before, after in zip(self.gates, prices, prices[1:], strict=False):
            if abs(before - after) > 0.01 * max(abs(before), abs(after), 0.01):
                pins[gate.position] = gate.latest if before > after else gate.earliest + ON_TIME
        return {position: time for position, time in pins.items() if math.isfinite(time)}

    def _tune(
        self, program: Program, start: float, since: float, due: float, fastest: float, price: float
    ) -> bool:
        duration = due - since
        drawn, net = self.grid.energies()
        whole = self.gates[-1].latest - self.start.time
        # A run that is all downhill draws almost nothing, but its phases are still worth something.
        scale = max(drawn, 0.3 * abs(net), 1.0) * min(TYPICAL_LEG / whole, 1.0)
        # The price of time falls by about a factor e as the slack doubles.
        stiffness = 2 * max(abs(price), 1e-3) / max(min(duration - fastest, duration / 3), 0.5)
        fuss_price = scale if self.drivable else 0.0
        due -= self.start.time
        search.improve(program, start, due, stiffness, fuss_price, 1e-3 * scale, 4 if self.drivable else 2)
        is_last = due == whole
        early = EARLY_FOR_EASE if self.drivable and is_last else 0.0
        late = timing.meet(program, start, due, early, fuss_price, 5e-4 * scale)
        return -early - ON_TIME <= late <= ON_TIME


def _program(corridor: Corridor, orders: Floats, start: State) -> Program:
    regime = REGIMES.index(start.regime)
    return Program(corridor, orders, start.position, start.speed, regime, start.age)


def _trace(program: Program, start: State) -> Trace:
    return Trace(*program.trace(start.time))


def _reachable(gates: Sequence[Gate], march: Trace) -> list[Gate]:
    """The gates, with each latest time put off to what the march and earlier gates allow."""
    reachable, wait = [], 0.0
    for position, earliest, latest in gates:
        fastest = march.time_at(position)
        wait = max(wait, earliest - fastest)
        reachable.append(Gate(position, earliest, max(latest, fastest + wait)))
    return reachable


def _pin(
    program: Program, start: State, pins: dict[float, float], prices: dict[float, float]
) -> list[tuple[float, float]]:
    """Cuts the program at the pinned gates. Returns each section's start and the time of its end."""
    ends = sorted(pins)
    starts = [start.position, *ends[:-1]]
    for position, end in zip(starts, ends, strict=True):
        program.pin(position, prices.get(end, 0.0))
    return [(position, pins[end]) for position, end in zip(starts, ends, strict=True)]


def _pin_worst_miss(pins: dict[float, float], gates: Sequence[Gate], trace: Trace) -> bool:
    """Adds the unpinned gate that the run misses by most. False if it misses none."""
    worst, pin = ON_TIME, None
    for position, earliest, latest in gates:
        time = trace.time_at(position)
        if position not in pins and max(earliest - time, time - latest) > worst:
            worst = max(earliest - time, time - latest)
            pin = position, latest if time > latest else earliest + ON_TIME
    if pin:
        pins[pin[0]] = pin[1]
    return pin is not None
