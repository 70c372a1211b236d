"""Splits delimited text into rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import TypeAlias

from advisor.files.core.source import Source
from advisor.files.tables.comments import HASH, is_prose

Rows: TypeAlias = Iterator[tuple[int, list[str]]]
"""Each row that has anything in it, with its number in the file."""

DELIMITERS = ",;\t|"
LONGEST_HEADER = 10_000
# A spreadsheet may quote a comment.
_HASH_LINE = re.compile(f'^"?{HASH}.*', re.MULTILINE)


def _without_prose(text: str, delimiter: str) -> str:
    """Comments go before the text is split, since they may have any quotes in them."""
    if "#" not in text:
        return text
    return _HASH_LINE.sub(lambda line: "" if is_prose(line[0].split(delimiter)) else line[0], text)


def opening_rows(text: str, delimiter: str) -> Rows:
    """Loosely split, since a title row may have any quotes in it."""
    opening = _without_prose(text[: 100 * LONGEST_HEADER], delimiter)
    for number, line in enumerate(io.StringIO(opening), 1):
        if line.strip():
            yield number, line[:LONGEST_HEADER].split(delimiter)


def rows_from(text: str, delimiter: str, first_row: int, source: Source) -> Rows:
    lines = islice(io.StringIO(_without_prose(text, delimiter)), first_row - 1, None)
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
