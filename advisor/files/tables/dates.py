"""The dates in a table's columns."""

from datetime import date

from advisor.files.core.dates import readings_of
from advisor.files.tables.table import InputTable, Row

_EXAMPLE = "Write one such as 2030-01-31."


class Dates:
    """The dates of some columns. One that can only be day first, or month first, settles all."""

    def __init__(self, table: InputTable, columns: tuple[str, ...]) -> None:
        cells = {cell for column in columns for cell in table.cells(column)}
        readings = map(readings_of, cells)
        proven = {next(iter(found)) for found in readings if len(found) == 1} - {""}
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
