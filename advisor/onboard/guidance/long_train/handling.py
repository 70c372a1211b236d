"""Keeps a long train's levers on the run: those advised, and those that the driver has."""

import math

from advisor.base.units import KMH
from advisor.kernels.lever_forces import LongState
from advisor.model.air_brake import FULL_REDUCTION_PSI, LEAST_REDUCTION_PSI
from advisor.model.levers import NOTCHES, Levers
from advisor.model.regime import Regime
from advisor.model.train import AirBrakeModel
from advisor.onboard.advice import Status
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.guidance.long_train.slack import SlackWatch
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.onboard.supervision.supervisor import Verdict
from advisor.onboard.thresholds import SLOWEST_FEED
from advisor.predict.long_train.leg import LongLeg
from advisor.predict.trace import KERNEL_REGIMES, State
from advisor.words.reasons import NO_REASON

DECIDING = 1.0
"""Seconds between decisions, as in a plan."""
STEADYING = 4.0
"""The time constant, in seconds, of the filter on the slack's swing."""
HEEDING = 6.0
"""Seconds after which the pipe should show what was advised."""
COAXING = 15.0
"""Seconds for which each notch is tried on a train that does not start."""
MORE_PSI = 3
"""Added each time that supervision's warning outlasts a reduction."""
WALKING = 6 * KMH
"""Under it, a position that goes back by `_BACK` metres shows a train that is rolling back."""
_BACK = 0.05
WAITED = 60.0
"""Seconds at a stop after which any application has come on in full."""
SAME_TARGET = 3 * KMH
"""The plan brakes to a little under the speed that is shown."""
LEARNING = 40.0
"""The time constant, in seconds, with which the air's real force is learned."""
AIR_GAINS, TELLING_AIR = (0.8, 1.2), 0.08
"""The bounds of that force over the forecast one, and the m/s² under which it is learned slower."""


class Handling:
    """It has no levers until it is given a leg to `take`."""

    def __init__(self) -> None:
        self._long: LongLeg
        self._advised: LongState
        self._driven: LongState
        self.reset()

    def reset(self) -> None:
        self._is_placed, self._time = False, -math.inf
        self._beat, self._stuck_since = -math.inf, math.inf
        self._handle: float | None = None
        self._reported_psi: int | None = None
        self._overshoot: tuple[tuple[float, float] | None, float] = (None, 0.0)
        self.warning = NO_REASON

    def take(self, long: LongLeg, start: State) -> LongState:
        """Returns the train as it will be at `start`, for a plan."""
        if not self._is_placed or long.route is not self._long.route:
            self._slack = SlackWatch(long.route)
        if self._is_placed and long.route.train is not self._long.route.train:
            # What was learned of the air may now be known as a load.
            self._advised.air_gain = self._driven.air_gain = 1.0
        self._long = long
        if not self._is_placed or self._time == -math.inf:
            self._advised, self._is_placed = long.state_at(start), True
            self._driven = self._advised.copy()
        state = self._advised.copy()
        if start.speed == 0 and start.time > self._time + DECIDING:
            state.place(start.position, 0.0, max(self._time, start.time - WAITED))
            long.runner.park(state)
        state.place(*start[:3])
        return state

    @property
    def state(self) -> LongState:
        return self._advised

    @property
    def levers(self) -> Levers:
        return Levers(*self._advised.levers)

    @property
    def regime(self) -> Regime:
        return KERNEL_REGIMES[self._advised.regime]

    def note_reduction(self, psi: int) -> None:
        """The train's own report."""
        if self._reported_psi is None:
            self._driven = LongState(self._long.forces, *self._driven.motion, psi)
        self._reported_psi = psi

    def is_due(self, time: float) -> bool:
        """The levers are decided once a second, whatever the feed's rate, as the plan assumes."""
        return not self._time <= time < self._beat + DECIDING - 0.01

    def decide(self, estimate: Estimate) -> bool:
        """Returns whether it was time to."""
        is_due = self._observe(estimate, is_deciding=True) or self.regime is Regime.STAND
        if is_due:
            self._long.runner.decide(self._advised)
        return is_due

    def under(
        self, decision: Decision, estimate: Estimate, verdict: Verdict, handle: float | None
    ) -> Levers:
        """The levers for the instruction on show, which a stop or supervision may have given."""
        state, long = self._advised, self._long
        if handle is not None and handle != self._handle:
            self._driven.set_notch(Levers.of(handle).notch)
        self._handle = handle
        if verdict.status >= Status.INTERVENTION:
            state.set_notch(-NOTCHES)
            state.order(long.forces, FULL_REDUCTION_PSI, True)
        elif decision.now.regime is Regime.STAND:
            self._observe(estimate, is_deciding=False)
            long.runner.park(state)
        elif verdict.target and verdict.is_urgent:
            state.set_notch(-NOTCHES)
            if verdict.status >= Status.WARNING and self._time > state.ordered + HEEDING:
                psi = max(
                    state.least_psi(long.forces), round(state.spent_psi) + LEAST_REDUCTION_PSI
                )
                state.order(long.forces, psi + MORE_PSI)
        self._coax(decision, estimate)
        return self.levers

    def _coax(self, decision: Decision, estimate: Estimate) -> None:
        """The notch that should hold a low speed may not start a train that is heavier than booked,
        so it is raised until the train moves."""
        notch, psi = self._advised.levers
        is_stuck = decision.now.regime is Regime.HOLD and notch > 0 and not (estimate.speed or psi)
        self._stuck_since = min(self._stuck_since, estimate.time) if is_stuck else math.inf
        if is_stuck:
            least = int((estimate.time - self._stuck_since) / COAXING)
            self._advised.set_notch(min(max(notch, least), NOTCHES))

    def overshoot(self, decision: Decision, handle: float | None) -> float | None:
        """Metres past its place at which the target speed is reached, at the driver's levers."""
        if handle is None or decision.now.regime is not Regime.BRAKE:
            return None
        (position, speed, time), target = self._advised.motion, decision.now.target_speed
        if speed <= target:
            return None
        if self._overshoot[0] != (time, handle):
            state, levers = self._driven.copy(), Levers.of(handle)
            state.set_notch(levers.notch)
            state.order(self._long.forces, levers.reduction_psi, True)
            place, aim = self._long.envelope.target(position, speed)
            if abs(aim - target) > SAME_TARGET:
                # The call to brake is supervision's.
                place, aim = position + decision.distance, target
            self._overshoot = (time, handle), self._long.envelope.reach(state, aim) - place
        return self._overshoot[1]

    def _observe(self, estimate: Estimate, *, is_deciding: bool) -> bool:
        if not self.is_due(estimate.time):
            return False
        seconds, speed = estimate.time - self._time, estimate.speed
        state, envelope = self._advised, self._long.envelope
        is_back = speed < WALKING and estimate.position < state.motion[0] - _BACK
        is_steady = 0 < seconds < STEADYING
        beats = max(round(seconds / DECIDING), 1) if 0 < seconds <= SLOWEST_FEED else 0
        for beat in range(beats):
            # A slow feed skips beats. They are made up, or the levers would move too slowly.
            if beat and is_deciding:
                self._long.runner.decide(state)
            envelope.advance(state, seconds / beats)
            envelope.advance(self._driven, seconds / beats)
        if estimate.is_rolling_back or (is_back and is_steady):
            speed = 0.0
        elif speed > 1 and is_steady:
            if estimate.quality is Quality.MEASURED:
                self._learn_the_air(speed, seconds)
            expected = state.motion[1]
            speed = expected + (speed - expected) * seconds / STEADYING
        # A report that comes after the beat does not delay the next, or notching would be slow.
        is_in_step = 0 < estimate.time - self._beat < 1.5 * DECIDING
        self._beat = self._beat + DECIDING if is_in_step else estimate.time
        self._time = estimate.time
        for each in (state, self._driven):
            each.place(estimate.position, speed, estimate.time)
        self._heed_the_pipe()
        effort = state.effort(self._long.forces)
        self.warning = self._slack.warning(self._time, estimate.position, speed, effort)
        return True

    def _learn_the_air(self, speed: float, seconds: float) -> None:
        """A brake pipe is too slow to make good, near a stop, a force that was misjudged. So the
        forecast is corrected by how the train has answered its driver's levers so far."""
        driven, air = self._driven, self._driven.air_force
        if self._long.route.train.air_brake is AirBrakeModel.PIPE and self._handle is not None:
            # The filter on the speed leaves an error of acceleration as this much error of speed.
            missed = (driven.motion[1] - speed) / STEADYING
            gain = driven.air_gain + missed * air / max(air, TELLING_AIR) ** 2 * seconds / LEARNING
            self._advised.air_gain = driven.air_gain = min(max(gain, AIR_GAINS[0]), AIR_GAINS[1])

    def _heed_the_pipe(self) -> None:
        """If the driver has done otherwise, advice goes on from the air that the train has."""
        state, driven = self._advised, self._driven
        if self._reported_psi is None:
            driven.take_air(state)
            return
        driven.order(self._long.forces, self._reported_psi, True)
        if not state.has_air_of(driven) and self._time >= state.ordered + HEEDING:
            state.take_air(driven)
            if driven.levers[1]:
                state.set_notch(min(state.levers[0], 0))
