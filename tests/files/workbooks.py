"""Writes the same synthetic sheet as xlsx, xls or ods."""

import datetime
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from openpyxl.comments import Comment


class Cell(NamedTuple):
    value: object
    code: str = "General"
    shows: str = ""
    """What the code makes of the value, which an ods file stores."""
    down: int = 1
    across: int = 1
    comment: str = ""


def save(path, rows, hidden_row=None):
    cells = [[each if isinstance(each, Cell) else Cell(each) for each in row] for row in rows]
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, cells, hidden_row)
    return path


def _placed(rows):
    for y, row in enumerate(rows):
        yield from ((y, x, cell) for x, cell in enumerate(row) if cell.value is not None)


def _xlsx(path, rows, hidden_row):
    sheet = (book := openpyxl.Workbook()).active
    for y, x, cell in _placed(rows):
        made = sheet.cell(y + 1, x + 1, cell.value)
        made.number_format = cell.code
        made.comment = Comment(cell.comment, "") if cell.comment else None
        if cell.down * cell.across > 1:
            sheet.merge_cells(None, y + 1, x + 1, y + cell.down, x + cell.across)
    if hidden_row:
        sheet.row_dimensions[hidden_row].hidden = True
    book.save(path)


def _xls(path, rows, hidden_row):
    sheet = (book := xlwt.Workbook()).add_sheet("Sheet")
    for y, x, cell in _placed(rows):
        value = xlwt.Formula(cell.value[1:]) if str(cell.value)[0] == "=" else cell.value
        style = xlwt.easyxf(num_format_str=cell.code)
        if cell.down * cell.across > 1:
            sheet.write_merge(y, y + cell.down - 1, x, x + cell.across - 1, value, style)
        else:
            sheet.write(y, x, value, style)
    if hidden_row:
        sheet.row(hidden_row - 1).hidden = True
    book.save(path)


def _ods(path, rows, hidden_row):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    padding = '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    body = "".join(
        f'<table:table-row table:visibility="{"filter" if number == hidden_row else "visible"}">'
        f"{''.join(map(_ods_cell, row))}{padding}"
        for number, row in enumerate(rows, 1)
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><table:table table:name="Sheet">{body}'
            f'<table:table-row table:number-rows-repeated="1048000">{padding}'
            "</table:table></office:document-content>",
        )


def _ods_cell(cell):
    match value := cell.value:
        case None:
            return "<table:table-cell/>"
        case str() if value.startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>'
        case str():
            typed = '"string"'
        case datetime.datetime():
            typed = f'"date" office:date-value="{value.isoformat()}"'
        case datetime.time():
            typed = f'"time" office:time-value="{value:PT%HH%MM%SS}"'
        case _:
            typed = f'"{"percentage" if cell.code[-1] == "%" else "float"}" office:value="{value}"'
    note = (
        cell.comment and f"<office:annotation><text:p>{cell.comment}</text:p></office:annotation>"
    )
    return (
        f'<table:table-cell office:value-type={typed} table:number-rows-spanned="{cell.down}" '
        f'table:number-columns-spanned="{cell.across}">{note}'
        f"<text:p>{escape(cell.shows or str(value))}</text:p></table:table-cell>"
    )
