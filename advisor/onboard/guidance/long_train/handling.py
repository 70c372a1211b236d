"""Keeps a long train's levers on the run: those advised, and those that the driver has."""

import math

from advisor.kernels.handling import Cab
from advisor.model.air_brake import LEAST_REDUCTION_PSI
from advisor.model.levers import NOTCHES, Levers
from advisor.model.reasons import NO_REASON
from advisor.model.regime import Regime
from advisor.model.units import KMH
from advisor.onboard.advice import Status
from advisor.onboard.guidance.cue import Cue
from advisor.onboard.guidance.long_train.slack import SlackWatch
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.supervision.supervisor import Verdict
from advisor.predict.long_train import LongLeg
from advisor.predict.trace import REGIMES, State

DECIDING = 1.0
"""Seconds between decisions, as in a plan."""
STEADYING = 4.0
"""The time constant, in seconds, of the filter on the slack's swing."""
HEEDING = 6.0
"""Seconds after which the pipe should show what was advised."""
MORE_PSI = 3
"""Added each time that supervision's warning outlasts a reduction."""
WALKING = 6 * KMH


class Handling:
    """It has no levers until it is given a leg to `take`."""

    def __init__(self) -> None:
        self._long: LongLeg
        self._advised: Cab
        self._driven: Cab
        self.reset()

    def reset(self) -> None:
        self._is_placed, self._time = False, -math.inf
        self._handle: float | None = None
        self._reported_psi: int | None = None
        self._overshoot: tuple[float, float | None] = (-math.inf, None)
        self.warning = NO_REASON

    def take(self, long: LongLeg, start: State) -> Cab:
        """Returns the train as it will be at `start`, for a plan."""
        if not self._is_placed or long.route is not self._long.route:
            self._slack = SlackWatch(long.route)
        self._long = long
        if not self._is_placed or self._time == -math.inf:
            self._advised, self._is_placed = long.cab_at(start), True
            self._driven = self._advised.copy()
        cab = self._advised.copy()
        if start.speed == 0 and start.time > self._time + DECIDING:
            cab.place(start.position, 0.0, max(self._time, start.time - 10 * HEEDING))
            long.road.park(cab)
        cab.place(*start[:3])
        return cab

    @property
    def cab(self) -> Cab:
        return self._advised

    @property
    def levers(self) -> Levers:
        return Levers(*self._advised.levers)

    @property
    def regime(self) -> Regime:
        return REGIMES[self._advised.regime]

    def note_reduction(self, psi: int) -> None:
        """The train's own report."""
        if self._reported_psi is None:
            self._driven = Cab(self._long.stock, *self._driven.motion, psi)
        self._reported_psi = psi

    def decide(self, estimate: Estimate) -> bool:
        """Returns whether it was time to."""
        is_due = self._observe(estimate) or self.regime is Regime.STAND
        if is_due:
            self._long.road.decide(self._advised)
        return is_due

    def under(self, cue: Cue, estimate: Estimate, verdict: Verdict, handle: float | None) -> Levers:
        """The levers for the instruction on show, which a stop or supervision may have given."""
        cab, long = self._advised, self._long
        if handle is not None and handle != self._handle:
            self._driven.set_notch(Levers.of(handle).notch)
        self._handle = handle
        if cue.now.regime is Regime.STAND:
            self._observe(estimate)
            long.road.park(cab)
        elif verdict.target and verdict.is_urgent:
            cab.set_notch(-NOTCHES)
            if verdict.status >= Status.WARNING and self._time > cab.ordered + HEEDING:
                psi = max(cab.levers[1], round(cab.spent_psi(long.stock)) + LEAST_REDUCTION_PSI)
                cab.order(long.stock, psi + MORE_PSI)
        return self.levers

    def overshoot(self, cue: Cue, handle: float | None) -> float | None:
        """Metres past its place at which the target speed is reached, at the driver's levers."""
        (position, speed, time), target = self._advised.motion, cue.now.target_speed
        if handle is None or cue.now.regime is not Regime.BRAKE or speed <= target:
            return None
        if self._overshoot[0] != time:
            cab, levers = self._driven.copy(), Levers.of(handle)
            cab.set_notch(levers.notch)
            cab.order(self._long.stock, levers.reduction_psi, True)
            place = self._long.road.target(position, speed)[0]
            self._overshoot = time, self._long.road.reach(cab, target) - place
        return self._overshoot[1]

    def _observe(self, estimate: Estimate) -> bool:
        seconds, speed = estimate.time - self._time, estimate.speed
        if 0 <= seconds < DECIDING - 0.01:
            return False
        cab, road = self._advised, self._long.road
        is_back = speed < WALKING and estimate.position < cab.motion[0] - 0.05
        if is_steady := 0 < seconds < STEADYING:
            road.advance(cab, seconds)
            road.advance(self._driven, seconds)
        if estimate.is_rolling_back or (is_back and is_steady):
            speed = 0.0
        elif speed > 1 and is_steady:
            expected = cab.motion[1]
            speed = expected + (speed - expected) * seconds / STEADYING
        self._time = estimate.time
        for each in (cab, self._driven):
            each.place(estimate.position, speed, estimate.time)
        self._heed_the_pipe()
        self.warning = self._slack.warning(self._time, estimate.position, speed, road.effort(cab))
        return True

    def _heed_the_pipe(self) -> None:
        """Advice goes on from the air that the train really has, if the driver has done otherwise."""
        cab, driven = self._advised, self._driven
        if self._reported_psi is None:
            driven.take_air(cab)
            return
        driven.order(self._long.stock, self._reported_psi, True)
        if driven.levers[1] != cab.levers[1] and self._time >= cab.ordered + HEEDING:
            cab.take_air(driven)
            if driven.levers[1]:
                cab.set_notch(min(cab.levers[0], 0))
