"""A whole line's limits and height, as plain rows of text."""

import numpy as np

from advisor.base.steps import Steps
from advisor.cab.chart.landmarks import draw_posts, draw_stations
from advisor.cab.chart.speeds import lowest_by_dot
from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.braille import draw_curve
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.model.line import Line
from advisor.words.measures import shown

_MARGIN, _ROWS = 10, 5


def profile_rows(line: Line, limits: Steps, width: int) -> list[str]:
    grid, across = TextGrid(width, 2 * _ROWS + 2), width - _MARGIN
    window = Viewport(0.0, line.length / (across - 0.5), across)
    speeds = lowest_by_dot(window, limits) / shown().speed.size
    heights = np.array([line.gradient.mean(0, x) * x for x in window.dots.tolist()])
    heights /= shown().height.size
    names, posts = TextGrid(across, 1), TextGrid(across, 1)
    for y, values, low, unit in (
        (1, speeds, 0.0, shown().speed.symbol),
        (1 + _ROWS, heights, heights.min(), shown().height.symbol),
    ):
        plot, high = TextGrid(across, _ROWS), max(values.max(), low + 1)
        draw_stations(names, plot, window, line, None)
        draw_curve(plot, (values - low) / (high - low), Ink.PLAIN)
        grid.paste(_MARGIN, y, plot)
        for row, value in ((y, high), (y + _ROWS - 1, low)):
            grid.write(0, row, Span(f"{round(value)} {unit}".rjust(_MARGIN - 1)))
    draw_posts(posts, window, line.posts)
    grid.paste(_MARGIN, 0, names)
    grid.paste(_MARGIN, grid.height - 1, posts)
    grid.write(0, grid.height - 1, Span(shown().post.symbol.rjust(_MARGIN - 1)))
    return grid.lines()
