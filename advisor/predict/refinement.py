"""Turns the grid's solution into orders, and tunes them on the exact model."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from advisor.kernels import reading, search, timing
from advisor.kernels.corridor import Corridor
from advisor.kernels.grid import Grid
from advisor.kernels.motion import UNFORCED_WEIGHT
from advisor.kernels.program import Program
from advisor.predict.orders import ON_TIME, Gate, Pins, Section, Solution, program_of
from advisor.predict.trace import State, Trace

EASE_BUDGET = 0.015
"""What a drivable run may cost over the optimum, as a share of the energy drawn for traction."""
TYPICAL_LEG = 900.0
"""Seconds. On longer legs a phase is weighed against the energy of this much of the run."""
MOST_PASSES = 4


class Style(NamedTuple):
    """What kind of least-energy run is wanted."""

    drivable: bool = True
    """Few phases, and holds on steps of 5 km/h."""
    staged_braking: bool = True
    """The electric brake works alone where that pays."""
    early: float = 0.9
    late: float = 0.0
    """Seconds that the run may be off time, if being exact would cost a short phase."""


DRIVABLE = Style()
IDEAL = Style(drivable=False, early=0.0)


class _Attempt(NamedTuple):
    ease: float
    """How much ease of driving counts."""
    firmness: float = 1.0
    """How much a change is held back by the time error that it leaves for others to mend."""


_USUAL = _Attempt(1.0)
_BOLDER = (_Attempt(3.0, 0.1), _Attempt(3.0, 0.0))
_THRIFTIER = (_Attempt(0.4), _Attempt(0.1), _Attempt(0.01))


class _Result(NamedTuple):
    solution: Solution
    fuss: float
    has_unforced_short_phase: bool


class Refinement:
    def __init__(
        self,
        corridor: Corridor,
        grid: Grid,
        march: Trace,
        start: State,
        gates: Sequence[Gate],
        style: Style,
    ) -> None:
        """The last gate is the end of the run."""
        self._corridor, self._grid, self._march = corridor, grid, march
        self._start, self._gates, self._style = start, gates, style
        self._orders = reading.orders(grid)
        self._prices = {gate.position: grid.price_at(gate.position) for gate in gates}
        drawn, net = grid.energies()
        # A run that is all downhill draws almost nothing, but its phases are still worth something.
        self._scale = max(drawn, 0.3 * abs(net), 1.0)

    def solve(self) -> Solution | None:
        """None if the orders stall or cannot be made to keep the time."""
        if not self._style.drivable:
            best = self._attempt(_Attempt(0.0))
            return best.solution if best else None
        budget = self._optimum() + EASE_BUDGET * self._scale
        best = self._attempt(_USUAL)
        for attempt in _THRIFTIER:
            if best and best.solution.trace.energy <= budget:
                break
            other = self._attempt(attempt)
            if other and (not best or other.solution.trace.energy < best.solution.trace.energy):
                best = other
        for attempt in _BOLDER:
            if not (best and best.has_unforced_short_phase):
                break
            other = self._attempt(attempt)
            if other and other.fuss < best.fuss and other.solution.trace.energy <= budget:
                best = other
        return best.solution if best else None

    def _optimum(self) -> float:
        """The energy of the orders as read, with their time error priced."""
        program = program_of(self._corridor, self._orders, self._start)
        search.get_moving(program, False)
        time, energy, *_ = program.totals()
        end, _, due = self._gates[-1]
        return energy + self._prices[end] * (self._start.time + time - due)

    def _attempt(self, attempt: _Attempt) -> _Result | None:
        pins = self._binding_gates()
        while True:
            program, sections = program_of(self._corridor, self._orders, self._start), pins.sections()
            for section in sections:
                program.pin(section.start, self._prices[section.end])
            if self._style.drivable:
                search.round_speeds(program)
            if not search.get_moving(program, self._style.drivable):
                return None
            if not all(self._tune(program, section, attempt) for section in sections):
                return None
            solution = Solution.of(program, self._start)
            if not pins.pin_worst_miss(self._gates, solution.trace):
                _, _, fuss, worst = program.totals()
                return _Result(solution, fuss, worst >= UNFORCED_WEIGHT)

    def _binding_gates(self) -> Pins:
        """A gate binds where the price of time changes across it."""
        pins, prices = Pins(self._start, self._gates[-1]), self._prices
        for gate, following in pairwise(self._gates):
            before, after = prices[gate.position], prices[following.position]
            if abs(before - after) > 0.01 * max(abs(before), abs(after), 0.01):
                pins.pin(gate, is_late=before > after)
        return pins

    def _tune(self, program: Program, section: Section, attempt: _Attempt) -> bool:
        """Returns whether the section ends on time."""
        start, end, duration = section.start, section.end, section.end_time - section.start_time
        slack = duration - (self._march.time_at(end) - self._march.time_at(start))
        # The price of time falls by about a factor e as the slack doubles.
        stiffness = 2 * max(abs(self._prices[end]), 1e-3) / max(min(slack, duration / 3), 0.5)
        scale = self._scale * min(TYPICAL_LEG / (self._gates[-1].latest - self._start.time), 1.0)
        due, fuss_price = section.end_time - self._start.time, attempt.ease * scale
        search.improve(
            program, start, due, attempt.firmness * stiffness, fuss_price, 1e-3 * scale, MOST_PASSES
        )
        early, late = (self._style.early, self._style.late) if end == self._corridor.end else (0, 0)
        error = timing.meet(program, start, due, early, late, fuss_price, 5e-4 * scale)
        return -early - ON_TIME <= error <= late + ON_TIME
