"""Finds the orders to drive by from a live state, with as little change for the driver as will
do."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from advisor.base.units import Floats
from advisor.model.regime import Regime
from advisor.onboard.guidance.calm import commitment
from advisor.onboard.guidance.guided_leg import GuidedLeg
from advisor.onboard.guidance.pacing import Pacing
from advisor.onboard.guidance.script import Script
from advisor.onboard.thresholds import DEAR, GRACE, INSTRUCTION_PRICE, LATER
from advisor.predict.orders import Solution, TimingPoint
from advisor.predict.refinement import Style
from advisor.predict.trace import State, Trace

LEAST_SCALE = 100.0
"""In J/kg: the energy of reaching 50 km/h, for a leg that needs next to none."""
MISS_STEP = 2.0
"""Seconds. Drafts whose misses round to the same multiple of this keep time equally well."""
STYLE = Style(staged_braking=False, early=3.0, late=2.5)
"""Braking keeps one rate, so that a target and a distance describe it."""


class Draft(NamedTuple):
    solution: Solution
    script: Script


class Replanner:
    def __init__(self, guided: GuidedLeg, pacing: Pacing, read: Callable[[Trace], Script]) -> None:
        self.guided, self._pacing, self._read = guided, pacing, read
        self._style, self._scale = STYLE._replace(early=0.9, late=0.0), LEAST_SCALE

    def first(self, start: State, due: float) -> Draft:
        solution = self._optimised(start, due)
        self._scale = max(solution.trace.energy, LEAST_SCALE)
        # A replan weighs its phases against the whole leg's energy, as the first plan did.
        self._style = STYLE._replace(least_scale=self._scale)
        leg, seconds = self.guided.leg, max(solution.trace.end.time - start.time, 1.0)
        own_price = max(leg.price_of_time(leg.march(start).trace, due), self._scale / seconds)
        self._dearest = DEAR * own_price
        return self._draft(solution)

    def rerun(self, orders: Floats, state: State) -> Draft:
        return self._draft(self.guided.leg.follow(orders, state))

    def replanned(
        self, same: Draft, state: State, due: float, surprises: Callable[[Script], bool]
    ) -> Draft:
        """`same` is the old orders run from here. They bind while they are announced.

        The choice is between them as they are, the same with their switching points moved, and a
        new plan. Of those that keep time, the one that costs least wins, at a price for each
        instruction. So a few seconds go to a later coasting point, and turn nothing round.
        """
        leg, kept = self.guided.leg, commitment(same.script.phases, same.solution.trace, state)
        if kept is None:
            return self._draft(self._optimised(state, due))
        if kept.position > leg.envelope.end - 1:
            return same
        old = same.solution.trace
        is_nearly = old.arrives and 0 < old.end.time - due < GRACE
        if is_nearly and not (self._pacing.is_advised or self._timing_points(state)):
            # Nobody goes back to power for so little, with advice or without.
            return same
        found = [self._spliced(same, state, kept, self._optimised(kept, due))]
        if not self._pacing.is_advised or not found[0].solution.trace.arrives:
            arrives = found[0].solution.trace.arrives
            return found[0] if arrives else self._draft(self._optimised(state, due))
        price = min(leg.price_of_time(leg.march(state).trace, due), self._dearest)
        phase_price = INSTRUCTION_PRICE * self._scale
        if same.solution.trace.arrives:
            retimed = leg.retimed(same.solution.orders, kept, due, price, self._style)
            found += [self._spliced(same, state, kept, retimed), same]
        if kept.regime is not state.regime and kept.regime is not Regime.BRAKE:
            # An announcement is withdrawn if the train no longer needs what it told of.
            free = self._draft(self._optimised(state, due))
            found += [] if surprises(free.script) else [free]
        # The other drafts need keep time only as well as the new plan does.
        fresh = found[0].solution.trace
        times = [(point, fresh.time_at(point.position)) for point in self._timing_points(state)]
        timing_points = [
            TimingPoint(x, earliest, max(latest, time)) for (x, earliest, latest), time in times
        ]
        latest = max(due + GRACE - MISS_STEP / 2, fresh.end.time) - self._style.late
        timing_points.append(TimingPoint(leg.course.end, due, latest))

        def rank(draft: Draft) -> tuple[float, float]:
            trace = draft.solution.trace
            cost = trace.energy + price * trace.end.time + phase_price * draft.script.workload
            cost += (self._dearest - price) * max(trace.end.time - due - LATER, 0.0)
            return round(self._style.miss(timing_points, trace) / MISS_STEP), cost

        return min((draft for draft in found if draft.solution.trace.arrives), key=rank)

    def _draft(self, solution: Solution) -> Draft:
        return Draft(solution, self._read(solution.trace))

    def _spliced(self, same: Draft, state: State, kept: State, rest: Solution) -> Draft:
        old, new = same.solution.orders, rest.orders.copy()
        new[0, 0] = kept.position
        return self.rerun(np.concatenate((old[old[:, 0] < kept.position], new)), state)

    def _timing_points(self, state: State) -> list[TimingPoint]:
        return [
            point
            for point in self.guided.booked.timing_points
            if point.position > state.position + 1
        ]

    def _optimised(self, state: State, due: float) -> Solution:
        return self._pacing.run(
            self.guided.leg, state, due, self._timing_points(state), self._style
        )
