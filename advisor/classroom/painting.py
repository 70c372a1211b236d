"""Textual's driver for a page. It turns what a terminal would be sent into runs of coloured cells,
so that the page needs no terminal emulator, and it leaves out what the page shows already."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import msgspec
from rich.ansi import AnsiDecoder
from rich.cells import cell_len
from textual.driver import Driver

from advisor.cab.drawing.grid import Span, TextGrid

# Textual moves the cursor before each piece of a row, and resets the style after each text.
_MOVE = re.compile(r"\x1b\[(\d+);(\d+)H")
_STYLED = re.compile(r"(?:\x1b\[([\d;]+)m)?([^\x1b\n]*)(?:\x1b\[0m)?")
_BELL = "\a"


class CellRun(NamedTuple):
    x: int
    y: int
    cells: str | tuple[str, ...]
    """A tuple where characters and cells do not go one to one. A wide one is followed by ""."""
    colour: str
    background: str
    is_bold: bool


class Painter:
    def __init__(self, send: Callable[[str], None]) -> None:
        self._send = send
        self._shown: dict[int, set[CellRun]] = {}
        """For each row, the piece that was written last, which nothing has covered."""

    def forget(self) -> None:
        """For a page that shows nothing yet."""
        self._shown.clear()

    def write(self, data: str) -> None:
        if data == _BELL:
            self._send('{"type":"bell"}')
        _before, *parts = _MOVE.split(data)
        news: list[CellRun] = []
        for row, column, piece in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            if runs := _runs(int(column) - 1, y := int(row) - 1, piece):
                news += [run for run in runs if run not in self._shown.get(y, ())]
                self._shown[y] = set(runs)
        if news:
            self._send(msgspec.json.encode({"type": "paint", "runs": news}).decode())


def driver_for(painter: Painter) -> type[Driver]:
    """Textual makes its driver itself, from a class. Input does not come through it."""

    class PageDriver(Driver):
        def write(self, data: str) -> None:
            painter.write(data)

        def start_application_mode(self) -> None:
            pass

        def disable_input(self) -> None:
            pass

        def stop_application_mode(self) -> None:
            pass

    return PageDriver


def _runs(x: int, y: int, piece: str) -> list[CellRun]:
    runs = []
    for codes, text in _STYLED.findall(piece):
        if text:
            runs.append(CellRun(x, y, cells := _cells(text), *_colours(codes)))
            x += len(cells)
    return runs


@lru_cache(1024)
def _cells(text: str) -> str | tuple[str, ...]:
    if text.isascii() or set(map(cell_len, set(text))) == {1}:
        return text
    grid = TextGrid(cell_len(text), 1)
    grid.write(0, 0, Span(text))
    return tuple(cell.text for cell in grid.cells[0])


@lru_cache(256)
def _colours(codes: str) -> tuple[str, str, bool]:
    decoder = AnsiDecoder()
    decoder.decode_line(f"\x1b[{codes}m")
    style = decoder.style
    front = style.color.get_truecolor().hex if style.color else "#ffffff"
    back = style.bgcolor.get_truecolor().hex if style.bgcolor else "#000000"
    return (back, front, bool(style.bold)) if style.reverse else (front, back, bool(style.bold))
