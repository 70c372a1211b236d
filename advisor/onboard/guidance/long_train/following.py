"""Follows a long train's leg. Its plan is what its levers are expected to do, and is made again
whenever they do something else, so that the instruction always agrees with them."""

from functools import partial

from advisor.kernels.lever_forces import LongState
from advisor.model.levers import agrees
from advisor.model.regime import Regime
from advisor.onboard.guidance.calm import NOTICE
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.guidance.guided_leg import GuidedLeg
from advisor.onboard.guidance.long_train.handling import Handling
from advisor.onboard.guidance.pacing import Pacing
from advisor.onboard.guidance.replanning import STYLE
from advisor.onboard.guidance.script import Script
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.thresholds import POSITION_ERROR, SPEED_OFF_PLAN, TIME_OFF_PLAN
from advisor.predict.long_train.leg import LongLeg, LongRun
from advisor.predict.long_train.reading import BRIEF_PHASE, read
from advisor.predict.long_train.timing import Timing
from advisor.predict.trace import State
from advisor.words.reasons import NO_REASON, Cause, Reason

RERUN, RETIME = 4.0, 20.0
"""The least seconds between runs of the same pace, and between new paces."""
RERUN_SHARE, RETIME_SHARE = 0.01, 0.04
"""The same as shares of the time to go, since far from the stop there is no hurry."""
HERE = 20.0
"""Metres. A plan that gets no further than this has not moved off."""
HOLDING = 30.0
"""Seconds with the air on and no power, after which a train that has not moved is held."""
SWING = 2.0
"""A long train may be this many times as far off its plan as a unit, since its front swings."""


class LongFollowing:
    def __init__(self, guided: GuidedLeg, pacing: Pacing, start: State, handling: Handling) -> None:
        self._pacing, self._handling, self._index = pacing, handling, 0
        self._behind = self._named_at = self._rerun_at = self._retimed_at = 0.0
        self._free_at = start.time
        self._begin(guided, start)
        self.first_script = self.script

    def change(self, guided: GuidedLeg, estimate: Estimate) -> None:
        """Plans again at once, for new limits or a new time."""
        self._begin(guided, State(estimate.position, estimate.speed, estimate.time))
        self._is_outdated = True

    def is_over_plan(self, estimate: Estimate) -> bool:
        """Never: its levers brake later than the plan's curve, so supervision alone judges that."""
        return False

    def update(self, estimate: Estimate) -> Decision:
        if self._handling.decide(estimate) or self._is_outdated:
            self._keep_plan()
        self._watch_for_a_hold(estimate)
        phase, arrival = self.script.phases[self._index], self.script.arrival + self._behind
        countdown = phase.end_time + self._behind - estimate.time
        return self.script.decision(self._index, phase.end - estimate.position, countdown, arrival)

    def _watch_for_a_hold(self, estimate: Estimate) -> None:
        """The air may hold a train that the forecast expects to roll, as after an emergency."""
        levers = self._handling.levers
        if estimate.speed or levers.notch > 0 or not levers.reduction_psi:
            self._free_at = estimate.time
        elif estimate.time > self._free_at + HOLDING:
            self.stall = Reason(Cause.HELD)

    def _begin(self, guided: GuidedLeg, start: State) -> None:
        self.guided, self._is_outdated = guided, False
        overlap = None
        if guided.signal is not None and guided.destination.cause is not Cause.STOP:
            overlap = guided.signal - guided.leg.course.end - POSITION_ERROR
        spares = self._pacing.keeps_time
        self._long = LongLeg(guided.route, guided.leg, spares_couplers=spares, overlap=overlap)
        state = self._handling.take(self._long, start)
        run = self._long.march(state)
        self._fastest = run.trace.end.time - start.time
        self._adopt(self._retimed(state, run, is_decided=False))

    def _keep_plan(self) -> None:
        state = self._handling.state
        position, speed, time = state.motion
        is_shown = self._show_the_levers()
        planned_speed, planned_time = self.script.speed_and_time(position)
        self._behind = time - planned_time if speed else 0.0
        is_off = (
            abs(time - planned_time) > SWING * TIME_OFF_PLAN
            or abs(speed - planned_speed) > SWING * SPEED_OFF_PLAN
            or position > self.script.phases[self._index].end + BRIEF_PHASE * speed
        )
        to_go = self.script.arrival - time
        is_time = not 0 <= time - self._rerun_at < max(RERUN, RERUN_SHARE * to_go)
        if is_shown and not (self._is_outdated or (is_off and is_time)):
            return
        run, self._is_outdated = self._long.run(state, self._run.pace, is_decided=True), False
        is_time = not 0 <= time - self._retimed_at < max(RETIME, RETIME_SHARE * to_go)
        if is_time and not self._timing(state, is_decided=True).is_met_by(run):
            run = self._retimed(state, run, is_decided=True)
        self._adopt(run)

    def _show_the_levers(self) -> bool:
        """Moves on to the next phase if the levers have. Returns whether the phase describes them:
        it must allow them, and may differ from their own name only briefly."""
        phases, regime, levers = self.script.phases, self._handling.regime, self._handling.levers
        position, speed, time = self._handling.state.motion
        now = phases[self._index]
        if self._index + 1 < len(phases):
            following = phases[self._index + 1]
            has_moved_on = following.regime is regime is not now.regime
            has_moved_on |= not agrees(now.regime, levers)
            is_there = position + NOTICE * speed * has_moved_on >= following.start
            if is_there and agrees(following.regime, levers) and regime is not now.regime:
                self._index, now = self._index + 1, following
            elif is_there and following.regime is now.regime:
                self._index += 1
        if now.regime is regime:
            self._named_at = time
        return agrees(now.regime, levers) and time < self._named_at + BRIEF_PHASE

    def _retimed(self, state: LongState, known: LongRun, *, is_decided: bool) -> LongRun:
        (position, speed, time), guided = state.motion, self.guided
        self._retimed_at = time
        course, regime = guided.leg.course, self._handling.regime if is_decided else Regime.STAND
        if not self._pacing.keeps_time or position > course.end - 1:
            return known
        position = max(position, course.start)
        start = State(position, min(speed, guided.leg.envelope.speed_at(position)), time, regime)
        guide = partial(self._pacing.run, guided.leg, start, style=STYLE)
        return self._timing(state, is_decided=is_decided).best(guide, known)

    def _timing(self, state: LongState, *, is_decided: bool) -> Timing:
        due, points = self.guided.due, self.guided.booked.timing_points
        return Timing(self._long, state, due, points, is_decided=is_decided)

    def _adopt(self, run: LongRun) -> None:
        guided, trace, end = self.guided, run.trace, run.trace.end.position
        reading = read(self._long, run, guided.destination)
        cause = Cause.STALL_IN_NEUTRAL if guided.route.neutral_section(end, end) else Cause.STALL
        stall = Reason(cause, guided.route.line.posts.post(end))
        if run.is_held:
            stall = Reason(Cause.HELD) if end < trace.position[0] + HERE else NO_REASON
        self.stall = NO_REASON if trace.arrives else stall
        self._run: LongRun = run
        self.script: Script = Script(guided, trace, self._fastest, Regime.NONE, reading)
        self._index, self._behind = 0, 0.0
        self._rerun_at = self._named_at = trace.start_time
