"""The one reader of delimited text: finds the header and the delimiter, and splits the cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from advisor.files.limits import MAX_ROWS
from advisor.files.source import Source
from advisor.files.tables.header import Layout, match_header
from advisor.files.tables.table import Column, Table

DELIMITERS = ",;\t"
MOST_TITLE_ROWS = 30
LONGEST_HEADER = 10_000
# A spreadsheet may quote a comment. Its error values start with # too, and must not be skipped.
_COMMENT = re.compile(r'^"?#(?!N/[AD]|[A-Z/0]+[!?]|##).*', re.MULTILINE)


def read_table(source: Source, layout: Layout) -> Table:
    if source.text.count("\n") > MAX_ROWS:
        raise source.error(f"the table has over {MAX_ROWS:,} rows. Split it, or merge equal rows.")
    text = _COMMENT.sub("", source.text) if "#" in source.text else source.text
    header_row, delimiter = _find_header(text, layout, source)
    rows = _split(text, delimiter, header_row, source)
    _, headings = next(rows)
    indices = match_header(headings, layout, source, header_row)
    columns = {name: Column(headings[index].strip(), []) for name, index in indices.items()}
    wanted = [(index, columns[name].cells) for name, index in indices.items()]
    row_numbers, width = [], len(headings)
    for number, cells in rows:
        # Under commas even an empty extra cell is the sign of a number split at its decimal comma.
        if len(cells) > width and (delimiter == "," or "".join(cells[width:]).strip()):
            raise source.error(
                f"there are {len(cells)} cells under {width} headings. Remove the extra ones, or "
                f"put quotes around a cell that has a {delimiter!r} in it.",
                f"row {number}",
            )
        cells += [""] * (width - len(cells))
        for index, column in wanted:
            column.append(cells[index].strip())
        row_numbers.append(number)
    return Table(source, layout, columns, row_numbers)


def _find_header(text: str, layout: Layout, source: Source) -> tuple[int, str]:
    """The row and the delimiter that give the most known columns; the first, if several do."""
    filled = ((n, line) for n, line in enumerate(io.StringIO(text), 1) if line.strip())
    most, best = 0, (0, "")
    for number, line in islice(filled, MOST_TITLE_ROWS + 1):
        for delimiter in DELIMITERS:
            headings = line[:LONGEST_HEADER].split(delimiter)
            known = len({layout.column(heading) for heading in headings} - {None})
            if known > most:
                most, best = known, (number, delimiter)
    if not most:
        raise source.error(
            f"no row is the header of a {layout.kind}. Start the table with: {layout.example}"
        )
    return best


def _split(
    text: str, delimiter: str, first_row: int, source: Source
) -> Iterator[tuple[int, list[str]]]:
    """Each row that has anything in it, with its number."""
    lines = islice(io.StringIO(text), first_row - 1, None)
    # Strict, or a quote left open would swallow the rest of the table without a word.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = first_row
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield number, cells
            number = first_row + reader.line_num
    except csv.Error as error:
        message = f"the row cannot be split into cells ({error}). Check its quotes."
        raise source.error(message, f"row {number}") from None
