"""An xlsx workbook. openpyxl streams the cells, and gives no marks when it does."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.packaging.relationship import get_dependents
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from advisor.files.core.limits import MAX_COLUMNS, MAX_ROWS
from advisor.files.core.source import Source
from advisor.files.sheets.parts import Marks, Merge, Place, local_name, open_archive
from advisor.files.sheets.shown import shown

_TRUE = ("1", "true")
_ANY_MARK = re.compile(rb"""hidden=["'](1|true)|mergeCell|[<:]f[ >/]""")


class Xlsx:
    def __init__(self, source: Source) -> None:
        self._archive = open_archive(source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            reader: Any = ExcelReader(io.BytesIO(source.data), read_only=True, data_only=True)
            reader.read()
            self._parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        self._book = reader.wb
        self.shown = {each.title: each.sheet_state == "visible" for each in self._book.worksheets}
        # A writer that works nothing out asks the spreadsheet to do so on opening.
        settings = fromstring(self._archive.read(reader.parser.workbook_part_name))
        self._awaits_calculation = any(each.get("fullCalcOnLoad") in _TRUE for each in settings)

    def rows(self, name: str) -> Iterator[tuple[int, list[str]]]:
        # Some programs state a sheet's size wrongly, and the rows past it would be lost.
        self._book[name].reset_dimensions()
        for number, cells in enumerate(self._book[name].iter_rows(), 1):
            yield (
                number,
                ["" if c.value is None else shown(c.value, c.number_format) for c in cells],
            )

    def marks(self, name: str) -> Marks:
        marks, part = Marks(), self._parts[name]
        if _ANY_MARK.search(sheet := self._archive.read(part)):
            self._scan(sheet, marks)
        folder, _, file = part.rpartition("/")
        links = f"{folder}/_rels/{file}.rels"
        for link in (
            get_dependents(self._archive, links) if links in self._archive.namelist() else ()
        ):
            marks.has_drawings |= link.Type.endswith("/drawing")
            if link.Type.endswith("/comments"):
                for each in fromstring(self._archive.read(link.target)).iterfind(".//{*}comment"):
                    marks.comments[_place(each.attrib["ref"])] = "".join(each.itertext())
        return marks

    def _scan(self, sheet: bytes, marks: Marks) -> None:
        row = 0
        results: dict[Place, str | None] = {}
        for _, element in iterparse(io.BytesIO(sheet)):
            tag, is_hidden = local_name(element.tag), element.get("hidden") in _TRUE
            if tag == "row":
                row = int(float(element.get("r", row + 1)))
                marks.hidden_rows.update([row] * is_hidden)
                results.update(_formula_results(element, row))
                element.clear()
            elif tag == "col" and is_hidden:
                last = min(int(element.attrib["max"]), MAX_COLUMNS)
                marks.hidden_columns.update(range(max(int(element.attrib["min"]) - 1, 0), last))
            elif tag == "mergeCell":
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                columns = (left or 1) - 1, (right or MAX_COLUMNS) - 1
                marks.merges.append(Merge(top or 1, columns[0], bottom or MAX_ROWS, columns[1]))
        marks.unworked = [place for place, result in results.items() if result is None]
        if self._awaits_calculation:
            zeros = [place for place, result in results.items() if result in ("0", "0.0", "")]
            # A writer that stored one real result may have stored them all.
            has_real = len(zeros) + len(marks.unworked) < len(results)
            (marks.doubtful if has_real else marks.unworked).extend(zeros)


def _formula_results(cells: Any, row: int) -> Iterator[tuple[Place, str | None]]:
    column = -1
    for cell in cells:
        column = _place(cell.get("r"))[1] if cell.get("r") else column + 1
        if (parts := {local_name(part.tag): part.text for part in cell}).keys() >= {"f"}:
            # A formula whose result is empty text is stored as text.
            is_text = cell.get("t", "n") != "n"
            yield (row, column), parts.get("v") or ("" if is_text else None)


def _place(name: str) -> Place:
    row, column = coordinate_to_tuple(name.partition(":")[0])
    return row, column - 1
