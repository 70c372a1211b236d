"""A table of restrictions as daily lists, with each row's line and dates."""

from datetime import date

from advisor.files.core.hours import has_hours
from advisor.files.core.restriction import restriction_of
from advisor.files.core.source import Source
from advisor.files.tables.dates import Dates
from advisor.files.tables.restrictions import DATES, restriction_table
from advisor.model.network import Listing, Lists


def read_lists(source: Source, line: str | None) -> Lists:
    """`line` is that of rows which name none. Rows with no date of listing are the list of the
    hinted day, or else of the day on which the newest of them started."""
    table = restriction_table(source)
    dates = Dates(table, DATES)
    lists: dict[date | None, dict[Listing, None]] = {}
    for row in table:
        if "line" not in row and line is None:
            raise row.error("the row names no line. Add that column, or give --line.", "line")
        day, since, until = (dates.read(row, column) for column in DATES)
        if since and until and until < since:
            raise row.error("it ends before it starts. Correct it, or --date-order.", "to_date")
        name = row.text("line") if "line" in row else str(line)
        lists.setdefault(day, {})[Listing(name, restriction_of(row), since, until)] = None
    if timed := [row for row in table if has_hours(row)]:
        table.warn(
            f"services have no times of day, so the hours of {len(timed)} row(s) are not used: "
            "each is priced for every train of its days.",
            timed[0].index,
        )
    table.note_unread()
    if None in lists or not lists:
        undated = lists.pop(None, {})
        day = source.hints.date or max((row.since for row in undated if row.since), default=None)
        if day is None:
            raise source.error("the list does not say which day it is for. Give --date.")
        lists.setdefault(day, {}).update(undated)
    return {day: tuple(rows) for day, rows in lists.items() if day}
