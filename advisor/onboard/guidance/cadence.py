"""When guidance thinks again. Supervision judges every sample, but a person reads the cab about
once a second, so between two decisions the distance and the countdown are only carried forward."""

import math

from advisor.model.regime import Regime
from advisor.onboard.advice import Status
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.supervision.supervisor import Verdict
from advisor.onboard.thresholds import (
    BRAKING_PERIOD,
    DECISION_PERIOD,
    HANDLE_MOVED,
    POSITION_TOLERANCE,
    TRIM,
)


class Cadence:
    def __init__(self) -> None:
        self._time = self._position = self._speed = self._reach = 0.0
        self._distance, self._countdown, self._is_passing = 0.0, 0.0, False
        self._handle: float | None = None
        self._situation: tuple[object, ...] = ()
        self._until = -math.inf

    def forget(self) -> None:
        """Something has changed that no sample shows."""
        self._until = -math.inf

    def decided(self, estimate: Estimate, decision: Decision, handle: float | None) -> None:
        self._time, self._position, self._speed = estimate.time, estimate.position, estimate.speed
        self._handle, self._distance, self._countdown = (
            handle,
            decision.distance,
            decision.countdown,
        )
        # A train that stands when it should move comes no nearer to what is next.
        self._is_passing = self._speed > 0 or decision.now.regime is Regime.STAND
        period = BRAKING_PERIOD if decision.now.regime is Regime.BRAKE else DECISION_PERIOD
        self._until = self._time + min(period, decision.countdown or math.inf)
        self._reach = min(self._speed * period + POSITION_TOLERANCE, decision.distance or math.inf)

    def distance_left(self, position: float) -> float:
        return max(self._distance - max(position - self._position, 0.0), 0.0)

    def time_left(self, time: float) -> float:
        return (
            max(self._countdown - (time - self._time), 0.0) if self._is_passing else self._countdown
        )

    def is_due(
        self, estimate: Estimate, verdict: Verdict, handle: float | None, journey: object
    ) -> bool:
        """`journey` is anything that changes with the journey's state or the power supply."""
        time, position, speed = estimate.time, estimate.position, estimate.speed
        situation = (
            journey,
            estimate.quality,
            estimate.is_rolling_back,
            speed == 0,
            verdict.status,
            verdict.is_urgent,
            verdict.status is Status.NORMAL or verdict.target,
        )
        before, self._situation = self._situation, situation
        if handle is None or self._handle is None:
            has_moved = handle is not self._handle
        else:
            has_moved = abs(handle - self._handle) >= HANDLE_MOVED
        return (
            has_moved
            or situation != before
            or not self._time < time < self._until
            or not -POSITION_TOLERANCE < position - self._position < self._reach
            or abs(speed - self._speed) > TRIM
        )
