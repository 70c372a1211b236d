"""Curves at two dots across and four down to a cell."""

import numpy as np

from advisor.base.units import Floats
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink

DOTS_ACROSS = 2
DOTS_DOWN = 4

_BLANK = 0x2800
_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


def draw_curve(grid: TextGrid, heights: Floats, ink: Ink, thickness: int = 1) -> None:
    """Draw an unbroken curve through one height a dot column, over whatever is there.

    Heights run from 0 at the bottom of the grid to 1 at the top; NaN leaves a gap.
    """
    last_row = grid.height * DOTS_DOWN - 1
    rows = np.rint((1 - np.clip(heights, 0, 1)) * last_row)
    before = np.append(np.nan, rows[:-1])
    # Each column reaches to within a dot of the one before, so steps get their risers.
    top = np.fmin(rows, before + 1)
    bottom = np.fmax(rows + thickness - 1, before - 1)
    every_row = np.arange(last_row + 1)[:, np.newaxis]
    dots = (top <= every_row) & (every_row <= bottom) & ~np.isnan(rows)
    by_cell = dots.reshape(grid.height, DOTS_DOWN, grid.width, DOTS_ACROSS)
    patterns = np.einsum("ydxa,da->yx", by_cell, _BITS)
    for y, x in np.argwhere(patterns).tolist():
        grid.put(x, y, Span(chr(_BLANK + patterns[y, x]), ink))
