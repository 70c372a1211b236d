"""The times of a ride's table: dates and times, times of day, or counts of seconds."""

import contextlib
import math
import re
from datetime import date, datetime, time
from functools import cached_property

import numpy as np

from advisor.base.units import Floats
from advisor.files.core.limits import Range
from advisor.files.core.numbers import parse_number
from advisor.files.core.times import DAY
from advisor.files.rides.points import FIX_TIME, seconds_of
from advisor.files.tables.dates import Dates
from advisor.files.tables.table import InputTable, Row

STAMP_UNITS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_COUNT = Range(0, 1e19)
_STAMP = re.compile(
    r"(?P<day>.*?[ T,])?(?P<hour>\d{1,2})(?P<rest>:\d\d(?::\d\d(?:[.,]\d+)?)?)"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:UTC|GMT)?(?P<zone>Z|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_FIRST_DAY = date(1970, 1, 1)
_SPREADSHEET_DAYS = (30_000, 70_000)
"""A spreadsheet's day numbers, from 1982 to 2091."""


def read_times(table: InputTable) -> Floats:
    """Seconds since 1970 in UTC."""
    if parse_number(table.cell("time", 0)) is not None:
        times = _counted(table)
    else:
        stamps = _Stamps(table)
        times = np.array([stamps.seconds(row) for row in table])
        if not stamps.has_dates:
            times = np.unwrap(times % DAY, period=DAY)
    for index in np.flatnonzero((times < FIX_TIME.low) | (times > FIX_TIME.high))[:1].tolist():
        raise table.error("the time is not between 1970 and 2100. Correct it.", index, "time")
    return times


def _counted(table: InputTable) -> Floats:
    counts: Floats = np.array([row.number("time", _COUNT) for row in table])
    if not table.lacks_unit("time"):
        return counts
    if _SPREADSHEET_DAYS[0] < counts[0] < counts[-1] < min(counts[0] + 0.5, _SPREADSHEET_DAYS[1]):
        message = "these look like a spreadsheet's day numbers. Format them as dates with times."
        raise table.error(message, 0, "time")
    # Only one of seconds, milliseconds and so on puts a Unix time in our own century.
    return counts * next((u for u in STAMP_UNITS.values() if counts[0] * u <= FIX_TIME.high), 1.0)


class _Stamps:
    def __init__(self, table: InputTable) -> None:
        self._table, self.has_dates = table, False

    def seconds(self, row: Row) -> float:
        text = row.text("time")
        if len(text) > len("2030-05-17"):
            with contextlib.suppress(ValueError, OverflowError):
                seconds, self.has_dates = seconds_of(datetime.fromisoformat(text)), True
                return seconds
        seconds = math.nan
        if match := _STAMP.fullmatch(text[:100]):
            day = self._dates.read(row, "time" if match["day"] else "date")
            self.has_dates |= day is not None
            with contextlib.suppress(ValueError, OverflowError):
                seconds = seconds_of(datetime.combine(day or _FIRST_DAY, _time_of_day(match)))
        if math.isnan(seconds):
            raise row.error(f"'{text:.40}' is not a time such as 2030-05-17T10:52:00Z.", "time")
        return seconds

    @cached_property
    def _dates(self) -> Dates:
        return Dates(self._table, ("time", "date"))


def _time_of_day(match: re.Match[str]) -> time:
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    return time.fromisoformat(f"{hour:02d}{match['rest']}{(match['zone'] or '').upper()}")
