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
from advisor.model.units import Floats, Units
from advisor.predict.orders import ON_TIME, Gate, Pins, Solution, program_of
from advisor.predict.refinement import DRIVABLE, Refinement, Style
from advisor.predict.trace import State, Trace

CELL_TIME = 6.0
"""The grid's spacing, in seconds of the march. Short legs get at least `FEWEST_CELLS`."""
FEWEST_CELLS = 60
SLOWER = 0.6
"""The share of the time allowed that a second grid is laid along."""


@dataclass(frozen=True, eq=False)
class Leg:
    dynamics: Dynamics
    course: Course
    end_speed: float | None = 0.0
    """None passes the end at any speed."""
    units: Units = Units.METRIC
    """Holds fall on steps of 5 km/h or of 5 mph."""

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

    def retimed(
        self, orders: Floats, start: State, due: float, price: float, style: Style
    ) -> Solution:
        """The same orders, with the least change that makes them end at `due`."""
        program = program_of(self.corridor, orders, start)
        program.pin(start.position, price)
        if program.run():
            ease, seconds = style.least_scale, due - start.time
            timing.meet(
                program,
                start.position,
                seconds,
                style.early,
                style.late,
                ease,
                5e-4 * ease,
                self.units.hold_step_kmh,
            )
        return Solution.of(program, start)

    def price_of_time(self, march: Trace, due: float) -> float:
        """The energy, per unit of inertia, that one more second would save; 0 if unknown."""
        if not march.arrives:
            return 0.0
        grid, is_solved = self._guide(march, [Gate(self.course.end, due, due)])
        return max(grid.price_at(self.course.end), 0.0) if is_solved else 0.0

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
        grid, is_solved = self._best_guide(start, march.trace, gates)
        if is_solved or np.isfinite([*grid.energies(), grid.price_at(self.course.end)]).all():
            for corridor in self._corridors(grid, style):
                step = self.units.hold_step_kmh
                refinement = Refinement(corridor, grid, march.trace, start, gates, style, step)
                if result := refinement.solve():
                    if is_solved and not result.miss:
                        return result.solution
                    found.append(result.solution)
        steady = self.steady(start, due, gates[:-1])
        # At a crawl, or braking all the way, there is nothing to coast with.
        steady = replace(steady, is_fallback=steady.trace.has_room_to_coast())
        # Only a clearly better time is worth more energy.
        return min(
            [*found, steady],
            key=lambda each: (
                style.miss(gates, each.trace)
                + (each is steady and all(s.trace.energy <= steady.trace.energy for s in found))
            ),
        )

    def _best_guide(self, start: State, march: Trace, gates: Sequence[Gate]) -> tuple[Grid, bool]:
        """With far more time than the march needs, the solver does better under a slower run. Where
        time is worth nothing it may never settle, and its last step is still a fair guide.
        """
        grid, is_solved = self._guide(march, gates)
        if not is_solved:
            time = start.time + SLOWER * (gates[-1].latest - start.time)
            if time > march.end.time and (slower := self.steady(start, time).trace).arrives:
                grid, is_solved = self._guide(slower, gates)
        return grid, is_solved

    def _corridors(self, grid: Grid, style: Style) -> Iterator[Corridor]:
        if style.staged_braking and self.dynamics.regeneration:
            yield Corridor(self.dynamics, self.course, self.end_speed, reading.blends(grid))
        yield self.corridor

    def _guide(self, march: Trace, gates: Sequence[Gate]) -> tuple[Grid, bool]:
        windows = np.array([(*gate, march.time_at(gate.position)) for gate in gates])
        duration = march.end.time - float(march.time[0])
        cell_time = min(CELL_TIME, duration / FEWEST_CELLS)
        grid = Grid(
            self.dynamics, self.course, march.rows, windows, cell_time, self.end_speed is None
        )
        return grid, interior.solve(grid) >= 0


def _reachable(gates: Sequence[Gate], march: Trace) -> list[Gate]:
    """The gates, with each latest time put off to what the march and earlier gates allow."""
    reachable, wait = [], 0.0
    for position, earliest, latest in gates:
        fastest = march.time_at(position)
        wait = max(wait, earliest - fastest)
        reachable.append(Gate(position, earliest, max(latest, fastest + wait)))
    return reachable
