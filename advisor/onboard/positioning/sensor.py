"""Learns a feed's habits: its rate, its noise, and positions that come in steps."""

import math
from collections import deque
from dataclasses import replace

from advisor.onboard.positioning.report import Report
from advisor.onboard.thresholds import DEAD_RECKONING, MISSED_REPORTS, SIGMAS, SLOWEST_FEED
from advisor.words.reasons import NO_REASON, Cause, Reason

RECEIVER_WANDER = 0.1
"""In m²/s: a fix strays by a metre or two in half a minute."""
_MEMORY = 30
"""Readings over which noise is averaged."""
_FORESEEN = 2.5
"""Seconds between readings beyond which the train's own changes of speed would pass for noise."""
_STEPS_UNSEEN, _LARGEST_STEP = 1.5, 100.0
"""A position is stuck once the train has run this many of its steps without a change in it. While
the speed still changes, the train must also have run these metres."""


class Measurement:
    """What is new in a report, with the weight that it deserves."""

    def __init__(
        self,
        report: Report,
        position: float | None,
        variance: float,
        speed: float | None,
        speed_variance: float,
    ) -> None:
        self.time, self.is_fix = report.time, report.is_fix
        self.position, self.variance = position, variance
        self.speed, self.speed_variance = speed, speed_variance
        self.wander = RECEIVER_WANDER if report.is_fix else 0.0


class Scatter:
    """The variance of a quantity's noise: what a polynomial through its last values cannot foresee.

    It does not use the filter, so an error in either cannot reinforce itself through the other.
    """

    def __init__(self, points: int, guess: float, least: float) -> None:
        self.variance, self._least, self._count = guess**2, least**2, 1
        self._points = points
        self._times: list[float] = []
        self._values: list[float] = []

    def add(self, time: float, value: float) -> None:
        times, values = self._times, self._values
        if times and time <= times[-1]:
            return
        if len(times) == self._points:
            miss, gain = value, 1.0
            for i in range(self._points):
                then, known, weight = times[i], values[i], 1.0
                for other in times:
                    if other != then:
                        weight *= (time - other) / (then - other)
                miss, gain = miss - weight * known, gain + weight * weight
            # A jump is no noise, so one reading can do only so much.
            found = min(miss * miss / gain, SIGMAS**2 * self.variance)
            if time - times[0] < self._points * _FORESEEN:
                self._count = min(self._count + 1, _MEMORY)
                self.variance += (found - self.variance) / self._count
                self.variance = max(self.variance, self._least)
            del times[0], values[0]
        times.append(time)
        values.append(value)


class SensorModel:
    def __init__(self, first: Report) -> None:
        self._positions = Scatter(3, 3.0 if first.is_fix else 0.5, 0.05)
        self._speeds = Scatter(2, 0.2 if first.is_fix else 0.05, 0.02)
        self._periods: deque[float] = deque(maxlen=5)
        self._changes: deque[tuple[float, bool]] = deque(maxlen=3)
        self._last = replace(first, position=None)
        self._changed_at, self._between_changes, self._run_since = first.time, 0.0, 0.0
        self._was_repeated, self._same_for = False, 0.0
        self.patience = DEAD_RECKONING
        """Seconds without a good reading after which the position is lost."""
        self.noise = math.sqrt(self._positions.variance)
        """Of a position, as a standard deviation."""
        self.step = 0.0
        """Metres from one position to the next, if the feed holds each for several reports."""

    def start_afresh(self) -> None:
        """Its next position is news, even if it is the same as the last."""
        self._last = replace(self._last, position=None)

    def read(self, report: Report) -> tuple[Measurement, Reason]:
        """A repeated position is no news: it is a step not yet made, a stale fix or a frozen
        sensor."""
        time, position, speed = report.time, report.position, report.speed
        last, trouble = self._last, report.trouble
        if (seconds := time - last.time) > 0:
            self._note_period(seconds)
        self._last = replace(report, position=last.position) if position is None else report
        # Where the train has just come to a stand is news, since the filter may have run past it.
        has_halted = speed == 0 and bool(last.speed) and not self.step
        if position is not None and position != last.position:
            self._note_change(time, position, last.position)
        elif position is not None and speed is None:
            # With no speed to go by, a step that is overdue says that the train has stopped.
            self._was_repeated = True
            is_overdue = time > self._changed_at + _STEPS_UNSEEN * self._between_changes
            position = position if is_overdue else None
        elif position is not None and speed is not None and not has_halted:
            self._was_repeated |= speed > 0
            self._run_since += speed * seconds
            self._same_for = self._same_for + seconds if 0 < speed == last.speed else 0.0
            position, trouble = None, self._stuck()
            speed = None if trouble else speed
        if speed:
            self._speeds.add(time, speed)
        variance, speed_variance = self._positions.variance, self._speeds.variance
        if report.accuracy:
            # Most of a receiver's error changes too slowly to hide the speed in its positions.
            variance = max(variance, (report.accuracy * (0.1 if speed is None else 1.0)) ** 2)
        if speed is None:
            variance = max(variance, (self.step / 10) ** 2)
        if report.speed_accuracy:
            speed_variance = max(speed_variance, report.speed_accuracy**2)
        return Measurement(report, position, variance, speed, speed_variance), trouble

    def _note_period(self, seconds: float) -> None:
        self._periods.append(seconds)
        # One more short period cannot raise the median above the least patience.
        if self.patience > DEAD_RECKONING or MISSED_REPORTS * seconds > DEAD_RECKONING:
            period = sorted(self._periods)[(len(self._periods) - 1) // 2]
            self.patience = max(DEAD_RECKONING, MISSED_REPORTS * min(period, SLOWEST_FEED))

    def _note_change(self, time: float, position: float, before: float | None) -> None:
        self._positions.add(time, position)
        self.noise = math.sqrt(self._positions.variance)
        if before is not None:
            self._changes.append((abs(position - before), self._was_repeated))
            if self.step or self._was_repeated:
                is_stepped = sum([was_held for _size, was_held in self._changes]) > 1
                self.step = min(self._changes)[0] if is_stepped else 0.0
        self._between_changes, self._changed_at = time - self._changed_at, time
        self._run_since, self._same_for, self._was_repeated = 0.0, 0.0, False

    def _stuck(self) -> Reason:
        """A feed that has yet to move may come in large steps, so it is given more time."""
        most = _STEPS_UNSEEN * self.step + 0.5
        if self._same_for <= (0.0 if self._changes else self.patience / 2):
            most = max(most, _LARGEST_STEP)
        return Reason(Cause.FROZEN) if self._run_since > most else NO_REASON
