"""Sets the timetable's clock against the device's."""

import math

from advisor.onboard.advisor import Advisor
from advisor.onboard.journey.states import Event, JourneyState
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.words.language import _
from advisor.words.measures import clock

HOUR, DAY = 3600.0, 86_400.0


class TimetableClock:
    """With a `utc_offset` in hours it is the receiver's. Otherwise it reads `start_time` at the
    first report, or if that is 0, whatever makes the train on time where it is found."""

    def __init__(self, advisor: Advisor, start_time: float, utc_offset: float | None) -> None:
        self._advisor, self._utc_offset = advisor, utc_offset
        self._zero, self._is_free = start_time, start_time == 0
        self.elapsed, self._is_set = 0.0, False
        """Seconds from the first report."""
        self.remark = ""
        """What the user should be told once of the clock, from when it is set."""

    def restart(self, time: float) -> None:
        self._zero = time - self.elapsed

    def timed(self, estimate: Estimate, utc: float | None) -> Estimate:
        """The same estimate, in seconds since the start of the timetable."""
        self.elapsed = estimate.time
        if not self._is_set and estimate.quality is not Quality.LOST:
            self._set(estimate, utc)
        return estimate.at(self._zero + estimate.time)

    def _set(self, estimate: Estimate, utc: float | None) -> None:
        advisor = self._advisor
        number, event = advisor.journey.locate(estimate)
        self._is_set = event is not None or advisor.journey.state is not JourneyState.JOINING
        if self._utc_offset is not None and utc is not None:
            self._zero = self._since_start(utc + self._utc_offset * HOUR) - estimate.time
            return
        if event is None:
            return
        position = estimate.position if event is Event.FOUND_RUNNING else -math.inf
        on_time = advisor.itinerary.on_time_at(number, position, estimate.speed)
        if self._is_free:
            self._zero = on_time - estimate.time
        if self._utc_offset is not None:
            self.remark = _("This device has no time of day, so --utc-offset does nothing")
        elif utc is not None and advisor.scenario.timetable.has_times:
            self.remark = self._implied(utc, on_time)

    def _since_start(self, time_of_day: float) -> float:
        """On the day that is nearest to the middle of the run."""
        itinerary = self._advisor.itinerary
        middle = itinerary.due(len(itinerary.booked_legs) - 1) / 2
        off = time_of_day - itinerary.scenario.timetable.start - middle
        return middle + (off + DAY / 2) % DAY - DAY / 2

    def _implied(self, utc: float, on_time: float) -> str:
        late = self._since_start(utc) - on_time
        hours = -round(late / HOUR)
        late += hours * HOUR
        hours = (hours + 11) % 24 - 11
        fields = {"utc": clock(utc), "hours": hours, "seconds": round(abs(late))}
        if late >= 0:
            return _(
                "It is {utc} UTC: --utc-offset {hours} would make us {seconds} s late", **fields
            )
        return _("It is {utc} UTC: --utc-offset {hours} would make us {seconds} s early", **fields)
