"""Follows one leg's plan, and makes it anew when the run leaves it."""

import math

import numpy as np

from advisor.kernels.program import FLAT_OUT
from advisor.model.reasons import NO_REASON, Cause, Reason
from advisor.model.regime import Regime
from advisor.model.units import Floats
from advisor.onboard.guidance.cue import Cue
from advisor.onboard.guidance.script import Script
from advisor.onboard.guidance.task import Strategy, Task
from advisor.onboard.margins import UNDER_LIMIT
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.thresholds import (
    EARLIER,
    IN_HAND,
    LAST_CHANCE,
    LATER,
    LEAST_NOTICE,
    NOTICE,
    SMOOTHING,
    SPEED_OFF_PLAN,
    TIME_OFF_PLAN,
    TRIM,
)
from advisor.predict.orders import Solution
from advisor.predict.refinement import Style
from advisor.predict.trace import State, Trace

LIVE_EASE = 3.0
"""Times the whole leg's energy: what phases are weighed against in a replan."""
STYLE = Style(staged_braking=False, early=3.0, late=2.5)
"""Braking keeps one rate, so that a target and a distance describe it."""


class Following:
    def __init__(self, task: Task, strategy: Strategy, start: State) -> None:
        self.task, self._strategy = task, strategy
        self._speed_error = self._held_error = 0.0
        """How much faster than the plan the train is, and was when the plan was made."""
        self._last_time = self._checked = self._since = start.time
        self._style = STYLE._replace(early=0.9, late=0.0)
        self._fastest = task.leg.march(start).trace.end.time - start.time
        first = self._optimised(start)
        self._adopt(first, self._script_of(first.trace), is_new=True)
        self.first_script = self.script
        self._style = STYLE._replace(least_scale=LIVE_EASE * max(first.trace.energy, 100.0))

    def change(self, task: Task, estimate: Estimate) -> None:
        """Plans again at once, for new limits or a new time."""
        self.task = task
        if state := self._live_state(estimate):
            solution = self._replanned(task.leg.follow(self._orders, state), state)
            self._adopt(solution, self._script_of(solution.trace), is_new=True)

    def update(self, estimate: Estimate) -> Cue:
        time, position, speed = estimate[:3]
        planned_speed, planned_time = self.script.speed_and_time(position)
        self._behind = time - planned_time
        weight = min(max((time - self._last_time) / SMOOTHING, 0.0), 1.0)
        self._speed_error += (speed - planned_speed - self._speed_error) * weight
        self._last_time = time
        self._advance(estimate)
        if time >= self._checked + 1:
            self._checked = time
            speed = planned_speed + self._speed_error if speed else 0.0
            state = self._live_state(estimate) if self._has_left_plan(estimate) else None
            if state and self._rejoin(state):
                self._speed_error = self._held_error = speed - state.speed
                self._advance(estimate)
        script, index = self.script, self._index
        phase, directives = script.phases[index], script.directives
        return Cue(
            directives[index],
            directives[index + 1],
            directives[index + 2] if self._is_next_short() else None,
            max(phase.end - position, 0.0),
            max(phase.end_time + self._behind - time, 0.0),
            script.arrival + self._behind,
        )

    def _is_next_short(self) -> bool:
        phases, following = self.script.phases, self._index + 1
        return following < len(phases) and phases[following].duration < NOTICE

    def _advance(self, estimate: Estimate) -> None:
        phases = self.script.phases
        while self._index + 1 < len(phases):
            phase = phases[self._index]
            is_down_to_hold = (
                phase.regime is Regime.BRAKE
                and phases[self._index + 1].regime is Regime.HOLD
                and estimate.speed <= phase.end_speed + SPEED_OFF_PLAN <= phase.start_speed
            )
            if estimate.position < phase.end and not is_down_to_hold:
                return
            self._index += 1
            self._since = estimate.time

    def _has_left_plan(self, estimate: Estimate) -> bool:
        position, speed = estimate[1:3]
        phase = self.script.phases[self._index]
        if phase.regime is Regime.BRAKE or not phase.start - 1 <= position <= phase.end:
            # Braking is left alone, unless it has been so hard that the next is far off.
            ahead = position + (NOTICE + self.task.leg.dynamics.build_up) * speed + 1
            corridor = self.task.leg.corridor
            has_room = ahead < phase.end if phase.regime is Regime.BRAKE else ahead < phase.start
            is_off = abs(self._speed_error) > TRIM or speed == 0
            return is_off and has_room and corridor.speed_at(ahead) > speed
        is_off = (
            abs(self._speed_error - self._held_error) > SPEED_OFF_PLAN
            or abs(self._behind) > TIME_OFF_PLAN
        )
        return is_off or self._has_waited(estimate.time)

    def _live_state(self, estimate: Estimate) -> State | None:
        """The train as the planner should take it. None at the very end of the leg."""
        corridor, phase = self.task.leg.corridor, self.script.phases[self._index]
        position = max(estimate.position, corridor.start)
        if position > corridor.end - 1:
            return None
        if estimate.speed == 0:
            return State(position, 0.0, estimate.time)
        speed = self.script.speed_and_time(position)[0] + self._speed_error
        if abs(speed - estimate.speed) > TRIM:
            speed = estimate.speed
        if phase.regime is Regime.HOLD and abs(speed - phase.end_speed) < TRIM:
            speed = phase.end_speed
        top = corridor.speed_at(position)
        if top < speed < top + UNDER_LIMIT + TRIM:
            speed = top
        return State(
            position, max(speed, 0.0), estimate.time, phase.regime, estimate.time - self._since
        )

    def _rejoin(self, state: State) -> bool:
        """Takes up a plan from the live state, unless the old one can serve a little longer."""
        solution = self.task.leg.follow(self._orders, state)
        script, trace = self._script_of(solution.trace), solution.trace
        is_new = (
            not trace.arrives
            or self._has_waited(state.time)
            or any(
                not -EARLIER < trace.time_at(position) - time < LATER
                for position, time in self._promised
                if position > state.position
            )
        )
        if is_new:
            other = self._replanned(solution, state)
            other_script = self._script_of(other.trace)
            # Time in hand can be braked away later at no more cost, and may yet be needed.
            if other_script.brakings <= script.brakings or not self._can_wait(trace, state.time):
                solution, script = other, other_script
        if abs(self._speed_error - self._held_error) < UNDER_LIMIT and self._would_surprise(
            script, state
        ):
            return False
        self._adopt(solution, script, is_new=is_new)
        return True

    def _most_in_hand(self, time: float) -> float:
        return STYLE.early + IN_HAND * max(self.task.due - time - LAST_CHANCE, 0.0)

    def _can_wait(self, trace: Trace, time: float) -> bool:
        has_gate = any(gate.position > trace.position[0] for gate in self.task.stage.gates)
        early = self.task.due - trace.end.time
        return trace.arrives and not has_gate and 0 < early < self._most_in_hand(time)

    def _has_waited(self, time: float) -> bool:
        return self._in_hand > self._most_in_hand(time)

    def _would_surprise(self, script: Script, state: State) -> bool:
        """Whether it brings an instruction too soon that the script in force has not announced."""
        if state.speed == 0:
            return False
        shown = [p.regime for p in self.script.phases[self._index :][: 2 + self._is_next_short()]]
        soon = [p.regime for p in script.phases[:4] if p.start_time < state.time + LEAST_NOTICE]
        return soon != shown[: len(soon)]

    def _replanned(self, same: Solution, state: State) -> Solution:
        """New orders that keep to the old ones, run as `same`, while those are announced."""
        kept = self._commitment(same.trace, state)
        if kept is None:
            return self._optimised(state)
        if kept.position > self.task.leg.corridor.end - 1:
            return same
        orders = _spliced(same.orders, kept.position, self._optimised(kept).orders)
        spliced = self.task.leg.follow(orders, state)
        return spliced if spliced.trace.arrives else self._optimised(state)

    def _commitment(self, trace: Trace, state: State) -> State | None:
        """Where the old orders stop binding. None if they are no use."""
        if state.speed == 0 or (not trace.arrives and trace.end.time < state.time + 3 * NOTICE):
            return None
        until, since = state.time + NOTICE, state.time - state.age
        regime = state.regime
        for phase in self._script_of(trace).phases:
            if phase.start_time >= until:
                break
            if phase.regime is not regime:
                regime, since = phase.regime, phase.start_time
            if regime is Regime.BRAKE:
                until = max(until, phase.end_time)
            elif since > state.time:
                until = max(until, min(phase.end_time, since + NOTICE))
        return trace.at_time(until)._replace(regime=regime, age=until - since)

    def _optimised(self, state: State) -> Solution:
        gates = [gate for gate in self.task.stage.gates if gate.position > state.position + 1]
        match self._strategy:
            case Strategy.FLAT_OUT:
                return self.task.leg.follow(FLAT_OUT, state)
            case Strategy.STEADY:
                return self.task.leg.steady(state, self.task.due, gates)
        return self.task.leg.least_energy(state, self.task.due, gates, self._style)

    def _script_of(self, trace: Trace) -> Script:
        return Script(self.task, trace, self._fastest)

    def _adopt(self, solution: Solution, script: Script, *, is_new: bool) -> None:
        trace = solution.trace
        post = self.task.route.line.posts.post(trace.end.position)
        self.stall = NO_REASON if trace.arrives else Reason(Cause.STALL, post)
        self._orders: Floats = solution.orders
        self.script: Script = script
        self._index: int = 0
        self._behind = 0.0
        if is_new:
            start = float(trace.time[0])
            self._in_hand: float = (
                self.task.due - trace.end.time if self._can_wait(trace, start) else -math.inf
            )
            places = [*(gate.position for gate in self.task.stage.gates), self.task.stage.end]
            self._promised = [(position, trace.time_at(position)) for position in places]


def _spliced(old: Floats, position: float, new: Floats) -> Floats:
    rest = new.copy()
    rest[0, 0] = position
    return np.concatenate((old[old[:, 0] < position], rest))
