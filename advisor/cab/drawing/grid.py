"""A rectangle of character cells. Text goes in as typed: nothing here reads markup."""

import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from rich.cells import cell_len, get_character_cell_size, set_cell_size

from advisor.cab.drawing.ink import Ink

_TEXT, _STYLE = itemgetter(0), itemgetter(1, 2)


class Span(NamedTuple):
    text: str
    ink: Ink = Ink.PLAIN
    filled: bool = False
    """Reverse video, which stands out with or without colour."""


_SPACE = Span(" ")


def width_of(spans: Iterable[Span]) -> int:
    return sum(cell_len(span.text) for span in spans)


def shorten(text: str, width: int) -> str:
    if cell_len(text) <= width:
        return text
    return set_cell_size(text, width - 1).rstrip() + "…" if width > 0 else ""


class TextGrid:
    """Whatever is drawn outside the rectangle is dropped."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        # A double-width character is followed by a cell with empty text.
        self.cells = [[_SPACE] * width for _ in range(height)]

    def put(self, x: int, y: int, cell: Span) -> None:
        """Set one cell."""
        if not (0 <= x < self.width and 0 <= y < self.height):
            return
        row = self.cells[y]
        if not row[x].text:
            row[x - 1] = _SPACE
        if x + 1 < self.width and not row[x + 1].text:
            row[x + 1] = _SPACE
        row[x] = cell

    def write(self, x: int, y: int, *spans: Span) -> int:
        """Write from `x` rightwards, and return the column after the text."""
        for text, ink, filled in spans:
            if self._is_simple(x, y, text):
                self.cells[y][x : x + len(text)] = _cells_of(text, ink, filled)
                x += len(text)
                continue
            for character, size in _characters(text):
                if x >= 0 and x + size <= self.width:
                    self.put(x, y, Span(character, ink, filled))
                    if size == 2:
                        self.put(x + 1, y, Span("", ink, filled))
                x += size
        return x

    def _is_simple(self, x: int, y: int, text: str) -> bool:
        """Whether the text lies inside, with one cell a character, and cuts no wide one in two."""
        if not (0 <= y < self.height and 0 <= x <= self.width - len(text) and _is_narrow(text)):
            return False
        row = self.cells[y]
        return all(row[edge].text for edge in (x, x + len(text)) if edge < self.width)

    def write_right(self, y: int, *spans: Span) -> int:
        """Write against the right edge, and return the first column of the text."""
        x = self.width - width_of(spans)
        self.write(x, y, *spans)
        return x

    def paste(self, x: int, y: int, other: "TextGrid") -> None:
        """Copy in a grid that lies wholly inside this one."""
        for row, cells in zip(self.cells[y:], other.cells, strict=False):
            row[x : x + other.width] = cells

    def is_blank(self, x: int, y: int, width: int) -> bool:
        inside = 0 <= x <= self.width - width and 0 <= y < self.height
        return inside and all(cell.text == " " for cell in self.cells[y][x : x + width])

    def lines(self) -> list[str]:
        """As plain text."""
        return ["".join(cell.text for cell in row).rstrip() for row in self.cells]

    def rows(self) -> list[list[Span]]:
        return [joined(row) for row in self.cells]


def joined(cells: list[Span]) -> list[Span]:
    """With neighbours of one style as one span."""
    return [
        Span("".join(map(_TEXT, alike)), ink, filled)
        for (ink, filled), alike in groupby(cells, key=_STYLE)
    ]


@lru_cache(1024)
def _is_narrow(text: str) -> bool:
    return text.isprintable() and all(get_character_cell_size(each) == 1 for each in text)


@lru_cache(1024)
def _cells_of(text: str, ink: Ink, filled: bool) -> tuple[Span, ...]:
    return tuple(Span(character, ink, filled) for character in text)


def _characters(text: str) -> Iterator[tuple[str, int]]:
    """Each character with its combining marks, and its width in cells."""
    pending, pending_size = "", 0
    for character in text:
        # A line break or an escape in somebody's station name must not reach the terminal.
        shown = " " if unicodedata.category(character) == "Cc" else character
        size = get_character_cell_size(shown)
        if size and pending_size:
            yield pending, pending_size
            pending = ""
        pending, pending_size = pending + shown, size or pending_size
    if pending_size:
        yield pending, pending_size
