"""One run from a state to a stop: the type march, the steady run and the least-energy run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from advisor.base.units import Floats
from advisor.kernels import interior, part_loads, reading, timing
from advisor.kernels.course import Course
from advisor.kernels.dynamics import Dynamics
from advisor.kernels.envelope import SpeedEnvelope
from advisor.kernels.grid import Grid
from advisor.kernels.program import FLAT_OUT
from advisor.predict.orders import TIME_KEPT, BindingPoints, Solution, TimingPoint, program_of
from advisor.predict.refinement import DRIVABLE, WORTH_A_SEARCH, Refinement, Style
from advisor.predict.trace import State, Trace
from advisor.words.measures import Units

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
    def envelope(self) -> SpeedEnvelope:
        return SpeedEnvelope(self.dynamics, self.course, self.end_speed)

    def follow(self, orders: Floats, start: State) -> Solution:
        return Solution.of(program_of(self.envelope, orders, start), start)

    def march(self, start: State) -> Solution:
        return self.follow(FLAT_OUT, start)

    def steady(
        self, start: State, due: float, timing_points: Sequence[TimingPoint] = ()
    ) -> Solution:
        """One cruising speed and no coasting, changed only at a timing point that it would miss."""
        binding = BindingPoints(start, TimingPoint(self.course.end, due, due))
        while True:
            program, sections = program_of(self.envelope, FLAT_OUT, start), binding.sections()
            for section in sections:
                program.bind(section.start)
            for section in sections:
                timing.hold_steady(program, section.start, section.end_time - start.time)
            solution = Solution.of(program, start)
            if not binding.bind_worst_miss(timing_points, solution.trace):
                return solution

    def retimed(
        self, orders: Floats, start: State, due: float, price: float, style: Style
    ) -> Solution:
        """The same orders, with the least change that makes them end at `due`."""
        program = program_of(self.envelope, orders, start)
        program.bind(start.position, price)
        if program.run():
            drivability, seconds = style.least_scale, due - start.time
            timing.meet(
                program,
                start.position,
                seconds,
                style.early,
                style.late,
                drivability,
                WORTH_A_SEARCH * drivability,
                self.units.hold_step_kmh,
            )
        return Solution.of(program, start)

    def price_of_time(self, march: Trace, due: float) -> float:
        """The energy, per unit of inertia, that one more second would save; 0 if unknown."""
        if not march.arrives or march.end.time <= march.start_time:
            return 0.0
        grid, is_solved = self._guide(march, [TimingPoint(self.course.end, due, due)])
        return max(grid.price_at(self.course.end), 0.0) if is_solved else 0.0

    def least_energy(
        self,
        start: State,
        due: float,
        timing_points: Sequence[TimingPoint] = (),
        style: Style = DRIVABLE,
        march: Solution | None = None,
    ) -> Solution:
        """The cheapest run that ends at `due`, or as soon after it as it can.

        `march` saves running the type march from `start` again.
        """
        march = march or self.march(start)
        # A leg that is a runaway from end to end has a march of no speed and no duration.
        if not march.trace.arrives or march.trace.end.time <= start.time:
            return march
        timing_points = _reachable(
            [*timing_points, TimingPoint(self.course.end, due, due)], march.trace
        )
        due = timing_points[-1].latest
        if due - march.trace.end.time < TIME_KEPT:
            return march
        found = []
        grid, is_solved = self._best_guide(start, march.trace, timing_points)
        if is_solved or np.isfinite([*grid.energies(), grid.price_at(self.course.end)]).all():
            has_losses = self.dynamics.has_losses
            orders = part_loads.orders(grid, style.drivable) if has_losses else reading.orders(grid)
            for envelope in self._envelopes(grid, style):
                step = self.units.hold_step_kmh
                refinement = Refinement(
                    envelope, orders, grid, march.trace, start, timing_points, style, step
                )
                if result := refinement.solve():
                    if is_solved and not result.miss:
                        return result.solution
                    found.append(result.solution)
        steady = self.steady(start, due, timing_points[:-1])
        # At a crawl, or braking all the way, there is nothing to coast with.
        steady = steady._replace(is_fallback=steady.trace.has_room_to_coast())
        # Only a clearly better time is worth more energy.
        return min(
            [*found, steady],
            key=lambda each: (
                style.miss(timing_points, each.trace)
                + (each is steady and all(s.trace.energy <= steady.trace.energy for s in found))
            ),
        )

    def _best_guide(
        self, start: State, march: Trace, timing_points: Sequence[TimingPoint]
    ) -> tuple[Grid, bool]:
        """With far more time than the march needs, the solver does better under a slower run. Where
        time is worth nothing it may never settle, and its last step is still a fair guide.
        """
        grid, is_solved = self._guide(march, timing_points)
        if not is_solved:
            time = start.time + SLOWER * (timing_points[-1].latest - start.time)
            if time > march.end.time and (slower := self.steady(start, time).trace).arrives:
                grid, is_solved = self._guide(slower, timing_points)
        return grid, is_solved

    def _envelopes(self, grid: Grid, style: Style) -> Iterator[SpeedEnvelope]:
        if style.staged_braking and self.dynamics.regeneration:
            has_losses = self.dynamics.has_losses
            blends = part_loads.blends(grid, style.drivable) if has_losses else reading.blends(grid)
            yield SpeedEnvelope(self.dynamics, self.course, self.end_speed, blends)
        yield self.envelope

    def _guide(self, march: Trace, timing_points: Sequence[TimingPoint]) -> tuple[Grid, bool]:
        windows = np.array([(*point, march.time_at(point.position)) for point in timing_points])
        duration = march.end.time - march.start_time
        cell_time = min(CELL_TIME, duration / FEWEST_CELLS)
        grid = Grid(
            self.dynamics, self.course, march.rows, windows, cell_time, self.end_speed is None
        )
        return grid, interior.solve(grid) >= 0


def _reachable(timing_points: Sequence[TimingPoint], march: Trace) -> list[TimingPoint]:
    """The timing points, with each latest time put off to what the march and earlier ones allow."""
    reachable, wait = [], 0.0
    for position, earliest, latest in timing_points:
        fastest = march.time_at(position)
        wait = max(wait, earliest - fastest)
        reachable.append(TimingPoint(position, earliest, max(latest, fastest + wait)))
    return reachable
