"""A table's cells by column, read as checked values."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from advisor.files.limits import Range
from advisor.files.source import Source
from advisor.files.tables.header import Layout
from advisor.files.tables.numbers import decimal_mark, may_be_thousands, parse_number
from advisor.model.errors import InputError
from advisor.model.units import Floats


class Column(NamedTuple):
    heading: str
    """As the file spells it."""
    cells: list[str]


class Table:
    """Rows are by index; errors give their number in the file, as a spreadsheet shows it."""

    def __init__(
        self, source: Source, layout: Layout, columns: dict[str, Column], row_numbers: list[int]
    ) -> None:
        self.source, self._layout = source, layout
        self._columns, self._row_numbers = columns, row_numbers

    def __len__(self) -> int:
        return len(self._row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, index) for index in range(len(self)))

    def require(self, *columns: str) -> None:
        for column in columns:
            if column not in self:
                raise self.source.error(
                    f"there is no column '{column}'. Add it, as in: {self._layout.example}"
                )

    def error(self, message: str, index: int, column: str | None = None) -> InputError:
        row = f"row {self._row_numbers[index]}"
        if column is None:
            return self.source.error(message, row)
        heading = self._columns[column].heading if column in self else column
        return self.source.error(message, row, f"column '{heading}'")

    def cell(self, column: str, index: int) -> str:
        return self._columns[column].cells[index] if column in self else ""

    def cells(self, column: str) -> list[str]:
        return self._columns[column].cells if column in self else [""] * len(self)

    def number(self, column: str, index: int, within: Range) -> float:
        """One cell in SI."""
        cell = self.cell(column, index)
        value = parse_number(cell)
        if value is None:
            message = f"'{cell:.40}' is not a number. Write one such as 12.4 or 12,4, with no unit."
            raise self.error(message, index, column)
        if may_be_thousands(cell) and any(mark not in cell for mark in self._decimal_marks):
            raise self.error(
                f"'{cell}' may be in thousands, since other cells have the other decimal mark. "
                "Use one decimal mark throughout, and no thousands mark.",
                index,
                column,
            )
        if not within.admits(si := value * within.scale):
            raise self.error(within.complaint(si), index, column)
        return si

    def numbers(self, column: str, within: Range, rows: int | None = None) -> Floats:
        """A column, or its first `rows`, in SI. Empty cells are NaN."""
        cells = self.cells(column)[:rows]
        # Long tables repeat few values, so each spelling is read once.
        values = {"": np.nan}
        for index, cell in enumerate(cells):
            if cell not in values:
                values[cell] = self.number(column, index, within)
        return np.array([values[cell] for cell in cells], dtype=float)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        spellings = {cell for column in self._columns.values() for cell in column.cells}
        return {mark for cell in spellings if (mark := decimal_mark(cell))}


class Row:
    """One row, as a `Record`."""

    def __init__(self, table: Table, index: int) -> None:
        self._table, self._index = table, index

    def __contains__(self, key: str) -> bool:
        return self._table.cell(key, self._index) != ""

    def number(self, key: str, within: Range) -> float:
        self._require(key)
        return self._table.number(key, self._index, within)

    def text(self, key: str) -> str:
        self._require(key)
        return " ".join(self._table.cell(key, self._index).split())

    def error(self, message: str, key: str | None = None) -> InputError:
        return self._table.error(message, self._index, key)

    def _require(self, key: str) -> None:
        if key not in self:
            raise self.error("the cell is empty. Fill it in.", key)
