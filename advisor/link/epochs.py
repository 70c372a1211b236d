"""A receiver's epochs: its time of day, and the figures that outlive the epoch they came in."""

import datetime

from advisor.link.fix import Fix
from advisor.link.messages import TIME_WRAP

DAY_MS = 86_400_000
QUALITY_LIFE_MS = 6000
"""How long an accuracy or an HDOP serves. It often follows its fix, which may come every 5 s."""


def ms_of_day(time: datetime.time) -> int:
    seconds = (time.hour * 60 + time.minute) * 60 + time.second
    return seconds * 1000 + round(time.microsecond / 1000)


def ms_between(earlier: int, later: int) -> int:
    """The shorter way round the clock. Dates are not used, since old receivers get them wrong."""
    return (later - earlier + DAY_MS // 2) % DAY_MS - DAY_MS // 2


class Recent:
    """The last value of a figure, for as long as it serves."""

    def __init__(self) -> None:
        self._value: float | None = None
        self._of_day: int | None = None

    def note(self, value: float | None, of_day: int | None) -> None:
        """With no time, the value counts from the next fix."""
        self._value, self._of_day = value, of_day

    def at(self, of_day: int) -> float | None:
        if self._of_day is None:
            self._of_day = of_day
        return self._value if abs(ms_between(self._of_day, of_day)) <= QUALITY_LIFE_MS else None


class Epochs:
    """Makes one fix for each epoch, however many reports the receiver sends of it."""

    def __init__(self) -> None:
        self.accuracy, self.hdop = Recent(), Recent()
        self.last_ms: int | None = None
        """Of the last fix given, counted on through midnight."""

    def fix(
        self,
        of_day: int | None,
        place: tuple[float, float] | None,
        speed: float | None = None,
        speed_accuracy: float | None = None,
    ) -> Fix | None:
        """None for an epoch that has had its fix."""
        # Before its first fix a receiver's clock says anything.
        if of_day is None or (place is None and self.last_ms is None):
            return Fix(None, None, None)
        if self.last_ms is None:
            self.last_ms = of_day
        elif step := ms_between(self.last_ms, of_day):
            self.last_ms += step
        else:
            return None
        t_ms, utc = self.last_ms % TIME_WRAP, of_day / 1000
        if place is None:
            return Fix(t_ms, None, None, utc=utc)
        accuracy, hdop = self.accuracy.at(of_day), self.hdop.at(of_day)
        return Fix(t_ms, place, speed, accuracy, speed_accuracy, hdop, utc)
