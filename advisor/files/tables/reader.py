"""The one reader of tables: finds the header in text or a workbook, and takes the cells."""

from collections.abc import Callable
from itertools import chain, dropwhile, islice, takewhile
from typing import NamedTuple

from advisor.files.core.limits import MAX_ROWS
from advisor.files.core.source import TABLES, Source, Syntax
from advisor.files.core.spelling import fold
from advisor.files.tables import delimited
from advisor.files.tables.book import Book
from advisor.files.tables.delimited import Rows
from advisor.files.tables.header import Fit, TableLayout, is_units_row, match_header
from advisor.files.tables.leftovers import Leftovers
from advisor.files.tables.table import Column, InputTable


class TableStart(NamedTuple):
    """Where a table may start."""

    fit: Fit
    row: int
    part: str
    """The delimiter, or the sheet's name."""
    opening: Callable[[], Rows]
    """From the top, loosely read."""
    rows: Callable[[], Rows]
    """From the header on."""
    book: Book | None = None


def read_table(source: Source, layout: TableLayout) -> InputTable:
    source.expect(TABLES, f"a {layout.kind} is a table")
    best = find_header(source, layout)
    if not best.fit.known:
        raise source.error(
            f"no row is the header of a {layout.kind}. Start the table with: {layout.example}"
        )
    source = source._replace(sheet=best.part) if best.book else source
    rows = best.rows()
    _, headings = next(rows)
    found = match_header(headings, layout, source, best.row)
    if best.book:
        once = [index for name, (index, _) in found.items() if layout.kind_of(name).is_point]
        spread = best.book.rows(best.part, best.row, len(headings), once)
        rows = dropwhile(lambda row: row[0] <= best.row, spread)
    columns = {name: Column(headings[i].strip(), scale, []) for name, (i, scale) in found.items()}
    first = list(islice(rows, 1))
    if first and is_units_row(units := first[0][1]):
        first = []
        for name, (index, _) in found.items():
            if scale := layout.kind_of(name).units.get(fold("".join(units[index : index + 1]))):
                columns[name] = columns[name]._replace(scale=scale)
    wanted = {index: columns[name].cells for name, (index, _) in found.items()}
    leftovers = Leftovers(source, layout, headings, wanted)
    for title in takewhile(lambda row: row[0] < best.row, best.opening()):
        leftovers.see_title(*title)
    row_numbers = _take(chain(first, rows), headings, wanted, leftovers, source, best.part)
    leftovers.note()
    if best.book:
        best.book.check_marks(best.part, layout, best.row, row_numbers, wanted)
        best.book.note_other_sheets(best.part, layout)
    table = InputTable(source, layout, columns, row_numbers)
    table.require(*layout.required)
    return table


def _take(
    rows: Rows,
    headings: list[str],
    wanted: dict[int, list[str]],
    leftovers: Leftovers,
    source: Source,
    delimiter: str,
) -> list[int]:
    """Fills the wanted columns, and returns the numbers of their rows."""
    row_numbers, width, is_text = [], len(headings), source.syntax is Syntax.TABLE
    for number, cells in rows:
        # A long table printed in pages repeats its header.
        if cells == headings or leftovers.is_comment(number, cells):
            continue
        # Under commas even an empty extra cell is the sign of a number split at its decimal comma.
        if len(cells) > width and is_text and (delimiter == "," or "".join(cells[width:]).strip()):
            raise source.error(
                f"there are {len(cells)} cells under {width} headings. Remove the extra ones, or "
                f"put quotes around a cell that has a {delimiter!r} in it.",
                f"row {number}",
            )
        cells += [""] * (width - len(cells))
        for index, column in wanted.items():
            column.append(cells[index].strip() if is_text else cells[index])
        if len(cells) > len(wanted):
            leftovers.see(number, cells)
        row_numbers.append(number)
    return row_numbers


def find_header(source: Source, layout: TableLayout) -> TableStart:
    """The row that names the most known columns; the first, if several do."""
    if source.syntax is Syntax.WORKBOOK:
        return _in_workbook(source, layout)
    text = source.text
    if text.count("\n") > MAX_ROWS:
        raise source.error(f"the table has over {MAX_ROWS:,} rows. Split it, or merge equal rows.")
    found = [(*layout.best_row(delimited.opening_rows(text, d)), d) for d in delimited.DELIMITERS]
    fit, row, delimiter = max(found, key=lambda each: (each[0].known, -each[1]))
    return TableStart(
        fit,
        row,
        delimiter,
        lambda: delimited.opening_rows(text, delimiter),
        lambda: delimited.rows_from(text, delimiter, row, source),
    )


def _in_workbook(source: Source, layout: TableLayout) -> TableStart:
    book = Book(source)
    if (sheet := book.sheet_for(layout)) is None:
        return TableStart(Fit(), 0, "", lambda: iter(()), lambda: iter(()))
    fit, row = layout.best_row(book.opening(sheet))
    return TableStart(
        fit,
        row,
        sheet,
        lambda: book.opening(sheet),
        lambda: dropwhile(lambda each: each[0] < row, book.rows(sheet, row)),
        book,
    )
