"""A receiver's epochs: its time of day, and the figures that outlive the epoch they came in."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass

from advisor.link.fix import Fix
from advisor.link.messages import TIME_WRAP

DAY_MS = 86_400_000
QUALITY_LIFE_MS = 6000
"""How long an accuracy or an HDOP serves. It often follows its fix, which may come every 5 s."""
POOR_FIX = 25.0
"""Metres of standard deviation, or an HDOP. A fix that is worse is believed only from its second
epoch, since the first after a tunnel often has the HDOP of 99.99 that stood for no fix."""
_LEAP_SECOND = re.compile(r"(^|[T ])(23:?59:?)60")


def ms_of_day(text: str, parse: Callable[[str], datetime.time]) -> int:
    """`parse` need not know of leap seconds. In one, the result is over a day."""
    text, leaps = _LEAP_SECOND.subn(r"\g<1>\g<2>59", text)
    time = parse(text)
    seconds = (time.hour * 60 + time.minute) * 60 + time.second + leaps
    return seconds * 1000 + min(round(time.microsecond / 1000), 999)


def ms_between(earlier: int, later: int) -> int:
    """The shorter way round the clock. Dates are not used, since old receivers get them wrong."""
    day = DAY_MS + 1000 * (max(earlier, later) >= DAY_MS)
    return (later - earlier + day // 2) % day - day // 2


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


@dataclass
class _Epoch:
    """What the reports of one time have said so far."""

    of_day: int
    had_no_fix: bool = False
    has_fix: bool = False
    is_poor: bool = False


class Epochs:
    """Makes one fix for each epoch, however many reports the receiver sends of it. Only a fix that
    follows a report of none makes a second."""

    def __init__(self) -> None:
        self.accuracy, self.hdop = Recent(), Recent()
        self.last_ms: int | None = None
        """Of the last epoch, counted on through midnight."""
        self._now = self._before = _Epoch(0)

    def fix(
        self,
        of_day: int | None,
        place: tuple[float, float] | None,
        speed: float | None = None,
        speed_accuracy: float | None = None,
    ) -> Fix | None:
        """None for a report that adds nothing to its epoch."""
        # Before its first fix a receiver's clock says anything.
        if of_day is None or (place is None and self.last_ms is None):
            return Fix(None, None, None)
        if self.last_ms is None:
            self.last_ms, self._now = of_day, _Epoch(of_day)
        elif step := ms_between(self._now.of_day, of_day):
            self.last_ms, self._before, self._now = self.last_ms + step, self._now, _Epoch(of_day)
        now, before, utc = self._now, self._before, of_day / 1000
        if now.has_fix:
            return None
        # If the last epoch's fix came after a report of none, so may this one's.
        is_none_held = before.had_no_fix and before.has_fix
        if place is not None:
            accuracy, hdop = self.accuracy.at(of_day), self.hdop.at(of_day)
            now.is_poor = (accuracy or hdop or 0.0) > POOR_FIX
            if before.is_poor or not now.is_poor:
                now.has_fix = True
                # A time that is repeated would be taken for a repeated report.
                later = now.had_no_fix and not is_none_held
                t_ms, utc = (self.last_ms + later) % TIME_WRAP, (of_day + later) / 1000
                return Fix(t_ms, place, speed, accuracy, speed_accuracy, hdop, utc)
        is_news, now.had_no_fix = not (now.had_no_fix or is_none_held), True
        return Fix(self.last_ms % TIME_WRAP, None, None, utc=utc) if is_news else None
