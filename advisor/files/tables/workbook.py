"""The sheets of an xlsx workbook as rows of text, spelt so that nothing in them is ambiguous."""

import datetime
import io
import warnings
import zipfile
from functools import cached_property
from typing import Any

import openpyxl

from advisor.files.limits import MAX_ROWS, MAX_UNPACKED_BYTES, MEGABYTE
from advisor.files.source import Source
from advisor.files.tables.delimited import Rows
from advisor.files.tables.numbers import may_be_thousands
from advisor.model.errors import InputError

MOST_COLUMNS = 100


class Workbook:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._values = self._open(data_only=True)
        self.names = [s.title for s in self._values.worksheets if s.sheet_state == "visible"]

    def rows(self, name: str) -> Rows:
        try:
            for number, cells in enumerate(self._cells(self._values, name), 1):
                if number > MAX_ROWS:
                    raise self._source.error(f"the sheet has over {MAX_ROWS:,} rows. Split it.")
                texts = [_text(cell) for cell in cells]
                while texts and not texts[-1]:
                    texts.pop()
                if texts and not (texts[0].startswith("#") and cells[0].data_type != "e"):
                    yield number, texts
        except InputError:
            raise
        except Exception as error:
            raise self._damaged(error) from None

    def check_formulas(self, name: str) -> None:
        """A formula that was never worked out would pass for an empty cell."""
        if not self._has_formulas:
            return
        rows = zip(
            self._cells(self._values, name),
            self._cells(self._open(data_only=False), name),
            strict=True,
        )
        for values, formulas in rows:
            for value, formula in zip(values, formulas, strict=True):
                # A formula whose result is empty text is stored as text.
                if formula.data_type == "f" and value.value is None and value.data_type == "n":
                    raise self._source.error(
                        "the formula has no stored result. Save the file from a spreadsheet.",
                        f"cell {formula.coordinate}",
                    )

    @cached_property
    def _has_formulas(self) -> bool:
        with zipfile.ZipFile(io.BytesIO(self._source.data)) as archive:
            sheets = (name for name in archive.namelist() if "worksheets/" in name)
            return any(b"<f" in archive.read(name) for name in sheets)

    def _cells(self, book: Any, name: str) -> Any:
        # Some programs state a sheet's size wrongly, and the rows past it would be lost.
        book[name].reset_dimensions()
        return (row[:MOST_COLUMNS] for row in book[name].iter_rows())

    def _open(self, *, data_only: bool) -> Any:
        data = io.BytesIO(self._source.data)
        try:
            with zipfile.ZipFile(data) as archive, warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                if sum(part.file_size for part in archive.infolist()) <= MAX_UNPACKED_BYTES:
                    return openpyxl.load_workbook(data, read_only=True, data_only=data_only)
        except Exception as error:  # a damaged workbook raises almost anything
            raise self._damaged(error) from None
        raise self._source.error(
            f"it unpacks to over {MAX_UNPACKED_BYTES // MEGABYTE} MB. Split it."
        )

    def _damaged(self, error: Exception) -> InputError:
        return self._source.error(
            f"this is no readable xlsx workbook ({error}). Save it as xlsx or CSV."
        )


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case bool() | str():
            return str(value).strip()
        case datetime.timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
        case datetime.date() | datetime.time():
            return str(value)
    # A cell that shows 1.2% holds 0.012. A percent sign in quotes or after \ is only a label.
    is_percent = "%" in cell.number_format.replace("\\%", "").replace('%"', "")
    text = f"{value * 100 if is_percent else value:.15g}"
    return text + "0" * may_be_thousands(text) + "%" * is_percent
