"""Judges each reading against the last good one, so that no impossible one moves the advice."""

from typing import NamedTuple

from advisor.model.language import _, later
from advisor.model.scenario import Scenario
from advisor.model.units import KMH
from advisor.onboard.advice import Sample
from advisor.onboard.margins import POSITION_ERROR
from advisor.predict.route import TABLE_REACH

DEAD_RECKONING = 3.0
"""Seconds without a good reading after which advice is withdrawn."""
REACQUIRING = 8.0
"""Seconds for which readings that left the old track must agree before they are believed."""
HARDEST = 2.5
"""In m/s²: no train changes its speed faster."""
USUAL = 0.7
"""In m/s²: how far off its last speed an unseen train is allowed for."""
SPEED_NOISE = 5 * KMH
POSITION_NOISE = 8.0
AUDIT_TIME, AUDIT_SHARE = 5.0, 0.35
"""Over these seconds, the distance moved and that at the speeds reported agree to this share."""
OFF_THE_LINE = 1000.0
"""Metres beyond either end."""
ROLLING_BACK = 10.0
"""In m/s. Speed has no sign, so a train slower than this may be going either way."""

FROZEN = later("the sensor is frozen")
JUMPED = later("the position jumped")
WILD_SPEED = later("the speed is impossible")
AT_ODDS = later("the speed and the position disagree: check their units")
ELSEWHERE = later("the position is not on the line")


class Estimate(NamedTuple):
    sample: Sample
    trouble: str = ""
    """Why there is no usable position, in words for the driver."""
    is_reckoned: bool = False


class Estimator:
    def __init__(self, scenario: Scenario) -> None:
        self._length, self._fastest = scenario.line.length, TABLE_REACH * scenario.train.top_speed
        self._start = scenario.position(scenario.timetable.calls[0])
        self._good: Sample | None = None
        self._rival: Sample | None = None
        self._rival_since = self._run = 0.0
        self._audited: Sample | None = None
        self._is_at_odds = False

    def forget(self) -> None:
        """The train has been put somewhere else."""
        self._good = self._rival = None

    def time_to(self, position: float, speed: float) -> float:
        """How long the train must have taken from its last good reading; 0 if it was too slow."""
        good = self._good
        if good is None or good.speed + speed < 2:
            return 0.0
        return min(max(2 * (position - good.position) / (good.speed + speed), 0.0), 60.0)

    def update(self, reading: Sample) -> Estimate:
        fault = self._fault(self._good, reading)
        if fault:
            if self._rival is None or self._fault(self._rival, reading):
                self._rival_since = reading.time
            self._rival = reading
            if reading.time < self._rival_since + REACQUIRING:
                return self.reckon(reading.time, fault)
        self._audit(None if fault else self._good, reading)
        self._good, self._rival = reading, None
        return Estimate(reading, _(AT_ODDS) if self._is_at_odds else "")

    def _audit(self, last: Sample | None, reading: Sample) -> None:
        """A wrong unit is too small a step from one reading to the next, but it adds up."""
        start = self._audited
        if last and start and reading.time - last.time < DEAD_RECKONING:
            self._run += (last.speed + reading.speed) / 2 * (reading.time - last.time)
            if reading.time < start.time + AUDIT_TIME:
                return
            moved = abs(reading.position - start.position)
            play = (
                2 * POSITION_NOISE + start.error + last.error + AUDIT_SHARE * max(moved, self._run)
            )
            self._is_at_odds = abs(moved - self._run) > play
        self._audited, self._run = reading, 0.0

    def expected(self, time: float) -> tuple[float, float]:
        """Where the train should be about now, and how many metres out that may be."""
        if (good := self._good) is None:
            return self._start, OFF_THE_LINE
        unseen = time - good.time
        return good.position + good.speed * unseen, 30 + 2 * good.speed + USUAL * unseen**2 / 2

    def lost(self, time: float, cause: str) -> Estimate:
        """No advice at once, for a report that cannot even be placed in time."""
        return self.reckon(time, cause)._replace(trouble=_(cause))

    def reckon(self, time: float, cause: str) -> Estimate:
        """Carries the last good reading on at its speed, with a growing error."""
        if self._good is None:
            return Estimate(Sample(time, self._start, 0.0), _(cause))
        since, position, speed, error = self._good
        unseen = min(time - since, DEAD_RECKONING)
        error = max(error, POSITION_ERROR) + USUAL * unseen**2 / 2
        sample = Sample(time, position + speed * unseen, speed, error)
        return Estimate(sample, _(cause) if time > since + DEAD_RECKONING else "", is_reckoned=True)

    def _fault(self, last: Sample | None, reading: Sample) -> str:
        time, position, speed, _error = reading
        if not -OFF_THE_LINE < position < self._length + OFF_THE_LINE:
            return ELSEWHERE
        if speed > self._fastest:
            return WILD_SPEED
        if last is None:
            return ""
        seconds = time - last.time
        if position == last.position and speed == last.speed and speed * seconds > 0.5:
            return FROZEN
        if abs(speed - last.speed) > SPEED_NOISE + HARDEST * seconds:
            return WILD_SPEED
        run, moved = (speed + last.speed) / 2 * seconds, position - last.position
        # A beacon may take back all the error that the last reading owned up to.
        play = POSITION_NOISE + last.error + 0.25 * speed + HARDEST * seconds**2 / 4
        least = -run if max(speed, last.speed) < ROLLING_BACK else run
        return "" if least - play <= moved <= run + play else JUMPED
