"""Keeps the track of the train, and a rival for the readings that it refuses."""

import math
from dataclasses import replace

from advisor.base.errors import InputError
from advisor.model.scenario import Scenario
from advisor.onboard.advice import Sample
from advisor.onboard.positioning.motion import Audit, Way
from advisor.onboard.positioning.odometry import Odometry
from advisor.onboard.positioning.report import Estimate, Quality, Report
from advisor.onboard.positioning.sensor import Reading, Sensor
from advisor.onboard.positioning.track import JUMPED, Track
from advisor.onboard.thresholds import (
    CLOCK_PLAY,
    DEAD_RECKONING,
    OFF_THE_LINE,
    POSITION_ERROR,
    REACQUIRING,
    RECEIVER_ERROR,
    SIGMAS,
    TRUSTED_ERROR,
    USUAL,
)
from advisor.predict.route import TABLE_REACH
from advisor.words.reasons import NO_REASON, Cause, Reason


class Positioning:
    def __init__(self, scenario: Scenario) -> None:
        calls = scenario.timetable.calls
        self._length, self._fastest = scenario.line.length, TABLE_REACH * scenario.train.top_speed
        self._start = scenario.position(calls[0])
        self.odometry = Odometry([scenario.position(call) for call in calls if call.stops])
        self._sensor: Sensor | None = None
        self._is_fix = False
        self.forget()

    def forget(self) -> None:
        """The train has been put somewhere else."""
        self._track: Track | None = None
        self._rival: Track | None = None
        self._audit: Audit | None = None
        self._way: Way | None = None
        self._good: Estimate | None = None
        self._last, self._had_a_break = Estimate(0.0, self._start, 0.0), False
        self._was_moving = False
        self.odometry.forget()

    @property
    def patience(self) -> float:
        """Seconds without a good reading after which the position is lost."""
        return self._sensor.patience if self._sensor else DEAD_RECKONING

    def given(self, sample: Sample) -> Estimate:
        """For a caller who does his own positioning. The sample is taken as it is."""
        time, position, speed, error = sample
        if not math.isfinite(time + position + speed + error):
            name, value = next((n, v) for n, v in sample._asdict().items() if not math.isfinite(v))
            raise InputError(f"a sample's {name} must be a finite number, not {value}")
        self._way = self._way or Way(time, position)
        self._way.turns(time, position, abs(speed), max(error, POSITION_ERROR))
        is_rolling_back = self._way.sign < 0 or speed < 0
        return Estimate(time, position, abs(speed), error, is_rolling_back=is_rolling_back)

    def update(self, report: Report) -> Estimate:
        if self._sensor is None or report.is_fix != self._is_fix:
            self._sensor, self._is_fix = Sensor(report), report.is_fix
        reading, trouble = self._sensor.read(self._possible(report))
        if self._track:
            self._rival = self._rival if trouble is NO_REASON else None
            if (refusal := self._follow(self._track, reading, self._sensor)) is not NO_REASON:
                trouble = refusal
        elif reading.position is not None:
            self._track = Track(reading, reading.position)
        if self._track is None:
            return self.lost(report.time, trouble or Reason(Cause.NO_FIX))
        is_at_odds = self._is_at_odds(reading)
        estimate = self._estimate(self._track, report, self._sensor)
        # After a break, nothing before it bears out a first stand, and a brake may hang on that.
        is_unproven = self._had_a_break and not estimate.speed and self._was_moving
        self._had_a_break, self._was_moving = trouble is not NO_REASON, estimate.speed > 0
        if self._had_a_break or is_unproven or not (self._good or self._track.knows_speed):
            estimate = self._reckoned(estimate, trouble or Reason(Cause.NO_SPEED))
        else:
            self._good = estimate
            if not report.is_fix:
                self.odometry.watch(report.time, self._track.filter.position, estimate.speed)
        self._last = estimate
        return self.lost(report.time, Reason(Cause.AT_ODDS)) if is_at_odds else estimate

    def lost(self, time: float, trouble: Reason) -> Estimate:
        """The last that was known, for a report that cannot even be placed in time."""
        self._had_a_break = True
        return replace(self._last, time=time, quality=Quality.LOST, trouble=trouble)

    def expected(self, time: float) -> tuple[float, float]:
        """Where the train should be about now, and how many metres out that may be."""
        if (good := self._good) is None:
            return self._start, self._length
        unseen = time - good.time
        return good.position + good.speed * unseen, 30 + 2 * good.speed + USUAL * unseen**2 / 2

    def time_to(self, position: float, speed: float) -> float:
        """How long the train must have taken from its last good reading; 0 if it was too slow."""
        good = self._good
        if good is None or good.speed + speed < 2:
            return 0.0
        if not self._is_fix:
            position = self.odometry.corrected(position)[0]
        return min(max(2 * (position - good.position) / (good.speed + speed), 0.0), 60.0)

    def _possible(self, report: Report) -> Report:
        position, speed = report.position, report.speed
        if position is not None and not -OFF_THE_LINE < position < self._length + OFF_THE_LINE:
            return replace(report, position=None, speed=None, trouble=Reason(Cause.OFF_THE_LINE))
        if speed is not None and speed > self._fastest:
            return replace(report, position=None, speed=None, trouble=Reason(Cause.WILD_SPEED))
        return report

    def _follow(self, track: Track, reading: Reading, sensor: Sensor) -> Reason:
        # A beacon may take back all the error that the odometer had owned up to.
        play = sensor.step + (self._last.error if self.odometry.has_beacons else 0.0)
        noise = sensor.step + 2 * SIGMAS * sensor.noise + POSITION_ERROR * reading.is_fix
        trouble = track.take(reading, play, noise, sensor.patience)
        if reading.position is None and self._rival:
            # Between two steps of a position that has jumped, it has still jumped.
            self._rival.take(reading, play, noise, sensor.patience)
            trouble = JUMPED
        elif reading.position is None or trouble is not JUMPED:
            self._rival = None
            return trouble
        elif self._rival is None or self._rival.take(reading, play, noise, sensor.patience):
            self._rival = Track(reading, reading.position, track)
            return trouble
        # A track that began with a stale fix has no claim to be believed for longer than it held.
        needed = min(self._rival.since - track.since, REACQUIRING)
        if is_near := self._is_near(track, self._rival):
            needed = min(needed, DEAD_RECKONING / 2)
        if reading.time < self._rival.since + needed:
            return trouble
        if is_near:
            self._rival.since = track.since
        self._track, self._rival = self._rival, None
        return NO_REASON

    def _is_near(self, track: Track, rival: Track) -> bool:
        """Whether a rounded time or a poor fix explains the jump between them."""
        error = max(self._good.error if self._good and self._is_fix else 0.0, POSITION_ERROR)
        offset = abs(rival.filter.position - track.filter.position)
        return offset < CLOCK_PLAY * track.speed + 3 * error

    def _is_at_odds(self, reading: Reading) -> bool:
        time, position, speed = reading.time, reading.position, reading.speed
        if self._audit is None and position is not None and speed is not None:
            self._audit = Audit(time, position, speed)
        elif self._audit and speed is not None:
            beacon = self._last.error if self.odometry.has_beacons else 0.0
            speed *= -1 if self._last.is_rolling_back else 1
            self._audit.add(time, position, speed, SIGMAS * math.sqrt(reading.variance) + beacon)
        return bool(self._audit and self._audit.is_at_odds)

    def _estimate(self, track: Track, report: Report, sensor: Sensor) -> Estimate:
        kalman, speed, drift = track.filter, track.speed, 0.0
        position, scale_error = kalman.position, 0.0
        noise = SIGMAS * math.sqrt(kalman.vv)
        if not (speed or track.has_speed):
            position = track.standstill.place
        if report.is_fix:
            error = SIGMAS * report.accuracy if report.accuracy else RECEIVER_ERROR
        else:
            position, error = self.odometry.corrected(position)
            drift = self.odometry.drift
            scale_error, drift = drift * speed, 0.0 if self.odometry.has_beacons else drift
        error = max(error, SIGMAS * max(math.sqrt(kalman.xx), sensor.noise), sensor.step)
        acceleration = kalman.acceleration if speed else 0.0
        return Estimate(
            report.time,
            position,
            speed,
            error,
            noise + scale_error,
            noise,
            acceleration,
            drift,
            track.is_rolling_back,
        )

    def _reckoned(self, estimate: Estimate, trouble: Reason) -> Estimate:
        good, track = self._good, self._track
        if good is None or track is None:
            return replace(estimate, quality=Quality.LOST, trouble=trouble)
        unseen, patience, rival = estimate.time - good.time, self.patience, self._rival
        error = max(good.error, POSITION_ERROR) + USUAL * unseen**2 / 2
        if rival and (offset := abs(rival.filter.position - track.filter.position)) < TRUSTED_ERROR:
            # One of the two is right, so an interval that holds both serves until that is settled.
            error, patience = max(error, offset + good.error), patience + REACQUIRING
            estimate = replace(estimate, speed=rival.speed)
        if unseen > patience:
            return replace(self._last, time=estimate.time, quality=Quality.LOST, trouble=trouble)
        return replace(estimate, error=error, quality=Quality.RECKONED, trouble=trouble)
