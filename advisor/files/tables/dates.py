"""Dates as people and spreadsheets write them."""

import re
from datetime import date
from functools import lru_cache

from advisor.files.spelling import fold
from advisor.files.tables.table import Row, Table

_MONTHS = "jan feb|fev mar apr|abr may|mai jun jul aug|ago sep|set oct|out nov dec|dez".split()  # noqa: SIM905
_TIME = re.compile(r"[ T,]+\d{1,2}:\d\d.*")
_EXAMPLE = "Write one such as 2030-01-31."


class Dates:
    """The dates of some columns. One that can only be day first, or month first, settles all."""

    def __init__(self, table: Table, columns: tuple[str, ...]) -> None:
        cells = {cell for column in columns for cell in table.cells(column)}
        proven = {next(iter(found)) for cell in cells if len(found := readings_of(cell)) == 1} - {
            ""
        }
        self._order = table.source.hints.date_order or (proven.pop() if len(proven) == 1 else None)

    def check(self, row: Row, column: str) -> dict[str, date]:
        if column not in row:
            return {}
        if not (readings := readings_of(row.text(column))):
            raise row.error(f"'{row.text(column):.40}' is not a date. {_EXAMPLE}", column)
        return readings

    def read(self, row: Row, column: str) -> date | None:
        readings = self.check(row, column)
        if self._order in readings:
            return readings[self._order]
        if len(set(readings.values())) > 1:
            text = row.text(column)
            raise row.error(f"'{text}' may be day or month first. Give --date-order.", column)
        return next(iter(readings.values()), None)


@lru_cache(4096)
def readings_of(cell: str) -> dict[str, date]:
    """By order: `dmy`, `mdy`, or empty where the spelling itself says."""
    parts = [part for part in fold(_TIME.sub("", cell)).split("_") if part != "de"]
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3:
        return {}
    a, b, c = parts
    if len(a) == 4 and a.isdigit():
        candidates = {"": (a, b, c)}
    elif a.isdigit() and b.isdigit():
        candidates = {"dmy": (c, b, a), "mdy": (c, a, b)}
    else:
        candidates = {"": (c, b, a) if a.isdigit() else (c, a, b)}
    return {order: day for order, parts_ in candidates.items() if (day := _date(*parts_))}


def _date(year: str, month: str, day: str) -> date | None:
    named = [n for n, names in enumerate(_MONTHS, 1) if month[:3] in names.split("|")]
    try:
        return date(
            int(year) + 2000 * (len(year) == 2), named[0] if named else int(month), int(day)
        )
    except (ValueError, OverflowError):
        return None
