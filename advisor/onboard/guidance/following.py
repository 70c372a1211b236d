"""Follows one leg's plan, and makes it anew when the run leaves it."""

import math
from functools import partial

from advisor.base.units import Floats
from advisor.model.regime import Regime
from advisor.onboard.advice import Instruction
from advisor.onboard.guidance.calm import NOTICE, Calm, announced, would_surprise
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.guidance.guided_leg import GuidedLeg, braking_lead
from advisor.onboard.guidance.habits import Habits
from advisor.onboard.guidance.pacing import Pacing
from advisor.onboard.guidance.replanning import STYLE, Draft, Replanner
from advisor.onboard.guidance.script import Script
from advisor.onboard.margins import REACTION, UNDER_LIMIT
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.thresholds import (
    DECISION_PERIOD,
    DRAWING_UP,
    EARLIER,
    GENTLE_STOP,
    IN_HAND,
    LAST_CHANCE,
    LATER,
    LONGEST_REACTION,
    ON_THE_MARK,
    SLIDE,
    SMOOTHING,
    SPEED_OFF_PLAN,
    TIME_OFF_PLAN,
    TRIM,
    WALKING_PACE,
)
from advisor.predict.route import SPEED_STEP
from advisor.predict.trace import KERNEL_REGIMES, State, Trace
from advisor.words.reasons import NO_REASON, Cause, Reason

LEAST_FORCE = 0.01
"""In m/s². A hold that takes less is as good as a coast."""


class Following:
    def __init__(
        self, guided: GuidedLeg, pacing: Pacing, start: State, calm: Calm, habits: Habits
    ) -> None:
        self.guided = guided
        self._calm, self._habits = calm, habits
        self._lost = 0.0
        """Seconds that the driver's habits are expected to add to the rest of the plan."""
        self._speed_error = self._held_error = 0.0
        """How much faster than the plan the train is, and was when the plan was made."""
        self._last_time = self._checked = start.time
        self._is_drawing_up = False
        self._fastest = guided.leg.march(start).trace.end.time - start.time
        self._replanner = Replanner(guided, pacing, self._script_of)
        first = self._replanner.first(start, guided.due)
        if lost := self._habits.time_lost(first.script.phases, start.position):
            first = self._replanner.first(start, guided.due - lost)
        self._adopt(first, is_new=True)
        self.first_script = self.script

    def change(self, guided: GuidedLeg, estimate: Estimate) -> None:
        """Plans again at once, for new limits or a new time."""
        self.guided = self._replanner.guided = guided
        if state := self._live_state(estimate):
            same = self._replanner.rerun(self._orders, state)
            self._adopt(self._replanned(same, state), is_new=True)

    def update(self, estimate: Estimate) -> Decision:
        time, position, speed = estimate.time, estimate.position, estimate.speed
        planned_speed, planned_time = self.script.speed_and_time(position)
        self._behind = time - planned_time
        weight = min(max((time - self._last_time) / SMOOTHING, 0.0), 1.0)
        self._speed_error += (speed - planned_speed - self._speed_error) * weight
        self._last_time = time
        self._advance(estimate)
        if time >= self._checked + DECISION_PERIOD:
            self._checked = time
            self._lost = self._habits.time_lost(self.script.phases, position)
            speed = planned_speed + self._speed_error if speed else 0.0
            state = self._live_state(estimate) if self._has_left_plan(estimate) else None
            if state and self._rejoin(state):
                self._speed_error = self._held_error = speed - state.speed
                self._advance(estimate)
        phase, lead = self.script.phases[self._index], self._lead(self._index)
        slide = self._slide(estimate)
        distance = phase.end + slide - lead * speed - position
        countdown = max(phase.end_time + self._behind - time, 0.0) - lead
        countdown += slide and (slide - max(position - phase.end, 0.0)) / estimate.speed
        arrival = self.script.arrival + self._behind + self._lost
        decision = self.script.decision(self._index, distance, countdown, arrival)
        regime, target, _reason = decision.now
        if regime is Regime.BRAKE or (regime is Regime.HOLD and target < TRIM / 2):
            return self._near_the_mark(decision, estimate)
        self._is_drawing_up = False
        return decision

    def _near_the_mark(self, planned: Decision, estimate: Estimate) -> Decision:
        """A train that stands or crawls here has not arrived, and has too little room for its plan
        to move it. So it is drawn up at walking pace."""
        speed, guided = estimate.speed, self.guided
        lead = speed * (REACTION + guided.leg.dynamics.build_up) + speed**2 / (2 * GENTLE_STOP)
        is_dying = speed < DRAWING_UP and planned.distance > lead + 2 * ON_THE_MARK
        if is_dying:
            slowing = max(-guided.route.coasting(estimate.position, speed), 0.0)
            is_dying = speed - slowing * guided.allowance.reaction < WALKING_PACE / 2
        self._is_drawing_up &= planned.distance > lead
        self._is_drawing_up |= is_dying or not speed
        if not self._is_drawing_up:
            is_braking = planned.now.regime is Regime.BRAKE
            return self._calm.without_needless_braking(planned, speed) if is_braking else planned
        reason = Reason(Cause.DRAW_UP, about=guided.destination)
        distance = max(planned.distance - lead, 0.0)
        hold, seconds = Instruction.of(Regime.HOLD, WALKING_PACE, reason), distance / WALKING_PACE
        return Decision(hold, planned.now, planned.next, distance, seconds, planned.arrival)

    def is_over_plan(self, estimate: Estimate) -> bool:
        return estimate.speed > self.script.speed_and_time(estimate.position)[0] + TRIM

    def hold_error(self, speed: float) -> float:
        """How much faster than the plan's hold that is."""
        phase = self.script.phases[self._index]
        return speed - phase.end_speed if phase.regime is Regime.HOLD else math.inf

    def _lead(self, index: int) -> float:
        """Seconds before its end that a phase gives way, so that a late driver acts on time."""
        phases = self.script.phases
        if index + 1 == len(phases) or phases[index].regime is Regime.BRAKE:
            return 0.0
        if phases[index + 1].regime is Regime.BRAKE:
            return braking_lead(self.guided, phases[index], phases[index + 1])
        route, phase, reaction = self.guided.route, phases[index], self._habits.expected_reaction
        speed = max(phase.end_speed, WALKING_PACE)
        if section := route.neutral_section(phase.end - reaction * speed, phase.end - 0.1):
            # No instruction that may need power is called inside a neutral section.
            reaction = max(phase.end - section.end, 0.0) / speed
        if phases[index + 1].regime is not Regime.POWER:
            return reaction
        # The tail may still be in a limit, so even a prompt answer must use only the reserve.
        gain = route.traction.item(round(phase.end_speed / SPEED_STEP))
        gain += max(route.coasting(phase.end, phase.end_speed), 0.0)
        return min(reaction, UNDER_LIMIT / max(gain, LEAST_FORCE))

    def _slide(self, estimate: Estimate) -> float:
        """Metres by which power should outlast its phase, to leave the train with the speed that
        the next coast needs. A long coast makes much of a small error."""
        phases, index, speed = self.script.phases, self._index, estimate.speed
        phase = phases[index]
        ahead = phase.end - estimate.position
        if index + 1 == len(phases) or not speed or ahead > 2 * NOTICE * speed:
            return 0.0
        route, coast = self.guided.route, phases[index + 1]
        if coast.regime is not Regime.COAST or coast.duration < 2 * NOTICE or route.has_neutral:
            return 0.0
        if phase.regime is Regime.POWER:
            force = route.traction.item(round(phase.end_speed / SPEED_STEP))
        else:
            force = -route.coasting(phase.end, speed) * (phase.regime is Regime.HOLD)
        if force < LEAST_FORCE:
            return 0.0
        # It comes in gradually, since an earlier error will have been put right by then.
        share = min(2 - ahead / (NOTICE * speed), 1.0)
        metres = max(-ahead, 0.0) - share * self._speed_error * speed / force
        return min(max(metres, -SLIDE * speed), SLIDE * speed)

    def _advance(self, estimate: Estimate) -> None:
        phases = self.script.phases
        while self._index + 1 < len(phases):
            phase = phases[self._index]
            is_down_to_hold = (
                phase.regime is Regime.BRAKE
                and phases[self._index + 1].regime is Regime.HOLD
                and estimate.speed <= phase.end_speed + SPEED_OFF_PLAN <= phase.start_speed
            )
            end = phase.end + self._slide(estimate) - self._lead(self._index) * estimate.speed
            if estimate.position < end and not is_down_to_hold:
                return
            self._index += 1
            if phases[self._index].regime is Regime.COAST:
                # An error that a hold would have put right stays with a coast.
                self._held_error = 0.0

    def _has_left_plan(self, estimate: Estimate) -> bool:
        position, speed = estimate.position, estimate.speed
        phase = self.script.phases[self._index]
        if self.stall and position > phase.end:
            return True
        if (
            phase.regime is Regime.BRAKE
            or not phase.start - 1 - LONGEST_REACTION * speed * bool(self._index)
            <= position
            <= phase.end
        ):
            # A braking is not replanned, unless it was so hard that the train can run on a while.
            ahead = position + (NOTICE + self.guided.leg.dynamics.build_up) * speed + 1
            envelope = self.guided.leg.envelope
            has_room = ahead < phase.end if phase.regime is Regime.BRAKE else ahead < phase.start
            is_off = abs(self._speed_error) > TRIM or speed == 0
            return is_off and has_room and envelope.speed_at(ahead) > speed
        is_off = (
            abs(self._speed_error - self._held_error) > SPEED_OFF_PLAN
            or abs(self._behind + self._lost - self._lost_in_plan) > TIME_OFF_PLAN
        )
        return is_off or self._has_waited(estimate.time)

    def _live_state(self, estimate: Estimate) -> State | None:
        """The train as the planner should take it. None at the very end of the leg."""
        envelope, phase = self.guided.leg.envelope, self.script.phases[self._index]
        position = max(estimate.position, envelope.start)
        if position > envelope.end - 1:
            return None
        if estimate.speed == 0:
            return State(position, 0.0, estimate.time)
        speed = self.script.speed_and_time(position)[0] + self._speed_error
        if abs(speed - estimate.speed) > TRIM:
            speed = estimate.speed
        regime = self._calm.regime if self._calm.regime in KERNEL_REGIMES else phase.regime
        off = speed - phase.end_speed
        if phase.regime is Regime.HOLD and min(abs(off), abs(off - self._habits.hold_error)) < TRIM:
            speed = phase.end_speed
        top = envelope.speed_at(position)
        if top < speed < top + UNDER_LIMIT + TRIM:
            speed = top
        return State(
            position, max(speed, 0.0), estimate.time, regime, estimate.time - self._calm.since
        )

    def _rejoin(self, state: State) -> bool:
        """Takes up a plan from the live state, unless the old one can serve a little longer."""
        draft = self._replanner.rerun(self._orders, state)
        script, trace = draft.script, draft.solution.trace
        is_new = (
            not trace.arrives
            or self._has_waited(state.time)
            or any(
                not -EARLIER < self._expected(script, trace, position) - time < LATER
                for position, time in self._promised
                if position > state.position
            )
        )
        if is_new:
            other = self._replanned(draft, state)
            # An early train is not braked yet: that costs no more later, and it may need the time.
            if other.script.brakings <= script.brakings or not self._can_wait(trace, state.time):
                draft = other
        is_near = abs(self._speed_error - self._held_error) < UNDER_LIMIT
        if is_near and self._would_surprise(draft.script, state):
            return False
        self._adopt(draft, is_new=is_new)
        return True

    def _replanned(self, same: Draft, state: State) -> Draft:
        due = self.guided.due - self._habits.time_lost(same.script.phases, state.position)
        return self._replanner.replanned(
            same, state, due, partial(self._would_surprise, state=state)
        )

    def _expected(self, script: Script, trace: Trace, position: float) -> float:
        """When this driver would get there."""
        lost = self._habits.time_lost(script.phases, trace.position[0], position)
        return trace.time_at(position) + lost

    @property
    def _due(self) -> float:
        """When a perfect driver would have to arrive, for this one to be on time."""
        return self.guided.due - self._lost

    def _most_in_hand(self, time: float) -> float:
        return STYLE.early + IN_HAND * max(self._due - time - LAST_CHANCE, 0.0)

    def _can_wait(self, trace: Trace, time: float) -> bool:
        has_timing_point = any(
            point.position > trace.position[0] for point in self.guided.booked.timing_points
        )
        early = self._due - trace.end.time
        return trace.arrives and not has_timing_point and 0 < early < self._most_in_hand(time)

    def _has_waited(self, time: float) -> bool:
        return self._in_hand > self._most_in_hand(time)

    def _would_surprise(self, script: Script, state: State) -> bool:
        phases, index = self.script.phases, self._index
        return would_surprise(script.phases, phases[index:][: announced(phases, index)], state)

    def _script_of(self, trace: Trace) -> Script:
        return Script(self.guided, trace, self._fastest, self._calm.regime)

    def _adopt(self, draft: Draft, *, is_new: bool) -> None:
        (solution, script), trace = draft, draft.solution.trace
        post = self.guided.route.line.posts.post(trace.end.position)
        is_neutral = self.guided.route.neutral_section(trace.end.position, trace.end.position)
        cause = Cause.STALL_IN_NEUTRAL if is_neutral else Cause.STALL
        self.stall = NO_REASON if trace.arrives else Reason(cause, post)
        self._orders: Floats = solution.orders
        self.script: Script = script
        self._index: int = 0
        self._behind = 0.0
        self._lost = self._lost_in_plan = self._habits.time_lost(script.phases, trace.position[0])
        if is_new:
            start = trace.start_time
            self._in_hand: float = (
                self._due - trace.end.time if self._can_wait(trace, start) else -math.inf
            )
            places = [
                *(point.position for point in self.guided.booked.timing_points),
                self.guided.booked.end,
            ]
            self._promised = [(x, self._expected(script, trace, x)) for x in places]
