"""An xls workbook, as Excel wrote them until 2003."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd
from openpyxl.styles.numbers import is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from advisor.files.core.source import Source
from advisor.files.sheets.parts import Marks, Merge
from advisor.files.sheets.shown import shown


class Xls:
    def __init__(self, source: Source) -> None:
        self._book = xlrd.open_workbook(
            file_contents=source.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.shown = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def rows(self, name: str) -> Iterator[tuple[int, list[str]]]:
        for number, cells in enumerate(self._book.sheet_by_name(name).get_rows(), 1):
            yield number, [self._text(cell) for cell in cells]

    def marks(self, name: str) -> Marks:
        sheet = self._book.sheet_by_name(name)
        # A library that works nothing out stores empty text for a formula, and names no author.
        is_unsigned = self._book.user_name.strip() in ("", "None")
        return Marks(
            merges=[
                Merge(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells
            ],
            hidden_rows={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
            hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
            comments={(row + 1, at): note.text for (row, at), note in sheet.cell_note_map.items()},
            unworked=[
                (row, column)
                for row, cells in enumerate(sheet.get_rows() if is_unsigned else (), 1)
                for column, cell in enumerate(cells)
                if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value
            ],
        )

    def _text(self, cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return shown(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
        style = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
        code = (style and style.format_str) or "General"
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return shown(cell.value, code)
        epoch = MAC_EPOCH if self._book.datemode else WINDOWS_EPOCH
        return shown(from_excel(cell.value, epoch, timedelta=is_timedelta_format(code)))
