"""Rows as the bytes of a CSV file."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""

    def cell(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA) else value

    text = io.StringIO()
    csv.writer(text).writerows(map(cell, row) for row in rows)
    return text.getvalue().encode()


def records_csv(records: Sequence[Mapping[str, object]]) -> bytes:
    """A column for each key that any record has, unless it holds a list or a record."""
    cells = (cell for record in records for cell in record.items())
    keys = list(dict.fromkeys(key for key, value in cells if not isinstance(value, list | dict)))
    return csv_bytes([keys, *([record.get(key) for key in keys] for record in records)])
