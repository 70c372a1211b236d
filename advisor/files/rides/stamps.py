"""The times of a ride's table: dates and times, times of day, or counts of seconds."""

import contextlib
import math
import re
from datetime import date, datetime, time
from functools import cached_property

import numpy as np

from advisor.base.units import Floats
from advisor.files.core.dates import readings_of
from advisor.files.core.limits import Range
from advisor.files.core.numbers import parse_number
from advisor.files.core.spelling import fold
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
_DATE_PARTS = ("year", "month", "day")
_FIRST_DAY = date(1970, 1, 1)
_SPREADSHEET_DAYS = (30_000, 70_000)
"""A spreadsheet's day numbers, from 1982 to 2091."""


def clock_column(table: InputTable) -> str:
    """`hour` where the time of day is split over columns, and `date` where that holds it too."""
    is_split = "hour" in table and "minute" in table
    # A column headed `seconds` is a count, unless it stands beside hours and minutes.
    if is_split and ("time" not in table or fold(table.heading("time")) == "seconds"):
        return "hour"
    return "date" if "time" not in table and len(table) and ":" in table.cell("date", 0) else "time"


def read_times(table: InputTable) -> Floats:
    """Seconds since 1970 in UTC."""
    column = clock_column(table)
    stamps = _Stamps(table, column)
    if column == "hour":
        times = stamps.dated(_of_split_clock(table))
    elif parse_number(table.cell(column, 0)) is None:
        times = np.array([stamps.seconds(row) for row in table])
    elif _is_packed_clock(table):
        counts = _counts(table)
        times = stamps.dated(counts // 10_000 * 3600 + counts // 100 % 100 * 60 + counts % 100)
    else:
        times, stamps.has_dates = _counted(table), True
    if not stamps.has_dates:
        times = np.unwrap(times % DAY, period=DAY)
    for index in np.flatnonzero((times < FIX_TIME.low) | (times > FIX_TIME.high))[:1].tolist():
        raise table.error("the time is not between 1970 and 2100. Correct it.", index, column)
    return times


def _of_split_clock(table: InputTable) -> Floats:
    parts = {"hour": 3600, "minute": 60, "second": 1, "time": 1, "millisecond": 1e-3}
    given = [column for column in parts if column in table]
    figures = [[row.number(column, Range(0, 1000)) for column in given] for row in table]
    seconds: Floats = np.array(figures) @ [parts[column] for column in given]
    return seconds


def _is_packed_clock(table: InputTable) -> bool:
    """Whether `102359` is followed by `102400`. A count of seconds has no such step."""
    if not (table.lacks_unit("time") and ("date" in table or "day" in table)):
        return False
    counts = _counts(table)
    is_clock = (counts < 240_000) & (counts // 100 % 100 < 60) & (counts % 100 < 60)
    return bool(is_clock.all() and np.ptp(counts // 100))


def _counts(table: InputTable) -> Floats:
    return np.array([row.number("time", _COUNT) for row in table])


def _counted(table: InputTable) -> Floats:
    counts = _counts(table)
    if not table.lacks_unit("time"):
        return counts
    if _SPREADSHEET_DAYS[0] < counts[0] < counts[-1] < min(counts[0] + 0.5, _SPREADSHEET_DAYS[1]):
        message = "these look like a spreadsheet's day numbers. Format them as dates with times."
        raise table.error(message, 0, "time")
    # Only one of seconds, milliseconds and so on puts a Unix time in our own century.
    return counts * next((u for u in STAMP_UNITS.values() if counts[0] * u <= FIX_TIME.high), 1.0)


class _Stamps:
    def __init__(self, table: InputTable, column: str) -> None:
        self._table, self._column, self.has_dates = table, column, False

    def dated(self, times_of_day: Floats) -> Floats:
        days = [((self._day(row) or _FIRST_DAY) - _FIRST_DAY).days for row in self._table]
        times: Floats = times_of_day + DAY * np.array(days)
        return times

    def _day(self, row: Row, column: str = "date") -> date | None:
        day = self._dates.read(row, column)
        if day is None and all(part in row for part in _DATE_PARTS):
            year, month, its_day = map(row.text, _DATE_PARTS)
            written = f"{'20' * (len(year) == 2)}{year}-{month}-{its_day}"
            if (day := readings_of(written).get("")) is None:
                raise row.error(f"{written:.40} is not a date. Correct it.", "day")
        self.has_dates |= day is not None
        return day

    def seconds(self, row: Row) -> float:
        text = row.text(self._column)
        if len(text) > len("2030-05-17"):
            with contextlib.suppress(ValueError, OverflowError):
                seconds, self.has_dates = seconds_of(datetime.fromisoformat(text)), True
                return seconds
        seconds = math.nan
        if match := _STAMP.fullmatch(text[:100]):
            day = self._day(row, self._column if match["day"] else "date")
            with contextlib.suppress(ValueError, OverflowError):
                seconds = seconds_of(datetime.combine(day or _FIRST_DAY, _time_of_day(match)))
        if math.isnan(seconds):
            raise row.error(
                f"'{text:.40}' is not a time such as 2030-05-17T10:52:00Z.", self._column
            )
        return seconds

    @cached_property
    def _dates(self) -> Dates:
        return Dates(self._table, ("time", "date"))


def _time_of_day(match: re.Match[str]) -> time:
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    return time.fromisoformat(f"{hour:02d}{match['rest']}{(match['zone'] or '').upper()}")
