"""One run from a state to a stop: the type march, the steady run and the least-energy run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from advisor.kernels import interior, reading, timing
from advisor.kernels.corridor import Corridor
from advisor.kernels.course import Course
from advisor.kernels.dynamics import Dynamics
from advisor.kernels.grid import Grid
from advisor.kernels.program import FLAT_OUT
from advisor.model.units import Floats
from advisor.predict.orders import ON_TIME, Gate, Pins, Solution, program_of
from advisor.predict.refinement import DRIVABLE, Refinement, Style
from advisor.predict.trace import State, Trace

CELL_TIME = 6.0
"""The grid's spacing, in seconds of the march. Short legs get at least `FEWEST_CELLS`."""
FEWEST_CELLS = 60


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
        return Solution.of(program_of(self.corridor, orders, start), start)

    def march(self, start: State) -> Solution:
        return self.follow(FLAT_OUT, start)

    def steady(self, start: State, due: float, gates: Sequence[Gate] = ()) -> Solution:
        """One cruising speed and no coasting, changed only at a gate that it would miss."""
        pins = Pins(start, Gate(self.course.end, due, due))
        while True:
            program, sections = program_of(self.corridor, FLAT_OUT, start), pins.sections()
            for section in sections:
                program.pin(section.start)
            for section in sections:
                timing.hold_steady(program, section.start, section.end_time - start.time)
            solution = Solution.of(program, start)
            if not pins.pin_worst_miss(gates, solution.trace):
                return solution

    def price_of_time(self, march: Trace, due: float) -> float:
        """The energy, per unit of inertia, that one more second would save; 0 if unknown."""
        grid = self._guide(march, [Gate(self.course.end, due, due)]) if march.arrives else None
        return max(grid.price_at(self.course.end), 0.0) if grid else 0.0

    def least_energy(
        self,
        start: State,
        due: float,
        gates: Sequence[Gate] = (),
        style: Style = DRIVABLE,
        march: Solution | None = None,
    ) -> Solution:
        """The cheapest run that ends at `due`, or as soon after it as it can.

        `march` saves running the type march from `start` again.
        """
        march = march or self.march(start)
        if not march.trace.arrives:
            return march
        gates = _reachable([*gates, Gate(self.course.end, due, due)], march.trace)
        due = gates[-1].latest
        if due - march.trace.end.time < ON_TIME:
            return march
        found = []
        if grid := self._guide(march.trace, gates):
            for corridor in self._corridors(grid, style):
                if result := Refinement(corridor, grid, march.trace, start, gates, style).solve():
                    if not result.miss:
                        return result.solution
                    found.append(result.solution)
        steady = replace(self.steady(start, due, gates[:-1]), is_fallback=True)
        # Only a clearly better time is worth the steady run's energy.
        return min([*found, steady], key=lambda s: style.miss(gates, s.trace) + s.is_fallback)

    def _corridors(self, grid: Grid, style: Style) -> Iterator[Corridor]:
        if style.staged_braking and self.dynamics.regeneration:
            yield Corridor(self.dynamics, self.course, self.end_speed, reading.blends(grid))
        yield self.corridor

    def _guide(self, march: Trace, gates: Sequence[Gate]) -> Grid | None:
        windows = np.array([(*gate, march.time_at(gate.position)) for gate in gates])
        duration = march.end.time - float(march.time[0])
        cell_time = min(CELL_TIME, duration / FEWEST_CELLS)
        grid = Grid(self.dynamics, march.rows, windows, cell_time, self.end_speed is None)
        return grid if interior.solve(grid) >= 0 else None


def _reachable(gates: Sequence[Gate], march: Trace) -> list[Gate]:
    """The gates, with each latest time put off to what the march and earlier gates allow."""
    reachable, wait = [], 0.0
    for position, earliest, latest in gates:
        fastest = march.time_at(position)
        wait = max(wait, earliest - fastest)
        reachable.append(Gate(position, earliest, max(latest, fastest + wait)))
    return reachable
