"""Turns what a device reports, as ODO frames or as NMEA, into judged samples."""

from functools import cached_property
from typing import TYPE_CHECKING

from advisor.link.clock import DeviceClock
from advisor.link.messages import Odometry
from advisor.model.language import later
from advisor.model.scenario import Scenario
from advisor.onboard.advice import Sample
from advisor.onboard.estimator import ELSEWHERE, Estimate, Estimator

if TYPE_CHECKING:
    from advisor.link.nmea import NmeaReader

ODOMETRY_ERROR, ODOMETRY_DRIFT = 5.0, 0.05
"""Metres, and the share of the distance since the last beacon, as in ETCS."""
GNSS_ERROR = 10.0
"""Metres. An assumption."""
GNSS_STANDING = 0.3
"""In m/s. A standing receiver never reads 0."""

NO_FIX = later("no satellite fix")
NO_COORDINATES = later("the line has no lat,lon")
CLOCK_JUMPED = later("the device's clock jumped")


class Intake:
    def __init__(self, scenario: Scenario, start_time: float) -> None:
        self._line, self._zero, self.time = scenario.line, start_time, start_time
        self._clock, self._estimator = DeviceClock(), Estimator(scenario)
        self._beacon: float | None = None
        self._has_odometry = False
        self._last_fix: tuple[int, float] | None = None

    def restart(self, time: float) -> None:
        """The train has been put somewhere else, and the clock is set to this."""
        self._zero += time - self.time
        self.time = time
        self._estimator.forget()

    def pass_beacon(self, post: float) -> None:
        self._beacon = self._line.posts.position(post)

    def odometry(self, frame: Odometry) -> Estimate | None:
        """None for a frame that is repeated or overtaken."""
        self._has_odometry, error = True, 0.0
        position = self._line.posts.position(frame.post)
        # A device that tells of no beacons is taken to know its own position.
        if self._beacon is not None:
            error = ODOMETRY_ERROR + ODOMETRY_DRIFT * abs(position - self._beacon)
        return self._reading(frame.t_ms, position, abs(frame.speed), error)

    def sentence(self, line: bytes) -> Estimate | None:
        """None for a sentence with nothing new, and for all once a device has sent ODO."""
        if self._has_odometry or (fix := self._nmea.read(line)) is None:
            return None
        t_ms, place, speed = fix
        if t_ms is None:
            return self._estimator.lost(self.time, NO_FIX)
        if place is None or (geography := self._line.geography) is None:
            return self._nothing(t_ms, NO_COORDINATES if place else NO_FIX)
        position = geography.locate(*place, *self._estimator.expected(self.time))
        if position is None:
            return self._nothing(t_ms, ELSEWHERE)
        last, self._last_fix = self._last_fix, (t_ms, position)
        if speed is None:
            if last is None or t_ms <= last[0]:
                return self._nothing(t_ms, NO_FIX)
            speed = abs(position - last[1]) * 1000 / (t_ms - last[0])
        return self._reading(t_ms, position, speed if speed > GNSS_STANDING else 0.0, GNSS_ERROR)

    @cached_property
    def _nmea(self) -> "NmeaReader":
        from advisor.link.nmea import NmeaReader

        return NmeaReader()

    def _reading(self, t_ms: int, position: float, speed: float, error: float) -> Estimate | None:
        if self._tick(t_ms, self._estimator.time_to(position, speed)):
            return self._estimator.update(Sample(self.time, position, speed, error))
        return self._estimator.lost(self.time, CLOCK_JUMPED) if self._clock.is_in_doubt else None

    def _nothing(self, t_ms: int, cause: str) -> Estimate:
        self._tick(t_ms, 0.0)
        return self._estimator.reckon(self.time, cause)

    def _tick(self, t_ms: int, unseen: float) -> bool:
        if (elapsed := self._clock.seconds(t_ms, unseen)) is not None:
            self.time = self._zero + elapsed
        return elapsed is not None
