"""The hours in which a restriction is in force, in seconds after the midnight before a run."""

import math
import re
from datetime import date

from advisor.files.core.record import InputRecord
from advisor.files.core.times import DAY, time_of_day
from advisor.model.timetable import Window

HOUR_KEYS = ("hours", "from_time", "to_time")
_RUN_DAYS = range(-1, 22)
"""Of the run, on which daily hours may matter."""
_BETWEEN = re.compile(r"\s*(?:\.\.|[-–—]|\bto\b)\s*")
_AFTER_A_DATE = re.compile(r"[ T,]+(\d{1,2}:\d\d.*)")


def has_hours(record: InputRecord) -> bool:
    dated = (record.text(key) for key in ("from_date", "to_date") if key in record)
    # A spreadsheet may write midnight after a plain date.
    times = (match[1] for text in dated if (match := _AFTER_A_DATE.search(text)))
    return any(key in record for key in HOUR_KEYS) or any(time.strip("0:.") for time in times)


def hours_of(
    record: InputRecord,
    day: date | None = None,
    first: date | None = None,
    last: date | None = None,
) -> tuple[Window, ...] | None:
    """None for all day. `day` is the run's, and `first` and `last` the restriction's own dates."""
    if not has_hours(record):
        return None
    begins, ends = -math.inf, math.inf
    if day and first:
        begins = (first - day).days * DAY + (_time_after(record, "from_date") or 0.0)
    if day and last:
        time = _time_after(record, "to_date")
        ends = (last - day).days * DAY + (DAY if time is None else time)
    if ends < begins:
        raise record.error("it ends before it starts. Correct it, or --date-order.", "to_date")
    if (daily := _daily(record)) is None:
        return (Window(begins, ends),) if day else None
    spells = (Window(daily.earliest + n * DAY, daily.latest + n * DAY) for n in _RUN_DAYS)
    # A night that starts on the last day runs on into the next.
    return tuple(spell for spell in spells if begins <= spell.earliest < ends)


def _daily(record: InputRecord) -> Window | None:
    if "hours" in record:
        for key in HOUR_KEYS[1:]:
            if key in record:
                raise record.error("the hours are given twice. Remove this or 'hours'.", key)
        texts, keys = _BETWEEN.split(record.text("hours")), ("hours", "hours")
        if len(texts) != 2:
            raise record.error("give a start and an end, such as 22:00-05:00.", "hours")
    elif any(key in record for key in HOUR_KEYS):
        texts, keys = [record.text(key) for key in HOUR_KEYS[1:]], HOUR_KEYS[1:]
    else:
        return None
    start, end = (_time(text, record, key) for text, key in zip(texts, keys, strict=True))
    return Window(start, end + DAY * (end <= start))


def _time_after(record: InputRecord, key: str) -> float | None:
    match = _AFTER_A_DATE.search(record.text(key)) if key in record else None
    return _time(match[1], record, key) if match else None


def _time(text: str, record: InputRecord, key: str) -> float:
    if (time := time_of_day(text)) is None or time > DAY:
        raise record.error(f"'{text:.40}' is not a time of day. Write one such as 22:00.", key)
    return time
