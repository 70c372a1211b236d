"""Turns the grid's solution into orders, and tunes them on the exact model."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from advisor.base.units import Floats
from advisor.kernels import search, timing
from advisor.kernels.drivability import UNFORCED_WEIGHT
from advisor.kernels.envelope import SpeedEnvelope
from advisor.kernels.grid import Grid
from advisor.kernels.program import Program
from advisor.model.timetable import Window
from advisor.predict.orders import (
    PASSING_TOLERANCE,
    BindingPoints,
    Solution,
    TimedSection,
    TimingPoint,
    program_of,
)
from advisor.predict.trace import State, Trace

TIMING_BUDGET = 0.001
DRIVABILITY_BUDGET = 0.01
SHORT_PHASE_BUDGET = 0.017
"""What a run may cost over the optimum, as a share of its energy: to put its
time right, to be easier to drive, and to be rid of a short phase that nothing forces."""
GRID_ERROR = 0.002
"""The share by which the grid's own energy is usually too low."""
TYPICAL_LEG = 900.0
"""Seconds. On longer legs a phase is weighed against the energy of this much of the run."""
DRAWN_SHARE, RETURNED_SHARE = 0.7, 0.3
"""Regeneration can cancel the net energy, and a run downhill draws almost nothing. So budgets are
shares of no less than this much of the energy drawn, or of a net return."""
WORTH_A_PASS, WORTH_A_SEARCH = 1e-3, 5e-4
"""Shares of the energy: what a pass of the search must gain for another to follow, and what putting
the time right may lose before other ways are tried."""
SAME_PRICE = 0.01
"""Prices of time that differ by less than this share are the same, within the solver's error."""


class Style(NamedTuple):
    """What kind of least-energy run is wanted."""

    drivable: bool = True
    """Few phases, and holds on steps of 5 km/h or 5 mph."""
    staged_braking: bool = True
    """The electric brake works alone where that pays."""
    early: float = 0.9
    late: float = 0.0
    """Seconds that the run may be off time, if being exact would cost a short phase."""
    least_scale: float = 1.0
    """The energy, per unit of inertia, to weigh phases against if the run's own is less. The rest
    of a leg may need almost none, but its phases are as hard to drive as any."""

    def miss(self, timing_points: Sequence[TimingPoint], trace: Trace) -> float:
        """Seconds, to a tenth, by which a run misses the timing points, the last being its end."""
        total, last = 0.0, len(timing_points) - 1
        for number, (position, earliest, latest) in enumerate(timing_points):
            early, late = self.tolerances(is_end=number == last)
            miss = Window(earliest - early, latest + late).miss(trace.time_at(position))
            total += miss and round(abs(miss), 1)
        return total

    def tolerances(self, *, is_end: bool) -> tuple[float, float]:
        """The seconds by which the run may be early and late at a timing point."""
        return (self.early, self.late) if is_end else (PASSING_TOLERANCE, PASSING_TOLERANCE)


DRIVABLE = Style()
IDEAL = Style(drivable=False, early=0.0)


class _Attempt(NamedTuple):
    drivability: float
    """How much the drivability penalty counts."""
    firmness: float = 1.0
    """How much a change is held back by the time error that it leaves for others to mend."""


# Bolder attempts are made to be rid of a short phase, and thriftier ones to keep within the budget.
# The usual one mostly wins, but each of the others wins on some legs.
_USUAL = _Attempt(1.0)
_BOLDER = (_Attempt(0.4, 0.1), _Attempt(3.0, 0.1), _Attempt(3.0, 0.0))
_THRIFTIER = (_Attempt(0.4), _Attempt(0.1, 10.0), _Attempt(0.001, 1000.0))


class Refined(NamedTuple):
    solution: Solution
    miss: float
    """Seconds by which it misses its times, in all."""
    penalty: float
    has_unforced_short_phase: bool


class Refinement:
    def __init__(
        self,
        envelope: SpeedEnvelope,
        orders: Floats,
        grid: Grid,
        march: Trace,
        start: State,
        timing_points: Sequence[TimingPoint],
        style: Style,
        step_kmh: float = 5.0,
    ) -> None:
        """`orders` are as read off the grid. The last timing point is the end of the run."""
        self._envelope, self._march, self._step = envelope, march, step_kmh
        self._start, self._timing_points, self._style = start, timing_points, style
        self._orders = orders
        self._as_read: tuple[float, float] | None = None
        """The time and the energy of those orders, once they have been run."""
        self._prices = {point.position: grid.price_at(point.position) for point in timing_points}
        drawn, self._net = grid.energies()
        self._scale = max(
            self._net, DRAWN_SHARE * drawn, -RETURNED_SHARE * self._net, style.least_scale
        )

    def solve(self) -> Refined | None:
        """None if the orders stall."""
        best, drivable = self._attempt(_USUAL), self._style.drivable
        optimum = self._optimum()
        budget = optimum + (DRIVABILITY_BUDGET if drivable else TIMING_BUDGET) * self._scale
        ceiling = optimum + SHORT_PHASE_BUDGET * self._scale if drivable else budget

        def rank(result: Refined | None) -> tuple[float, ...]:
            if result is None:
                return (math.inf,)
            energy, has_short_phase = result.solution.trace.energy, result.has_unforced_short_phase
            return (
                result.miss,
                max(energy, ceiling),
                has_short_phase,
                max(energy, budget),
                result.penalty,
            )

        for attempt in _THRIFTIER:
            if best is None or best.miss or best.solution.trace.energy > budget:
                best = min(best, self._attempt(attempt), key=rank)
        for attempt in _BOLDER:
            if best and best.has_unforced_short_phase:
                best = min(best, self._attempt(attempt), key=rank)
        return best

    def _optimum(self) -> float:
        """The energy of the orders as read, with their time error priced."""
        if self._as_read is None:
            program = program_of(self._envelope, self._orders, self._start)
            search.get_moving(program)
            self._as_read = program.totals()[:2]
        time, energy = self._as_read
        end, _, due = self._timing_points[-1]
        energy += self._prices[end] * (self._start.time + time - due)
        # The reading can be poor. The grid is a second opinion, where it brakes as the orders do.
        if self._style.drivable and self._style.staged_braking:
            return min(energy, self._net + GRID_ERROR * self._scale)
        return energy

    def _attempt(self, attempt: _Attempt) -> Refined | None:
        binding = self._binding_points()
        while True:
            program = program_of(self._envelope, self._orders, self._start)
            sections = binding.sections()
            for section in sections:
                stiffness = attempt.firmness * self._stiffness(section)
                program.bind(section.start, self._prices[section.end], stiffness)
            if self._style.drivable:
                search.round_speeds(program, self._step)
            if not search.get_moving(program):
                return None
            if not self._style.drivable:
                self._as_read = program.totals()[:2]
            for section in sections:
                self._tune(program, section, attempt.drivability if self._style.drivable else 0.0)
            solution = Solution.of(program, self._start)
            if not solution.trace.arrives:
                return None
            if not binding.bind_worst_miss(self._timing_points, solution.trace):
                _, _, penalty, worst = program.totals()
                miss = self._style.miss(self._timing_points, solution.trace)
                return Refined(
                    solution, miss, penalty, self._style.drivable and worst >= UNFORCED_WEIGHT
                )

    def _binding_points(self) -> BindingPoints:
        """A timing point binds where the price of time changes across it."""
        binding, prices = BindingPoints(self._start, self._timing_points[-1]), self._prices
        for point, following in pairwise(self._timing_points):
            before, after = prices[point.position], prices[following.position]
            if abs(before - after) > SAME_PRICE * max(abs(before), abs(after), SAME_PRICE):
                binding.bind(point, is_late=before > after)
        return binding

    def _stiffness(self, section: TimedSection) -> float:
        """The price of time falls by about a factor e as the slack doubles."""
        duration = section.end_time - section.start_time
        slack = duration - (self._march.time_at(section.end) - self._march.time_at(section.start))
        price = max(abs(self._prices[section.end]), 0.1 * max(self._prices.values()), 1e-3)
        return 2 * price / max(min(slack, duration / 3), 0.5)

    def _tune(self, program: Program, section: TimedSection, drivability: float) -> None:
        scale = self._scale * min(
            TYPICAL_LEG / (self._timing_points[-1].latest - self._start.time), 1.0
        )
        due = section.end_time - self._start.time
        early, late = self._style.tolerances(is_end=section.end == self._envelope.end)
        weight, start = drivability * scale, section.start
        search.improve(program, start, due, weight, WORTH_A_PASS * scale, self._step)
        timing.meet(program, start, due, early, late, weight, WORTH_A_SEARCH * scale, self._step)
