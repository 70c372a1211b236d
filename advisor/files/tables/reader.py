"""The one reader of tables: finds the header in text or a workbook, and takes the cells."""

from collections.abc import Callable
from itertools import chain, dropwhile, islice
from typing import TYPE_CHECKING, NamedTuple

from advisor.files.limits import MAX_ROWS
from advisor.files.source import Source, Syntax
from advisor.files.tables import delimited
from advisor.files.tables.delimited import Rows
from advisor.files.tables.header import Layout, fold, is_units_row, match_header
from advisor.files.tables.table import Column, Table

if TYPE_CHECKING:
    from advisor.files.tables.workbook import Workbook

MOST_TITLE_ROWS = 30


class Header(NamedTuple):
    """Where a table may start."""

    known: int
    """How many of the layout's columns the row names."""
    row: int
    way: str
    """The delimiter, or the sheet's name."""
    rows: Callable[[], Rows]
    """From the header on."""


def read_table(source: Source, layout: Layout) -> Table:
    best = find_header(source, layout)
    if not best.known:
        raise source.error(
            f"no row is the header of a {layout.kind}. Start the table with: {layout.example}"
        )
    source = source._replace(sheet=best.way) if source.syntax is Syntax.WORKBOOK else source
    rows = best.rows()
    _, headings = next(rows)
    found = match_header(headings, layout, source, best.row)
    columns = {name: Column(headings[i].strip(), scale, []) for name, (i, scale) in found.items()}
    first = list(islice(rows, 1))
    if first and is_units_row(units := first[0][1]):
        first = []
        for name, (index, _) in found.items():
            if scale := layout.columns[name].units.get(fold("".join(units[index : index + 1]))):
                columns[name] = columns[name]._replace(scale=scale)
    wanted = [(index, columns[name].cells) for name, (index, _) in found.items()]
    row_numbers, width = [], len(headings)
    for number, cells in chain(first, rows):
        # Under commas even an empty extra cell is the sign of a number split at its decimal comma.
        if (
            len(cells) > width
            and source.syntax is Syntax.TABLE
            and (best.way == "," or "".join(cells[width:]).strip())
        ):
            raise source.error(
                f"there are {len(cells)} cells under {width} headings. Remove the extra ones, or "
                f"put quotes around a cell that has a {best.way!r} in it.",
                f"row {number}",
            )
        # A long table printed in pages repeats its header.
        if cells != headings:
            cells += [""] * (width - len(cells))
            for index, column in wanted:
                column.append(cells[index].strip())
            row_numbers.append(number)
    return Table(source, layout, columns, row_numbers)


def find_header(source: Source, layout: Layout) -> Header:
    """The row that names the most known columns; the first, if several do."""
    if source.syntax is Syntax.WORKBOOK:
        return _in_workbook(source, layout)
    if source.text.count("\n") > MAX_ROWS:
        raise source.error(f"the table has over {MAX_ROWS:,} rows. Split it, or merge equal rows.")
    text = delimited.without_comments(source.text)
    found = [(*_best_row(delimited.opening_rows(text, d), layout), d) for d in delimited.DELIMITERS]
    known, row, delimiter = max(found, key=lambda each: (each[0], -each[1]))
    return Header(known, row, delimiter, lambda: delimited.rows_from(text, delimiter, row, source))


def sheet_kinds(book: "Workbook") -> dict[str, list[str]]:
    """For each sheet that has a table, the kinds that its header fits best."""
    from advisor.files.tables.layouts import LAYOUTS

    kinds = {}
    for name in book.names:
        opening = list(islice(book.rows(name), MOST_TITLE_ROWS + 1))
        known = {kind: _best_row(iter(opening), each)[0] for kind, each in LAYOUTS.items()}
        if most := max(known.values()):
            kinds[name] = [kind for kind in known if known[kind] == most]
    return kinds


def _in_workbook(source: Source, layout: Layout) -> Header:
    from advisor.files.tables.layouts import LAYOUTS
    from advisor.files.tables.workbook import Workbook

    book = Workbook(source)
    kinds = sheet_kinds(book)
    found = {name: _best_row(book.rows(name), layout) for name in book.names}
    # One workbook may hold the line, its restrictions and its timetable.
    sheets = [name for name in kinds if layout in map(LAYOUTS.get, kinds[name])] or list(kinds)
    picks = [name.casefold() for name in source.hints.pick]
    if not any(name.casefold() in picks for name in sheets):
        most = max((found[name][0] for name in sheets), default=0)
        sheets = [name for name in sheets if found[name][0] == most]
    if not any(found[name][0] for name in sheets):
        return Header(0, 0, "", lambda: iter(()))
    sheet = sheets[source.pick(sheets, "sheets")]
    book.check_formulas(sheet)
    known, first = found[sheet]
    return Header(known, first, sheet, lambda: dropwhile(lambda r: r[0] < first, book.rows(sheet)))


def _best_row(rows: Rows, layout: Layout) -> tuple[int, int]:
    scored = [(layout.known(cells), number) for number, cells in islice(rows, MOST_TITLE_ROWS + 1)]
    return max(scored, key=lambda each: each[0], default=(0, 0))
