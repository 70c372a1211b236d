"""Reads a timetable's times of day, and counts the midnights between them."""

import math
import re

from advisor.files.record import Record
from advisor.model.timetable import OPEN, Window
from advisor.model.units import clock

DAY = 86_400
# A spreadsheet may put a date before a time. The order of the times tells the day well enough.
_TIME = re.compile(
    r"(?:\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}[ T]+)?"
    r"(\d{1,3})[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?",
    re.IGNORECASE,
)


class Timeline:
    """Takes windows in running order. A time over 12 hours before the last is on a later day."""

    def __init__(self) -> None:
        self._last = 0.0
        self._not_before = -math.inf

    def window(self, record: Record, key: str) -> Window:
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

    def _time(self, text: str, record: Record, key: str) -> float:
        match = _TIME.fullmatch(text)
        if match is None:
            raise record.error(
                f"'{text}' is not a time. Write 10:42, 10:42:30 or a window, 10:42..10:44.", key
            )
        hours, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0")[:3])
        if match[4]:
            hours = hours % 12 + 12 * (match[4].lower() == "p")
        time = hours * 3600 + minutes * 60 + seconds
        self._last = time + DAY * max(0, math.ceil((self._last - DAY / 2 - time) / DAY))
        return self._last
