"""The lie of the land under the plot."""

from itertools import groupby

import numpy as np

from advisor.base.units import PER_MILLE
from advisor.cab.chart.route import ChartRoute
from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.model.line import Line
from advisor.words.language import _

_HILL_BLOCKS = " ▁▂▃▄▅▆▇█"
# Gentle ground should look gentle: only this mean gradient or more fills the height.
_FULL_HEIGHT_GRADIENT = 5 * PER_MILLE


def draw_gradients(row: TextGrid, window: Viewport, line: Line) -> None:
    """A band for each gradient, with its direction and per mille."""
    on_line = (window.middles > -window.cell) & (window.middles < line.length + window.cell)
    gradients = np.rint(line.gradient.at(window.middles[on_line]) / PER_MILLE).astype(int)
    x = int(on_line.argmax())
    for gradient, cells in groupby(gradients.tolist()):
        width = len(list(cells))
        arrow, ink = ("↗", Ink.CLIMB) if gradient > 0 else ("↘", Ink.DESCENT)
        labels = (f"▏{arrow} {abs(gradient)}", f"{arrow}{abs(gradient)}", arrow)
        if gradient == 0:
            labels, ink = ("▏" + _("level"), "▏0", "0"), Ink.LEVEL
        label = next(label for label in labels if len(label) <= width)
        x = row.write(x, 0, Span(label.ljust(width), ink))


def draw_works(plot: TextGrid, window: Viewport, route: ChartRoute) -> None:
    """Tunnels and neutral sections, along the plot's foot. The shortest still takes a cell."""
    for steps, usual, mark in (
        (route.tunnels, 1.0, Span("∩", Ink.MUTED)),
        (route.neutral, 0.0, Span("╳", Ink.COAST)),
    ):
        starts, values = steps.rows
        for index in range(steps.index_at(window.start), steps.index_at(window.end) + 1):
            if values[index] != usual:
                end = starts[index + 1] if index + 1 < len(starts) else route.scenario.line.length
                first, last = window.column(starts[index]), window.column(end - 1e-3)
                for x in range(max(first, 0), min(last + 1, plot.width)):
                    plot.put(x, plot.height - 1, mark)


def draw_hills(grid: TextGrid, window: Viewport, route: ChartRoute) -> None:
    """The line's profile in silhouette."""
    near = window.within(route.knots)
    near = slice(max(near.start - 1, 0), near.stop + 1)
    altitudes = np.interp(window.middles, route.knots[near], route.altitudes[near])
    relief = max(np.ptp(altitudes), _FULL_HEIGHT_GRADIENT * (window.end - window.start))
    eighths = 1 + np.rint((altitudes - altitudes.min()) / relief * (grid.height * 8 - 1))
    length = route.scenario.line.length
    eighths[(window.middles <= -window.cell) | (window.middles >= length + window.cell)] = 0
    for level in range(grid.height):
        blocks = np.clip(eighths - 8 * level, 0, 8).astype(int).tolist()
        text = "".join(_HILL_BLOCKS[block] for block in blocks)
        grid.write(0, grid.height - 1 - level, Span(text, Ink.GROUND))
