"""Turns reports into estimates. One tracker follows the train, and a rival follows any readings
that it refuses, until they are seen to last."""

import math
from dataclasses import replace

from advisor.base.errors import InputError
from advisor.model.scenario import Scenario
from advisor.onboard.advice import Sample
from advisor.onboard.positioning.adhesion import Adhesion
from advisor.onboard.positioning.bounds import SpeedBounds
from advisor.onboard.positioning.dispute import Dispute
from advisor.onboard.positioning.motion import Audit, RunningDirection
from advisor.onboard.positioning.odometry import OdometerBounds
from advisor.onboard.positioning.report import Estimate, Quality, Report
from advisor.onboard.positioning.sensor import Measurement, SensorModel
from advisor.onboard.positioning.tracker import JUMPED, Tracker
from advisor.onboard.thresholds import (
    CLOCK_TOLERANCE,
    DEAD_RECKONING,
    DISPUTED_TIME,
    LONGEST_RESTART,
    MISSED_REPORTS,
    MOST_ACCELERATION,
    OFF_THE_LINE,
    POSITION_ERROR,
    POSITION_TOLERANCE,
    REACQUIRING,
    RECEIVER_ERROR,
    RECEIVER_MOVING,
    SIGMAS,
    SPEED_TOLERANCE,
    TRUSTED_ERROR,
    UNMOVED,
    UNSEEN_ACCELERATION,
)
from advisor.predict.route import TABLE_REACH, Route
from advisor.words.reasons import NO_REASON, Cause, Reason

NOISE_FLOOR = 0.5
"""Metres of unseen motion that are not worth stating."""


class Positioning:
    def __init__(self, scenario: Scenario) -> None:
        calls = scenario.timetable.calls
        self._length, self._fastest = scenario.line.length, TABLE_REACH * scenario.train.top_speed
        self._start = scenario.position(calls[0])
        self.odometry = OdometerBounds([scenario.position(call) for call in calls if call.stops])
        self._sensor: SensorModel | None = None
        self._is_fix, self._bounds = False, SpeedBounds(Adhesion(Route.of(scenario)))
        self.forget()

    def take(self, route: Route) -> None:
        """For the rail as it is now."""
        self._bounds.take(Adhesion(route))

    def forget(self) -> None:
        """The train has been put somewhere else."""
        self._tracker: Tracker | None = None
        self._rival: Tracker | None = None
        self._audit: Audit | None = None
        self._direction: RunningDirection | None = None
        self._good: Estimate | None = None
        self._last, self._raw = Estimate(0.0, self._start, 0.0), Report(math.inf)
        self._had_a_break = self._was_moving = False
        self._is_untimed = False
        """The device may have restarted since the last good reading, so nothing can be reckoned."""
        self._booted_at = math.inf
        """It is kept until a reading is new, since a frozen one does not show the new count."""
        self._has_died = False
        self._is_unproven = False
        """The feed began out on the line and has not changed since, so it may be frozen."""
        self._bounds, self._dispute = SpeedBounds(self._bounds.adhesion), Dispute()
        self._own_error = self._sensor_error = 0.0
        """The last error apart from any dispute, and the part that a sound sensor has."""
        self._began, self._origin = math.inf, 0.0
        """When the first reading came, and where the readings that are believed began."""
        self.odometry.forget()

    @property
    def patience(self) -> float:
        """Seconds without a good reading after which the position is lost."""
        return self._sensor.patience if self._sensor else DEAD_RECKONING

    def given(self, sample: Sample, is_emergency: bool) -> Estimate:
        """For a caller who does his own positioning. The sample is taken as it is."""
        time, position, speed, error = sample
        if not math.isfinite(time + position + speed + error):
            name, value = next((n, v) for n, v in sample._asdict().items() if not math.isfinite(v))
            raise InputError(f"a sample's {name} must be a finite number, not {value}")
        self._direction = self._direction or RunningDirection(time, position)
        self._direction.turns(time, position, abs(speed), max(error, POSITION_ERROR))
        self._bounds.carry(time, position, None, is_emergency)
        self._bounds.trust(abs(speed))
        return Estimate(
            time,
            position,
            abs(speed),
            error,
            is_rolling_back=self._direction.sign < 0 or speed < 0,
            has_stopped=not self._bounds.most,
        )

    def update(
        self, report: Report, handle: float | None = None, is_emergency: bool = False
    ) -> Estimate:
        """The handle, if it is known, and the emergency brake are those since the last report."""
        if self._sensor is None or report.is_fix != self._is_fix:
            self._sensor, self._is_fix = SensorModel(report), report.is_fix
        if self._is_dead(report, handle, is_emergency):
            report = replace(report, position=None, speed=None, trouble=Reason(Cause.FROZEN))
        bounds, seconds = self._bounds, max(report.time - self._raw.time, 0.0)
        is_new = self._bound_speed(report, seconds, handle, is_emergency)
        if not report.is_fix:
            is_boot_due = is_new or report.uptime is not None
            report = self._counted(report, seconds, handle, is_emergency, is_boot_due)
        if is_new or not report.speed:
            self._booted_at = math.inf
        if self._tracker is None:
            self._sensor.start_afresh()
        report = self._possible(report)
        reading, trouble = self._sensor.read(report)
        trouble = self._track(reading, self._sensor, trouble)
        if self._tracker is None:
            return self.lost(report.time, trouble or Reason(Cause.NO_FIX))
        if is_new:
            bounds.hear(self._speed_heard(self._tracker, None if is_emergency else handle))
        is_at_odds = self._is_at_odds(reading)
        estimate = self._judged(
            self._estimate(self._tracker, report, self._sensor, handle), trouble
        )
        return self.lost(report.time, Reason(Cause.AT_ODDS)) if is_at_odds else estimate

    def _bound_speed(
        self, report: Report, seconds: float, handle: float | None, is_emergency: bool
    ) -> bool:
        """Carries the speed's bounds on to a report. Returns whether it has a new reading."""
        bounds, last, self._raw = self._bounds, self._raw, report
        is_new = report.position is not None and (
            report.position != last.position or report.speed != last.speed
        )
        if report.uptime is not None:
            bounds.skip_to(report.time)
            self._is_untimed, self._booted_at = True, report.time - report.uptime
        if self._is_unproven and (is_new or is_emergency):
            self._is_unproven = False
            if not is_new:
                bounds.doubt(self._last.position)
        bounds.carry(report.time, self._last.position, handle, is_emergency)
        if is_new and not report.is_fix and self._has_woken(report, last, seconds):
            self.odometry.lose(0.0, bounds.unseen)
            bounds.wake()
        if not is_new:
            bounds.hear_nothing_new(seconds, self._last.position, handle)
        return is_new

    def _speed_heard(self, tracker: Tracker, handle: float | None) -> float:
        speed = self._raw.speed
        if speed is None and handle is not None and handle > 0:
            # A speed that comes from positions lags a train under power.
            return tracker.speed + SIGMAS * math.sqrt(tracker.filter.vv)
        return tracker.speed if speed is None or self._is_fix or speed > self._fastest else speed

    def lost(self, time: float, trouble: Reason) -> Estimate:
        """The last that was known, for a report that cannot be used at all."""
        self._had_a_break = True
        self._is_untimed |= trouble.cause is Cause.CLOCK_JUMPED
        return self._last.unmeasured(time, Quality.LOST, trouble)

    def expected(self, time: float) -> tuple[float, float]:
        """Where the train should be about now, and how many metres out that may be."""
        if (good := self._good) is None:
            return self._start, self._length
        unseen = time - good.time
        reach = 30 + 2 * good.speed + UNSEEN_ACCELERATION * unseen**2 / 2
        return good.position + good.speed * unseen, reach

    def time_to(self, position: float, speed: float) -> float:
        """How long the train must have taken from its last good reading; 0 if that is not known."""
        good = self._good
        if good is None or self._rival or good.speed + speed < 2:
            return 0.0
        if not self._is_fix:
            position = self.odometry.corrected(position + self.odometry.shift)[0]
        return min(max(2 * (position - good.position) / (good.speed + speed), 0.0), 60.0)

    def _is_dead(self, report: Report, handle: float | None, is_emergency: bool) -> bool:
        """Whether a wheel's pulses have stopped at speed, with no brake on to lock it. Its zero is
        then not believed until the train must have stopped."""
        bounds = self._bounds
        if report.speed != 0 or report.is_fix or not bounds.most:
            self._has_died = False
        elif not (self._has_died or is_emergency or handle is None or handle < 0):
            self._has_died = bounds.doubts_a_stand(report.time)
        return self._has_died

    def _has_woken(self, report: Report, last: Report, seconds: float) -> bool:
        """Whether a wheel's pulses are back after a time without. Its speed then leaps, and its
        distance does not catch up."""
        speed, position = report.speed, report.position
        if speed is None or position is None or last.speed != 0 or last.position is None:
            return False
        has_leapt = speed > MOST_ACCELERATION * seconds + SPEED_TOLERANCE
        return has_leapt and abs(position - last.position) < 2.5 * speed * seconds

    def _counted(
        self,
        report: Report,
        seconds: float,
        handle: float | None,
        is_emergency: bool,
        is_boot_due: bool,
    ) -> Report:
        """An odometer's report, with what it has failed to count put back."""
        odometry, position, speed = self.odometry, report.position, report.speed
        if position is None or speed is None:
            return report
        speed = odometry.roll(seconds, speed, self._bounds, handle, is_emergency)
        was_off = odometry.shift or odometry.lost or self._rival
        if odometry.is_set_by_beacon(position, 1.5 * speed * seconds + POSITION_TOLERANCE):
            self._dispute = Dispute()
            if was_off:
                self._tracker = self._rival = self._audit = None
        elif is_boot_due and report.time >= self._booted_at and self._tracker:
            uptime = report.time - self._booted_at
            self._carry_over_restart(self._tracker, report.time, uptime, position, speed)
        elif self._had_a_break and odometry.has_beacons:
            # A beacon in the gap may have made good what is still being added to each reading.
            ahead = position - self.expected(report.time)[0]
            if abs(ahead) < abs(ahead + odometry.shift):
                odometry.lose(0.0, max(abs(odometry.shift) - odometry.lost, 0.0))
        if not (odometry.shift or self._bounds.is_sliding):
            return report
        return replace(report, position=position + odometry.shift, speed=speed)

    def _carry_over_restart(
        self, tracker: Tracker, time: float, uptime: float, position: float, speed: float
    ) -> None:
        """A device that has restarted may count its distance anew. Then the position carries on
        from the last one, and how far the train ran while the device was off is unknown."""
        tracker.filter.predict(time, 0.0)
        behind = tracker.filter.position - position - self.odometry.shift
        spread = SIGMAS * math.sqrt(tracker.filter.xx)
        # It may have begun to count a period before its clock did.
        counted = 1.5 * speed * (uptime + self.patience / MISSED_REPORTS)
        is_from_start = abs(position - self._start) < counted + POSITION_TOLERANCE / 4
        if is_from_start or behind > POSITION_TOLERANCE + spread:
            self.odometry.lose(behind, LONGEST_RESTART * max(speed, self._bounds.most) + spread)
            self._tracker = self._rival = self._audit = None

    def _possible(self, report: Report) -> Report:
        position, speed, shift = report.position, report.speed, self.odometry.shift
        # A jump back undoes the odometer's shift, so a reading may be on the line without it.
        if position is not None and self._is_off(position) and self._is_off(position - shift):
            # A wheel's speed still tells how far the train runs meanwhile.
            speed = None if report.is_fix or (speed or 0.0) > self._fastest else speed
            return replace(report, position=None, speed=speed, trouble=Reason(Cause.OFF_THE_LINE))
        if speed is not None and speed > self._fastest:
            return replace(report, position=None, speed=None, trouble=Reason(Cause.WILD_SPEED))
        return report

    def _is_off(self, position: float) -> bool:
        return not -OFF_THE_LINE < position < self._length + OFF_THE_LINE

    def _track(self, reading: Measurement, sensor: SensorModel, trouble: Reason) -> Reason:
        """Returns what is wrong with the reading."""
        tracker, position = self._tracker, reading.position
        if tracker is not None:
            self._rival = self._rival if trouble is NO_REASON else None
            if (refusal := self._follow(tracker, reading, sensor)) is NO_REASON:
                return trouble
            # A sensor that froze at a stand comes back with the train already under way.
            is_moving = reading.speed is None or reading.speed > RECEIVER_MOVING
            reach = is_moving and self._last.unseen and self._bounds.unseen + POSITION_TOLERANCE
            if position is None or not abs(position - self._last.position) < reach:
                return refusal
        if position is not None:
            self._tracker, self._rival = Tracker(reading, position), None
            if reading.time < self._began:
                self._began, self._origin = reading.time, position
                self._is_unproven = abs(position - self._start) > POSITION_TOLERANCE
        return trouble

    def _follow(self, tracker: Tracker, reading: Measurement, sensor: SensorModel) -> Reason:
        # At a beacon, a reading may rightly jump by the odometer's drift.
        tolerance = sensor.step + (self._sensor_error if self.odometry.has_beacons else 0.0)
        noise = sensor.step + 2 * SIGMAS * sensor.noise + POSITION_ERROR * reading.is_fix
        trouble = tracker.take(reading, tolerance, noise, sensor.patience)
        if reading.position is None and self._rival:
            # A feed that moves in steps says nothing between two, so the jump still stands.
            self._rival.take(reading, tolerance, noise, sensor.patience)
            trouble = JUMPED
        elif reading.position is None or trouble is not JUMPED:
            self._rival = None
            return trouble
        elif self._rival is None or self._rival.take(reading, tolerance, noise, sensor.patience):
            self._rival = Tracker(reading, reading.position, tracker)
            # A count that has begun again tells of a restart, even if the clock does not.
            self._is_untimed |= not self._is_fix and abs(reading.position - self._start) < UNMOVED
            return trouble
        return NO_REASON if self._is_settled(tracker, self._rival, reading.time) else trouble

    def _is_settled(self, tracker: Tracker, rival: Tracker, time: float) -> bool:
        """Whether the readings after a jump have lasted. If so, the rival takes over."""
        jump, age = rival.filter.position - tracker.filter.position, rival.since - tracker.since
        spread = SIGMAS * math.sqrt(tracker.filter.xx)
        is_return = self._dispute.is_undone_by(jump, POSITION_TOLERANCE + spread)
        # A time that was rounded to the second, or a poor fix, explains a small jump of a fix.
        reach = CLOCK_TOLERANCE * tracker.speed + 3 * max(self._sensor_error, POSITION_ERROR)
        is_near = self._is_fix and abs(jump) < reach
        # The tracker's first reading may have been stale, so the wait is no longer than its age.
        wait = 0.0 if is_return else min(age, DEAD_RECKONING / 2 if is_near else REACQUIRING)
        if time < rival.since + wait:
            return False
        # A train cannot jump, so an odometer that has been counting has miscounted.
        is_miscount = not self._is_fix and abs(tracker.filter.position - self._origin) > UNMOVED
        shift = 0.0
        if is_return:
            shift, self._dispute = self._dispute.miscounted, Dispute()
        elif is_miscount:
            shift = -jump
            self._dispute.add(jump, spread, math.inf, is_believed=False)
        elif not is_near and rival.since > self._began + DEAD_RECKONING:
            until = time + DISPUTED_TIME
            if not self._is_fix and abs(jump) < UNMOVED + POSITION_TOLERANCE:
                # It may as well be a restart of the count, too soon for the clock to show.
                until, spread = math.inf, spread + POSITION_TOLERANCE + REACQUIRING * rival.speed
            self._dispute.add(jump, spread, until, is_believed=True)
        if shift:
            self.odometry.lose(shift, 0.0)
            rival.move(shift)
        if is_near or is_return or is_miscount:
            rival.since = tracker.since
        self._origin += jump + shift
        if not (self._is_fix or is_miscount or is_return):
            self.odometry.set_anew()
        self._tracker, self._rival, self._audit = rival, None, None
        return True

    def _is_at_odds(self, reading: Measurement) -> bool:
        time, position, speed = reading.time, reading.position, reading.speed
        if self._audit is None and position is not None and speed is not None:
            self._audit = Audit(time, position, speed)
        elif self._audit and speed is not None:
            beacon = self._own_error if self.odometry.has_beacons else 0.0
            speed *= -1 if self._last.is_rolling_back else 1
            self._audit.add(time, position, speed, SIGMAS * math.sqrt(reading.variance) + beacon)
        return bool(self._audit and self._audit.is_at_odds)

    def _estimate(
        self, tracker: Tracker, report: Report, sensor: SensorModel, handle: float | None
    ) -> Estimate:
        kalman, bounds, speed, drift = tracker.filter, self._bounds, tracker.speed, 0.0
        position = kalman.position if speed or tracker.has_speed else tracker.standstill.place
        filtered = position
        speed_error = noise = SIGMAS * math.sqrt(kalman.vv)
        if report.is_fix:
            error = SIGMAS * report.accuracy if report.accuracy else RECEIVER_ERROR
        else:
            position, error = self.odometry.corrected(position)
            speed_error += self.odometry.drift * speed
            drift = 0.0 if self.odometry.has_beacons else self.odometry.drift
        self._sensor_error = max(error - self.odometry.lost, SIGMAS * sensor.noise, sensor.step)
        if report.position is not None and not self._rival:
            # The filter may lag, as after a gap, so the interval covers the reading too.
            error = max(error, abs(report.position - filtered) + error / 2 * report.is_fix)
        if bounds.is_sliding:
            speed_error += max(bounds.most - speed, 0.0)
        self._own_error = max(error, SIGMAS * math.sqrt(kalman.xx), self._sensor_error)
        # Any faster, and a frozen sensor soon gives itself away by the distance that it omits.
        is_under_way = speed > RECEIVER_MOVING and tracker.has_speed
        # A train that creeps may be rolling back while it is counted forwards.
        unseen = 0.0 if is_under_way else bounds.unseen * (2 if speed else 1)
        acceleration = kalman.acceleration if speed else 0.0
        if acceleration > 0:
            # Any gain beyond what the handle and the gradient can give is the filter's noise. ETCS
            # would carry it on through the brake's whole build-up.
            most = bounds.adhesion.most_gain(position, speed, 1.0 if handle is None else handle)
            acceleration = min(acceleration, most)
        return Estimate(
            report.time,
            position,
            speed,
            self._own_error + self._dispute.error(report.time),
            speed_error,
            noise,
            acceleration,
            drift,
            tracker.is_rolling_back,
            Quality.MEASURED,
            NO_REASON,
            not (speed or bounds.most),
            max(unseen - NOISE_FLOOR, 0.0),
        )

    def _judged(self, estimate: Estimate, trouble: Reason) -> Estimate:
        """The estimate with the quality that its reading deserves."""
        tracker = self._tracker
        assert tracker
        # After a gap, one reading of zero does not prove a standstill, so it must not release the
        # brake.
        is_first_stand = self._had_a_break and not estimate.speed and self._was_moving
        self._had_a_break, self._was_moving = trouble is not NO_REASON, estimate.speed > 0
        if self._had_a_break or is_first_stand or not (self._good or tracker.knows_speed):
            estimate = self._reckoned(tracker, estimate, trouble or Reason(Cause.NO_SPEED))
        else:
            self._good, self._is_untimed = estimate, False
            if not self._is_fix:
                self.odometry.watch(estimate.time, tracker.filter.position, estimate.speed)
        self._last = estimate
        return estimate

    def _reckoned(self, tracker: Tracker, estimate: Estimate, trouble: Reason) -> Estimate:
        good, rival, time = self._good, self._rival, estimate.time
        if good is None or self._is_untimed:
            return estimate.unmeasured(time, Quality.LOST, trouble)
        unseen, patience = time - good.time, self.patience
        error = max(good.error, estimate.error if self._bounds.is_sliding else POSITION_ERROR)
        error += UNSEEN_ACCELERATION * unseen**2 / 2
        if rival and (jump := abs(rival.filter.position - tracker.filter.position)) < TRUSTED_ERROR:
            # Until the jump is settled, the interval covers both places.
            error, patience = max(error, jump + good.error), patience + REACQUIRING
            estimate = replace(estimate, speed=rival.speed)
        if unseen > patience:
            return self._last.unmeasured(time, Quality.LOST, trouble)
        # Advice allows for a likely change of the acceleration, and the driver is told the worst.
        worst = estimate.unseen + (MOST_ACCELERATION - UNSEEN_ACCELERATION) * unseen**2 / 2
        return replace(estimate, error=error, unseen=worst).unmeasured(
            time, Quality.RECKONED, trouble
        )
