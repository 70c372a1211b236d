"""The debrief on a grid of characters, for the cab and for the plain terminal."""

import textwrap

import numpy as np

from advisor.cab.chart.landmarks import draw_posts
from advisor.cab.chart.window import Window
from advisor.cab.drawing.bar import thin_bar
from advisor.cab.drawing.braille import draw_curve
from advisor.cab.drawing.grid import Grid, Span, shorten
from advisor.cab.drawing.ink import Ink
from advisor.model.language import _
from advisor.model.units import KMH, Floats
from advisor.training import words
from advisor.training.debrief import Debrief

_AXIS_WIDTH = 5
_NAME_WIDTH, _BAR_WIDTH, _FIGURES_AT = 13, 14, 39
_FEWEST_CHART_ROWS = 6


def draw_debrief(grid: Grid, debrief: Debrief) -> None:
    ink = Ink.GOOD if debrief.outcome.arrived and debrief.passed is not False else Ink.OVERSPEED
    grid.write(0, 0, Span(shorten(words.title(debrief), grid.width), Ink.MUTED))
    grid.write(
        0,
        1,
        Span(f"{words.score(debrief)}  ", Ink.STRONG),
        Span(f" {debrief.verdict} ", ink, filled=True),
    )
    parts, figures = words.parts(debrief), words.figures(debrief)
    for y, (name, points, share) in enumerate(parts, 3):
        bar = thin_bar(share, _BAR_WIDTH, Ink.GOOD)
        grid.write(0, y, Span(name.ljust(_NAME_WIDTH), Ink.MUTED), *bar, Span(points.rjust(8)))
    for y, (name, value) in enumerate(figures, 3):
        grid.write(_FIGURES_AT, y, Span(name.ljust(20), Ink.MUTED), Span(value))

    y = 4 + max(len(parts), len(figures))
    lines = [
        line
        for moment in words.moments(debrief)
        for line in textwrap.wrap(moment, max(grid.width, 20), subsequent_indent="   ", max_lines=2)
    ]
    for row, line in enumerate(lines, y):
        grid.write(0, row, Span(line, Ink.STRONG))
    y += len(lines) + 1
    if grid.height - y >= _FEWEST_CHART_ROWS and grid.width > 4 * _AXIS_WIDTH:
        chart = Grid(grid.width, min(grid.height - y, 28))
        _draw_chart(chart, debrief)
        grid.paste(0, y, chart)


def _draw_chart(chart: Grid, debrief: Debrief) -> None:
    speeds, width = debrief.speeds, chart.width - _AXIS_WIDTH
    start, end = speeds.position[[0, -1]].tolist()
    window = Window(start, (end - start) / (width - 0.5), width)
    top = np.nanmax(np.concatenate((speeds.driven, speeds.advised, [20 * KMH])))
    full_scale = np.ceil(top / KMH / 10 + 0.01) * 10 * KMH
    plot, posts = Grid(width, chart.height - 2), Grid(width, 1)
    advised, driven = (
        _by_dot(window, speeds.position, curve) / full_scale
        for curve in (speeds.advised, speeds.driven)
    )
    # Thick against thin, so that the two can be told apart with no colour.
    draw_curve(plot, advised, Ink.COAST, thickness=2)
    draw_curve(plot, driven, Ink.STRONG)
    for number, remark in reversed(list(enumerate(debrief.moments, 1))):
        x = min(max(window.column(remark.position), 0), width - 1)
        plot.put(
            x, min(number - 1, plot.height - 1), Span(str(number), Ink.INDICATION, filled=True)
        )
    draw_posts(posts, window, debrief.heading.scenario.line.posts)
    chart.write(
        0,
        0,
        Span("km/h ", Ink.MUTED),
        Span(f"⠤⠤ {_('driven')}  ", Ink.STRONG),
        Span(f"⠶⠶ {_('advised')}", Ink.COAST),
    )
    chart.paste(_AXIS_WIDTH, 1, plot)
    chart.paste(_AXIS_WIDTH, chart.height - 1, posts)
    for y, label in ((1, f"{full_scale / KMH:.0f}"), (plot.height, "0"), (plot.height + 1, "km")):
        chart.write(0, y, Span(label.rjust(_AXIS_WIDTH - 1), Ink.MUTED))


def _by_dot(window: Window, positions: Floats, speeds: Floats) -> Floats:
    """A stop is narrower than a dot, but must still reach the bottom."""
    heights: Floats = np.interp(window.dots, positions, speeds)
    heights[window.dots.searchsorted(positions[speeds < 1.5], side="right") - 1] = 0.0
    return heights
