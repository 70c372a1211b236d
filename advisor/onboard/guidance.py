"""Follows one leg's plan, and makes it anew when the run leaves it."""

import math
from enum import Enum

import numpy as np

from advisor.kernels.program import FLAT_OUT
from advisor.model.language import _
from advisor.model.regime import Regime
from advisor.model.units import KMH, Floats
from advisor.onboard.advice import Sample
from advisor.onboard.itinerary import Task
from advisor.onboard.margins import POSITION_ERROR, UNDER_LIMIT
from advisor.onboard.script import TRIM, Cue, Script
from advisor.predict.orders import Solution
from advisor.predict.refinement import Style
from advisor.predict.trace import State, Trace

LEAST_NOTICE = 9.0
"""Seconds for which an instruction is on show before it is given, with one to spare."""
NOTICE = 11.0
"""Seconds ahead within which a new plan keeps to the old one, so that nothing comes unannounced."""
SPEED_SLIP = 0.7 * KMH
TIME_SLIP = 1.0
"""Off the plan by either, the same orders are run again from the live state."""
LATER, EARLIER = 1.0, 1.5
"""If that moves the arrival by these seconds, new orders are sought."""
IN_HAND, LAST_CHANCE = 0.08, 120.0
"""A train may be early by this share of the time to go, less these seconds, before it is told to
brake for it."""
SMOOTHING = 1.5
"""The time constant, in seconds, of the filter on the speed's departure from the plan."""
LIVE_EASE = 3.0
"""Times the whole leg's energy: what phases are weighed against in a replan."""
STYLE = Style(staged_braking=False, early=3.0, late=2.5)
"""Braking keeps one rate, so that a target and a distance describe it."""


class Strategy(Enum):
    LEAST_ENERGY = "follow"
    STEADY = "steady"
    FLAT_OUT = "flat-out"


class Guidance:
    def __init__(self, task: Task, strategy: Strategy, start: State) -> None:
        self.task, self._strategy = task, strategy
        self._slip = self._held_slip = 0.0
        """How much faster than the plan the train is, and was when the plan was made."""
        self._sample_time = self._checked = self._since = start.time
        self._style = STYLE._replace(early=0.9, late=0.0)
        self._fastest = task.leg.march(start).trace.end.time - start.time
        first = self._optimised(start)
        self._adopt(first, self._script_of(first.trace), is_new=True)
        self.first_script = self.script
        self._style = STYLE._replace(least_scale=LIVE_EASE * max(first.trace.energy, 100.0))

    def change(self, task: Task, sample: Sample) -> None:
        """Plans again at once, for new limits or a new time."""
        self.task = task
        if state := self._live_state(sample):
            solution = self._replanned(task.leg.follow(self._orders, state), state)
            self._adopt(solution, self._script_of(solution.trace), is_new=True)

    def update(self, sample: Sample) -> Cue:
        time, position, speed, _error = sample
        planned_speed, planned_time = self.script.speed_and_time(position)
        self._behind = time - planned_time
        weight = min(max((time - self._sample_time) / SMOOTHING, 0.0), 1.0)
        self._slip += (speed - planned_speed - self._slip) * weight
        self._sample_time = time
        self._advance(sample)
        if time >= self._checked + 1:
            self._checked = time
            speed = planned_speed + self._slip if speed else 0.0
            state = self._live_state(sample) if self._has_left_plan(sample) else None
            if state and self._rejoin(state):
                self._slip = self._held_slip = speed - state.speed
                self._advance(sample)
        script, index = self.script, self._index
        phase, instructions = script.phases[index], script.instructions
        return Cue(
            instructions[index],
            instructions[index + 1],
            instructions[index + 2] if self._is_next_short() else None,
            max(self._end_of_phase(sample) - position, 0.0),
            max(phase.end_time + self._behind - time, 0.0),
            script.arrival + self._behind,
        )

    def _end_of_phase(self, sample: Sample) -> float:
        """With more position error than the plan allows for, braking for a limit is done by the
        front's furthest place, and power away from one waits for the tail's."""
        phases, index = self.script.phases, self._index
        phase, doubt = phases[index], sample.error - POSITION_ERROR
        if doubt <= 0 or index + 1 == len(phases):
            return phase.end
        following = phases[index + 1]
        if any(p.regime is Regime.BRAKE and p.end_speed > 0 for p in (phase, following)):
            return phase.end - doubt
        is_freed = phase.regime is Regime.HOLD and following.regime is Regime.POWER
        return phase.end + doubt * is_freed

    def _is_next_short(self) -> bool:
        phases, following = self.script.phases, self._index + 1
        return following < len(phases) and phases[following].duration < NOTICE

    def _advance(self, sample: Sample) -> None:
        phases = self.script.phases
        while self._index + 1 < len(phases):
            phase = phases[self._index]
            is_down_to_hold = (
                phase.regime is Regime.BRAKE
                and phases[self._index + 1].regime is Regime.HOLD
                and sample.speed <= phase.end_speed + SPEED_SLIP <= phase.start_speed
            )
            if sample.position < self._end_of_phase(sample) and not is_down_to_hold:
                return
            self._index += 1
            self._since = sample.time

    def _has_left_plan(self, sample: Sample) -> bool:
        _time, position, speed, _error = sample
        phase = self.script.phases[self._index]
        if phase.regime is Regime.BRAKE or not phase.start - 1 <= position <= phase.end:
            # Braking is left alone, unless it has been so hard that the next is far off.
            ahead = position + (NOTICE + self.task.leg.dynamics.build_up) * speed + 1
            corridor = self.task.leg.corridor
            has_room = ahead < phase.end if phase.regime is Regime.BRAKE else ahead < phase.start
            is_off = abs(self._slip) > TRIM or speed == 0
            return is_off and has_room and corridor.speed_at(ahead) > speed
        is_off = abs(self._slip - self._held_slip) > SPEED_SLIP or abs(self._behind) > TIME_SLIP
        return is_off or self._has_waited(sample.time)

    def _live_state(self, sample: Sample) -> State | None:
        """The train as the planner should take it. None at the very end of the leg."""
        corridor, phase = self.task.leg.corridor, self.script.phases[self._index]
        position = max(sample.position, corridor.start)
        if position > corridor.end - 1:
            return None
        if sample.speed == 0:
            return State(position, 0.0, sample.time)
        speed = self.script.speed_and_time(position)[0] + self._slip
        if abs(speed - sample.speed) > TRIM:
            speed = sample.speed
        if phase.regime is Regime.HOLD and abs(speed - phase.end_speed) < TRIM:
            speed = phase.end_speed
        top = corridor.speed_at(position)
        if top < speed < top + UNDER_LIMIT + TRIM:
            speed = top
        return State(
            position, max(speed, 0.0), sample.time, phase.regime, sample.time - self._since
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
        if abs(self._slip - self._held_slip) < UNDER_LIMIT and self._would_surprise(script, state):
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
        place = self.task.route.line.posts.label(trace.end.position)
        self.alert = "" if trace.arrives else _("will stall at {place}", place=place)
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
