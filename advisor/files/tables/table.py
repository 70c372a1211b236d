"""A table's cells by column, read as checked values."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.base.errors import InputError
from advisor.base.units import CHAIN, MILE, Floats
from advisor.files.core.limits import POST, Range
from advisor.files.core.numbers import (
    Labelled,
    decimal_mark,
    may_be_thousands,
    parse_duration,
    parse_mileage,
    parse_number,
    parse_post,
    split_unit,
)
from advisor.files.core.posts import split_which
from advisor.files.core.source import Source
from advisor.files.core.spelling import fold
from advisor.files.core.unread import note_unread
from advisor.files.tables.header import (
    LENGTH_UNITS,
    MILES_AND_CHAINS,
    TIME_UNITS,
    TableLayout,
    is_unit,
)
from advisor.words.posts import numbered

_MARKS = {"point": ".", "comma": ","}


class Column(NamedTuple):
    heading: str
    """As the file spells it."""
    scale: float | None
    """Its unit in SI, if that is known."""
    cells: list[str]


class InputTable:
    """Rows are by index; errors give their number in the file, as a spreadsheet shows it."""

    def __init__(
        self,
        source: Source,
        layout: TableLayout,
        columns: dict[str, Column],
        row_numbers: list[int],
    ) -> None:
        self.source, self._layout = source, layout
        self._columns, self._row_numbers = columns, row_numbers
        self._marks: dict[str, set[str]] = {}
        self._has_mileages: dict[str, bool] = {}
        self._taken: set[str] = set()
        self._labels: set[tuple[str, str]] = set()

    def __len__(self) -> int:
        return len(self._row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, index) for index in range(len(self)))

    @property
    def columns(self) -> list[str]:
        return list(self._columns)

    def require(self, *columns: str) -> None:
        for column in columns:
            if column not in self:
                raise self.source.error(
                    f"there is no column '{column}'. Add it, as in: {self._layout.example}"
                )

    def note_unread(self) -> None:
        """Names each known column that has a value and was never looked at. To be called last."""
        for name, column in self._columns.items():
            if name not in self._taken and any(column.cells):
                what = f"column '{column.heading}'"
                note_unread(self.source, what, may_restrict=self._layout.may_restrict)

    def error(self, message: str, index: int, column: str | None = None) -> InputError:
        return self.source.error(message, *self._place(index, column))

    def warn(self, message: str, index: int, column: str | None = None) -> None:
        self.source.warn(message, *self._place(index, column))

    def heading(self, column: str) -> str:
        return self._columns[column].heading if column in self else column

    def lacks_unit(self, column: str) -> bool:
        return column in self and self._columns[column].scale is None

    def unit(self, column: str) -> float | None:
        return self._columns[column].scale if column in self else None

    def is_in_miles(self, column: str) -> bool:
        """By its heading, or by a cell in miles and chains."""
        if column in self and column not in self._has_mileages:
            cells = (
                split_which(cell)[0] for cell in self._columns[column].cells if cell[-1:] > "9"
            )
            self._has_mileages[column] = any(parse_mileage(cell) is not None for cell in cells)
        return self.unit(column) in (MILE, MILES_AND_CHAINS) or self._has_mileages.get(
            column, False
        )

    def set_unit(self, column: str, scale: float) -> None:
        self._columns[column] = self._columns[column]._replace(scale=scale)

    def cell(self, column: str, index: int) -> str:
        self._taken.add(column)
        return self._columns[column].cells[index] if column in self else ""

    def cells(self, column: str) -> list[str]:
        self._taken.add(column)
        return self._columns[column].cells if column in self else [""] * len(self)

    def figure(self, column: str, index: int) -> tuple[float, float | None]:
        """A cell's number, and its unit in SI if the cell itself states one."""
        cell, units = self.cell(column, index), self._layout.kind_of(column).units
        unit = ""
        if isinstance(cell, Labelled):
            unit = self._unit_in(cell, column, index)
            cell = cell.figure
        if units is LENGTH_UNITS:
            cell = split_which(cell)[0]
            if (post := parse_post(cell) if "+" in cell else parse_mileage(cell)) is not None:
                return post, 1.0
        if units is TIME_UNITS and ":" in cell:
            if (seconds := parse_duration(cell)) is None:
                message = f"'{cell:.40}' is no clear duration. Write one such as 0:01:30 or 90 s."
                raise self.error(message, index, column)
            return seconds, 1.0
        text = cell
        if (value := parse_number(cell)) is None:
            text, unit = split_unit(cell)
            value = parse_number(text)
        if value is None or (unit and fold(unit) not in units):
            message = f"'{cell:.40}' is not a number. Write one such as 12.4 or 12,4."
            raise self.error(message, index, column)
        if may_be_thousands(text) and self._is_thousands(text, column, index):
            value = round(value * 1000)
        if unit in ("m", "M") and self.is_in_miles(column):
            return value, MILE
        return value, units[fold(unit)] if unit else None

    def number(self, column: str, index: int, within: Range) -> float:
        """One cell in SI. A unit that neither it nor its heading gives is the range's."""
        value, scale = self.figure(column, index)
        scale = scale or self._columns[column].scale or within.scale
        si = value * scale
        if scale == MILES_AND_CHAINS:
            chains, miles = math.modf(value)
            if abs(chains := round(100 * chains, 6)) >= 80:
                raise self.error("a mile has only 80 chains. Correct it.", index, column)
            si = miles * MILE + chains * CHAIN
        if not within.admits(si):
            raise self.error(within.complaint(si), index, column)
        return si

    def numbers(
        self,
        column: str,
        within: Range,
        rows: int | None = None,
        zeros: frozenset[str] = frozenset(),
    ) -> Floats:
        """A column, or its first `rows`, in SI. Empty cells are NaN, and the words in `zeros` 0."""
        cells = self.cells(column)[:rows]
        # Long tables repeat few values, so each spelling is read once.
        values = {"": np.nan}
        for index, cell in enumerate(cells):
            if cell not in values:
                is_zero = zeros and cell.casefold() in zeros
                values[cell] = 0.0 if is_zero else self.number(column, index, within)
        return np.array([values[cell] for cell in cells], dtype=float)

    def _unit_in(self, cell: Labelled, column: str, index: int) -> str:
        """The unit that a number format shows, if any. Other words in it are named as unread."""
        units, label = self._layout.kind_of(column).units, fold(cell.label)
        words = label.split("_")
        if unit := next((word for word in (label, *words) if word in units), ""):
            return unit
        # A digit is that of such as `1 in 200`.
        if "percent" in words or (units and any(is_unit(w) or w.isdigit() for w in words)):
            message = f"'{cell:.40}' is not in a unit of this column. Correct its number format."
            raise self.error(message, index, column)
        if units and label and (column, label) not in self._labels:
            self._labels.add((column, label))
            what = f"the label '{cell.label:.40}' on the numbers of column '{self.heading(column)}'"
            note_unread(self.source, what, may_restrict=False)
        return ""

    def _is_thousands(self, text: str, column: str, index: int) -> bool:
        """Whether the mark in such as `1.200` is not the decimal one."""
        if self.source.hints.decimal_mark:
            return _MARKS[self.source.hints.decimal_mark] not in text
        # Only a length can be in the thousands.
        if self._layout.kind_of(column).units is not LENGTH_UNITS:
            return False
        scale, marks = self._columns[column].scale, self._marks_in(column) or self._all_marks
        if marks == {text[-4]} or (scale != 1 and not marks):
            return False
        # In km the other mark elsewhere may be only a slip, and the error a thousandfold.
        if len(marks) == 1 and scale in (1, None):
            return True
        if not marks and (column == "radius_m" or self._has_whole_numbers(column)):
            return True
        raise self.error(
            f"'{text}' may be in thousands, or have three decimals. Give --decimal-mark.",
            index,
            column,
        )

    def _has_whole_numbers(self, column: str) -> bool:
        """Whatever writes three decimals writes them in every cell. Usually the first tells."""
        return any(map(str.isdigit, self.cells(column)))

    def _marks_in(self, column: str) -> set[str]:
        if column not in self._marks:
            self._marks[column] = {
                mark
                for cell in set(self._columns[column].cells)
                if (mark := decimal_mark(cell.figure if isinstance(cell, Labelled) else cell))
            }
        return self._marks[column]

    @cached_property
    def _all_marks(self) -> set[str]:
        measured = (name for name in self._columns if self._layout.kind_of(name).units)
        return set().union(*map(self._marks_in, measured))

    def _place(self, index: int, column: str | None) -> list[str]:
        row = f"row {self._row_numbers[index]}"
        return [row] if column is None else [row, f"column '{self.heading(column)}'"]


def first_of(faults: NDArray[np.bool_]) -> int | None:
    """The first row that has a fault."""
    return int(faults.argmax()) if faults.any() else None


class Row:
    """One row, as a `Record`."""

    def __init__(self, table: InputTable, index: int) -> None:
        self._table, self.index = table, index

    def __contains__(self, key: str) -> bool:
        return self._table.cell(key, self.index) not in ("", "-", "–", "—")

    def number(self, key: str, within: Range) -> float:
        self._require(key)
        return self._table.number(key, self.index, within)

    def post(self, key: str) -> float:
        return numbered(self.number(key, POST), split_which(self.text(key))[1])

    def text(self, key: str) -> str:
        self._require(key)
        return " ".join(self._table.cell(key, self.index).split())

    def error(self, message: str, key: str | None = None) -> InputError:
        return self._table.error(message, self.index, key)

    def _require(self, key: str) -> None:
        if key not in self:
            raise self.error("the cell is empty. Fill it in.", key)
