"""Finds the spells of a run in which a fault is not the driver's doing.

A surprise is anything that the advice could not tell him of in good time: a new restriction, a
worse rail, a sensor that fails or misleads. It excuses him for as long as it takes to react, and
then for as long as the train is hard pressed and he brakes as he is told.
"""

import math

from advisor.base.units import KMH
from advisor.model.kinds import kind_of
from advisor.model.regime import Regime
from advisor.model.train import Train
from advisor.onboard.advice import Status
from advisor.onboard.margins import UNDER_LIMIT
from advisor.onboard.positioning.report import EstimatedSample, Quality
from advisor.onboard.thresholds import POSITION_ERROR, TRUSTED_ERROR
from advisor.run.state import Moment

FAIR_REACTION = 5.0
"""Seconds that a driver is given to answer, besides the wait for the next report."""
NEW_WARNING = 1.0
"""Seconds, or one report of a slower feed. A frozen sensor can bring on a warning this long before
it is seen to be frozen."""
LOST_REPORTS = 1.0
"""Seconds by which a gap between reports must outlast the usual one, to count as a surprise."""
HARD_HANDLE, HEEDED = -0.75, 0.3
"""Advice for more brake than the first is urgent, and a handle within the second answers it."""
SLOW_FEED = 1.2
"""Seconds between reports, beyond which a train can gain speed before its driver sees that."""
UNSEEN_FALL = 0.004
MISREAD_SPEED = 1 * KMH


class Surprises:
    """A listener for a session's moments."""

    def __init__(self, train: Train) -> None:
        self.spells: list[tuple[float, float]] = []
        """When each began and ended."""
        self._settling = kind_of(train).settling_time + 2 * train.brakes.build_up
        self._last: Moment | None = None
        self._period, self._until, self._heeded_at = math.inf, -math.inf, 0.0
        self._is_expected, self._unwarned_at = False, 0.0

    def expect_one(self) -> None:
        """For a change that no moment shows, such as one of the train's load."""
        self._is_expected = True

    def observe(self, moment: Moment) -> None:
        time, last, self._last = moment.sample.time, self._last or moment, moment
        if (seconds := time - last.sample.time) > 0:
            self._period = min(self._period, seconds)
        elif seconds < 0:
            # Unless the clock has only now been set, a leg is being driven again.
            if last.advice.now.regime is not Regime.NONE:
                self.spells = [spell for spell in self.spells if spell[1] < time]
            self._until, last = -math.inf, moment
        is_open = last.sample.time <= self._until
        if last is moment or last.advice.status < Status.WARNING:
            self._unwarned_at = time
        # A driver who has long been warned is not excused by what comes after.
        is_heedless = time > self._unwarned_at + max(NEW_WARNING, self._period)
        if self._is_surprise(moment, last, seconds) and (is_open or not is_heedless):
            self._heeded_at = time
            if not is_open:
                self.spells.append((last.sample.time, time))
        elif not is_open or not self._is_still_excused(moment):
            return
        self._until = time + self._reaction + self._settling
        self.spells[-1] = self.spells[-1][0], self._until

    @property
    def _reaction(self) -> float:
        return FAIR_REACTION + 2 * min(self._period, FAIR_REACTION)

    def _is_surprise(self, moment: Moment, last: Moment, seconds: float) -> bool:
        sample, before, truth = moment.sample, last.sample, moment.truth
        position, speed, error = sample.position, sample.speed, sample.error
        is_expected, self._is_expected = self._is_expected, False
        run = (before.speed + speed) / 2 * seconds
        return (
            is_expected
            or (isinstance(sample, EstimatedSample) and not _is_measured(sample))
            or (moment is last and truth.speed > 0)
            or moment.scenario is not last.scenario
            or bool(moment.dangers is not last.dangers and moment.dangers.keys() - last.dangers)
            or seconds > self._period + LOST_REPORTS
            or (seconds > SLOW_FEED and speed > before.speed + UNDER_LIMIT)
            or not error <= min(before.error + POSITION_ERROR, TRUSTED_ERROR)
            or abs(position - before.position - run) > POSITION_ERROR
            or abs(truth.position - position) > error + POSITION_ERROR
            or meets_slope_unseen(moment)
            or abs(truth.speed - speed) > MISREAD_SPEED
        )

    def _is_still_excused(self, moment: Moment) -> bool:
        """Whether the train is hard pressed, and the driver has not ignored that for too long."""
        advice, time = moment.advice, moment.sample.time
        wanted = 0.0 if advice.handle is None else advice.handle
        is_urged = advice.status >= Status.WARNING or wanted <= HARD_HANDLE
        if not is_urged or not moment.has_handle or moment.handle <= wanted + HEEDED:
            self._heeded_at = time
        elif advice.status < Status.INTERVENTION and time > self._heeded_at + self._reaction:
            self._until = time
            self.spells[-1] = self.spells[-1][0], time
            return False
        is_braking_hard = wanted <= HARD_HANDLE and advice.now.regime is Regime.BRAKE
        return advice.status >= Status.OVERSPEED or is_braking_hard


def _is_measured(sample: EstimatedSample) -> bool:
    return sample.estimate is None or sample.estimate.quality is Quality.MEASURED


def meets_slope_unseen(moment: Moment) -> bool:
    """Whether the position is so far out that the train is on another gradient than it seems."""
    seen, true = moment.sample.position, moment.truth.position
    if abs(seen - true) < POSITION_ERROR:
        return False
    grade, length = moment.scenario.line.grade.lookup, moment.scenario.train.length
    return grade.mean_under(length, seen, 0.0) - grade.mean_under(length, true, 0.0) > UNSEEN_FALL
