"""An OpenDocument spreadsheet, in which each cell has its value and the text that it shows."""

import datetime
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from defusedxml.ElementTree import iterparse

from advisor.files.core.limits import MAX_COLUMNS, MAX_NODES, MAX_ROWS
from advisor.files.core.source import Source
from advisor.files.sheets.parts import Marks, Merge, local_name, open_archive
from advisor.files.sheets.shown import Pattern, in_pattern, shown

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_OFFICE, _TABLE, _STYLE_NS, _TEXT_NS = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "text")
)
_ODS_FIGURE = re.compile(
    r"(?P<before>1 ?(?:in|:|/) ?|\D*?)[-−+]?[.,]?\d(?:[\d.,'’\s]*\d)?(?:E[+-]?\d+)?"
    r"(?:\+(?P<places>\d+)(?:[.,]\d+)?)?(?P<after>\D*)"
)
_ODS_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class Ods:
    def __init__(self, source: Source) -> None:
        self.shown: dict[str, bool] = {}
        self._source, self._room = source, MAX_NODES
        self._sheets: dict[str, tuple[list[tuple[int, list[str]]], Marks]] = {}
        archive = open_archive(source)
        # Where a format divides by thousands, only the text tells which cells it does so in.
        parts = {"content.xml", "styles.xml"} & set(archive.namelist())
        self._is_scaled = any(b"display-factor" in archive.read(part) for part in parts)
        hidden_styles = set()
        self._start_sheet()
        for _, element in iterparse(archive.open("content.xml")):
            if element.tag == f"{_TABLE}table-row":
                self._add_row(element)
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                self._add_column(element)
            elif element.tag == f"{_STYLE_NS}style":
                if any(each.get(f"{_TABLE}display") == "false" for each in element):
                    hidden_styles.add(element.get(f"{_STYLE_NS}name"))
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", f"Sheet{len(self.shown) + 1}")
                self.shown[name] = element.get(f"{_TABLE}style-name") not in hidden_styles
                self._marks.has_drawings |= element.find(f"{_TABLE}shapes") is not None
                self._sheets[name] = self._rows, self._marks
                self._start_sheet()

    def rows(self, name: str) -> Iterator[tuple[int, list[str]]]:
        return ((number, list(cells)) for number, cells in self._sheets[name][0])

    def marks(self, name: str) -> Marks:
        return self._sheets[name][1]

    def _start_sheet(self) -> None:
        self._rows: list[tuple[int, list[str]]] = []
        self._marks, self._row, self._column = Marks(), 1, 0

    def _add_column(self, column: "Element") -> None:
        end = min(self._column + _count(column, "columns-repeated"), MAX_COLUMNS)
        if _is_hidden(column):
            self._marks.hidden_columns.update(range(self._column, end))
        self._column = end

    def _add_row(self, row: "Element") -> None:
        cells: list[str] = []
        column, repeats = 0, _count(row, "rows-repeated")
        for cell in row:
            width = _count(cell, "columns-repeated")
            self._mark(cell, column)
            # Empty cells and rows are repeated to the sheet's very edge, so they are only counted.
            if cell.tag == f"{_TABLE}table-cell" and (text := self._text(cell)):
                if column + width > MAX_COLUMNS:
                    raise self._source.error(f"a row has over {MAX_COLUMNS:,} cells. Shorten it.")
                cells += [""] * (column - len(cells)) + [text] * width
            column += width
        if cells:
            self._room -= len(cells) * repeats
            if self._room < 0 or self._row + repeats > MAX_ROWS + 1:
                raise self._source.error(
                    f"it has over {MAX_ROWS:,} rows or {MAX_NODES:,} cells. Split it."
                )
            numbers = range(self._row, self._row + repeats)
            self._rows += [(number, cells) for number in numbers]
            self._marks.hidden_rows.update(numbers if _is_hidden(row) else ())
        self._row += repeats

    def _mark(self, cell: "Element", column: int) -> None:
        marks, row = self._marks, self._row
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down * across > 1:
            marks.merges.append(Merge(row, column, row + down - 1, column + across - 1))
        if (comment := cell.find(f"{_OFFICE}annotation")) is not None:
            marks.comments[row, column] = _paragraphs(comment)
        marks.has_drawings |= any(":drawing:" in part.tag for part in cell)
        # A spreadsheet stores the text of every result, even if it is empty.
        if cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT_NS}p") is None:
            stored = [value for key, value in cell.items() if local_name(key).endswith("value")]
            if all(value in ("0", "0.0") for value in stored):
                marks.unworked.append((row, column))

    def _text(self, cell: "Element") -> str:
        kind, text = cell.get(f"{_OFFICE}value-type"), _paragraphs(cell)
        if kind == "date":
            return shown(datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]))
        if kind == "time" and (
            time := _ODS_DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))
        ):
            days, hours, minutes, seconds = map(float, time.groups("0")[1:])
            span = datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
            is_clock = not time[1] and not span.days
            return shown(
                (datetime.datetime.min + span).time() if is_clock else span * int(f"{time[1]}1")
            )
        value = cell.get(f"{_OFFICE}value")
        # An error has the value 0.
        is_error = text.startswith(("#", "Err:")) and cell.get(f"{_TABLE}formula")
        if value is None or kind == "string" or is_error or (self._is_scaled and text):
            return text or cell.get(f"{_OFFICE}string-value", "").strip()
        if kind == "percentage":
            return in_pattern(float(value), Pattern(after="%", factor=100))
        if (figure := _ODS_FIGURE.fullmatch(text[:200])) is None:
            return shown(float(value))
        before, after = figure["before"].strip("+-−( "), figure["after"].rstrip(") ")
        places = len(figure["places"] or "")
        return in_pattern(float(value), Pattern(before, after, 1, "+" * bool(places), places))


def _count(element: "Element", what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", "1")), 1)


def _is_hidden(element: "Element") -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _paragraphs(element: "Element") -> str:
    for gap in element.iter():
        if gap.tag in (f"{_TEXT_NS}s", f"{_TEXT_NS}tab", f"{_TEXT_NS}line-break"):
            gap.text = " "
    return "\n".join("".join(each.itertext()) for each in element.findall(f"{_TEXT_NS}p")).strip()
