"""Reads a timetable's times of day, and counts the midnights between them."""

import math
import re
from datetime import date

from advisor.files.core.dates import readings_of
from advisor.files.core.record import InputRecord
from advisor.model.timetable import OPEN, Window
from advisor.words.measures import clock

DAY = 86_400
MOST_DAYS = 20
"""From a run's first date to its last. Under a month, it also settles day first or month first."""
_CALL_TIME = re.compile(
    r"(?:(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[ T]+)?"
    r"(\d{1,3})[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?",
    re.IGNORECASE,
)


def time_of_day(text: str) -> float | None:
    """The seconds of a time with no date, or None."""
    match = _CALL_TIME.fullmatch(text)
    return _seconds(match) if match and not match[1] else None


def _seconds(match: re.Match[str]) -> float:
    hours, minutes, seconds = (float(p.replace(",", ".")) for p in match.groups("0")[1:4])
    if match[5]:
        hours = hours % 12 + 12 * (match[5].lower() == "p")
    return hours * 3600 + minutes * 60 + seconds


class Timeline:
    """Takes windows in running order. A time is on the day of its date, if the dates differ.
    Otherwise one over 12 hours before the last is on a later day."""

    def __init__(self) -> None:
        self._last = 0.0
        self._not_before = -math.inf
        self._first_date: dict[str, date] = {}
        self._first_day, self._dates_differ = 0, False

    def window(self, record: InputRecord, key: str) -> Window:
        """`10:42` is that time exactly; `10:42..10:44` is a window, and either end may be empty."""
        if key not in record:
            return OPEN
        text = record.text(key)
        earliest, dots, latest = (part.strip() for part in text.partition(".."))
        window = Window(
            self._time(earliest, record, key) if earliest or not dots else -math.inf,
            self._time(latest or earliest, record, key) if latest or not dots else math.inf,
        )
        if window.latest < window.earliest:
            raise record.error(f"'{text}' ends before it starts. Put the earlier time first.", key)
        if window.latest < self._not_before:
            raise record.error(
                f"{clock(window.latest)} is earlier than the {clock(self._not_before)} before it. "
                "Correct it, or add 24 to the hours if it is on the next day.",
                key,
            )
        self._not_before = max(self._not_before, window.earliest)
        return window

    def _time(self, text: str, record: InputRecord, key: str) -> float:
        match = _CALL_TIME.fullmatch(text)
        if match is None:
            raise record.error(
                f"'{text}' is not a time. Write 10:42, 10:42:30 or a window, 10:42..10:44.", key
            )
        time = _seconds(match)
        day = max(0, math.ceil((self._last - DAY / 2 - time) / DAY))
        self._last = time + DAY * (self._dated(match[1], day, record, key) if match[1] else day)
        return self._last

    def _dated(self, text: str, likely: int, record: InputRecord, key: str) -> int:
        """The day of the run that a date is. `likely` is the day by the order of the times."""
        if not (readings := readings_of(text)):
            raise record.error(f"'{text}' is not a date. Write one such as 2030-01-31.", key)
        if not self._first_date:
            self._first_date, self._first_day = readings, likely
        spans = [
            (day - first).days
            for order, day in readings.items()
            for first_order, first in self._first_date.items()
            if order == first_order or "" in (order, first_order)
        ]
        span = min(spans, key=abs, default=MOST_DAYS + 1)
        if not 0 <= span <= MOST_DAYS:
            message = f"'{text}' is not within {MOST_DAYS} days after the first date. Correct it."
            raise record.error(message, key)
        # One date on every time is often only the day on which they were typed.
        self._dates_differ |= span > 0
        return self._first_day + span if self._dates_differ else likely
