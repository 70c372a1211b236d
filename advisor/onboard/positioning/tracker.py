"""One account of the train's motion, which takes the readings that fit it and refuses the rest."""

import math

from advisor.onboard.positioning.kalman import Kalman
from advisor.onboard.positioning.motion import RunningDirection, Standstill
from advisor.onboard.positioning.sensor import Measurement
from advisor.onboard.thresholds import (
    MOST_ACCELERATION,
    POSITION_TOLERANCE,
    SIGMAS,
    SPEED_TOLERANCE,
)
from advisor.words.reasons import NO_REASON, Cause, Reason

JUMPED = Reason(Cause.JUMPED)
_ANY_SPEED = 0.0, 30.0**2
"""The mean and the variance of a speed that nothing has told of."""
_BEYOND_NOISE = 5.0
"""Standard deviations that even twenty readings a second never reach."""
_LEAST_RETREAT = 0.3
"""Metres."""


class Tracker:
    def __init__(
        self, reading: Measurement, position: float, like: "Tracker | None" = None
    ) -> None:
        """If the feed has no speed, it starts with that of the tracker that it is `like`."""
        time, speed = reading.time, reading.speed
        if speed is not None:
            motion = speed, reading.speed_variance
        else:
            motion = (
                (like.filter.speed, like.filter.vv + SPEED_TOLERANCE**2) if like else _ANY_SPEED
            )
        self.filter: Kalman = Kalman(time, position, reading.variance, *motion)
        self.standstill, self._direction = Standstill(), RunningDirection(time, position)
        self.has_speed = speed is not None
        self.since = time
        """When the readings that it rests on began, with no gap among them."""
        self._placed_at = self._speed_at = time
        self._surprise, self._last_place, self._was_refused = 0.0, (time, position), False
        if speed is not None:
            self._observe_speed(reading, speed)

    @property
    def speed(self) -> float:
        """With no sign."""
        return 0.0 if self.standstill.is_standing else max(abs(self.filter.speed), 1e-3)

    @property
    def knows_speed(self) -> bool:
        """With no speed in the feed, that takes a few seconds of positions."""
        return (
            self.has_speed
            or self.filter.vv < SPEED_TOLERANCE**2
            or self.filter.time > self.since + 10
        )

    @property
    def is_rolling_back(self) -> bool:
        return self._direction.sign < 0 and not self.standstill.is_standing

    def move(self, metres: float) -> None:
        """Its readings are to be shifted by so much from now on."""
        time, position = self._last_place
        self.filter.position += metres
        self._last_place = time, position + metres
        self._direction = RunningDirection(time, position + metres)

    def take(self, reading: Measurement, tolerance: float, noise: float, patience: float) -> Reason:
        """Returns what was wrong with the reading. `tolerance` is the metres that the position may
        rightly jump by, and `noise` those by which two positions of one place may differ."""
        time, position, speed = reading.time, reading.position, reading.speed
        unseen, trouble = time - max(self._placed_at, self._speed_at), NO_REASON
        self.filter.predict(time, reading.wander)
        if speed is not None:
            if self._is_wild(reading, speed, tolerance + noise):
                trouble = Reason(Cause.WILD_SPEED)
                self.standstill.is_standing = False
            else:
                self._observe_speed(reading, speed)
        if position is None:
            return trouble
        self._last_place = time, position
        pace = self.speed
        if self._direction.turns(time, position, pace, noise + _LEAST_RETREAT) and self.has_speed:
            # The speed has been counted in the wrong direction since the turn.
            miscounted = position - self.filter.position
            if abs(miscounted) < POSITION_TOLERANCE + 4 * (noise + pace * unseen):
                self.filter.position = position
            self.filter.acceleration = 0.0
            self.filter.speed = self._direction.sign * abs(self.filter.speed)
        tolerance += POSITION_TOLERANCE + pace / 4 + MOST_ACCELERATION * unseen**2 / 4
        if abs(position - self.filter.position) > tolerance + _spread(
            self.filter.xx + reading.variance
        ):
            self._was_refused = True
            return JUMPED
        if unseen > patience:
            self.since = time
        self._observe_position(reading, position)
        return trouble

    def _is_wild(self, reading: Measurement, speed: float, tolerance: float) -> bool:
        """Whether the speed has changed faster than it can, or reads 0 while the positions run
        on, as it does on some boards just after a reboot."""
        most = SPEED_TOLERANCE + MOST_ACCELERATION * (reading.time - self._speed_at)
        if abs(speed - abs(self.filter.speed)) > most + _spread(self.filter.vv):
            return True
        then, before = self._last_place
        position = reading.position
        if speed or position is None or (reading.is_fix and self.standstill.is_standing):
            return False
        return (
            abs(position - before)
            > tolerance
            + POSITION_TOLERANCE / 4
            + MOST_ACCELERATION * (reading.time - then) ** 2 / 2
        )

    def _observe_speed(self, reading: Measurement, speed: float) -> None:
        kalman, variance = self.filter, reading.speed_variance
        self._speed_at, self.has_speed = reading.time, True
        if self.standstill.by_speed(speed, math.sqrt(variance), reading.is_fix):
            kalman.rest()
            self._direction.sign = 1.0
            return
        speed *= self._direction.sign
        # A surprise that is possible, though not likely, is a sudden move of the handle.
        kalman.vv = max(kalman.vv, ((speed - kalman.speed) / SIGMAS) ** 2 - variance)
        kalman.observe_speed(speed, variance)

    def _observe_position(self, reading: Measurement, position: float) -> None:
        kalman, seconds = self.filter, reading.time - self._placed_at
        surprise, self._placed_at = position - kalman.position, reading.time
        self.has_speed = self.has_speed and reading.time < self._speed_at + 3 * max(seconds, 1.0)
        is_jump = abs(surprise) > _BEYOND_NOISE * math.sqrt(kalman.xx + reading.variance)
        if is_jump and not self.has_speed and surprise * self._surprise > 0 < seconds:
            # Two jumps in one direction show a change of speed, as far as a train can make one.
            kalman.vv += min(abs(surprise) / seconds, 2 * MOST_ACCELERATION * seconds) ** 2
        if is_jump or self._was_refused:
            # The sensor has moved, as at a beacon, so the surprise must not be taken for speed.
            kalman.xx += surprise**2
        self._surprise, self._was_refused = surprise if is_jump else 0.0, False
        kalman.observe_position(position, reading.variance)
        if not self.has_speed:
            noise, deviation = math.sqrt(reading.variance), math.sqrt(kalman.vv)
            motion = kalman.position, kalman.speed
            self.standstill.by_position(reading.time, *motion, noise, deviation)


def _spread(variance: float) -> float:
    return SIGMAS * math.sqrt(variance)
