"""The debrief's chart in characters: the speed, and under it the handle and the energy."""

import numpy as np

from advisor.base.units import KMH, KWH, Floats
from advisor.cab.chart.landmarks import draw_posts
from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.braille import draw_curve
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.training import words
from advisor.training.debrief import Debrief
from advisor.words.language import _
from advisor.words.measures import shown

FULL_CHART_ROWS = 13
_FEWEST_ROWS, _FEWEST_FOR_ALL = 5, 9
_LABEL_WIDTH = 6
_RISING = " ▁▂▃▄▅▆▇█"
_HANGING = " ▔▔▀▀▀▀██"


def draw_chart(chart: TextGrid, debrief: Debrief) -> None:
    """A low grid gets only the speed, and a lower one nothing."""
    if chart.height < _FEWEST_ROWS or chart.width <= 4 * _LABEL_WIDTH:
        return
    width = chart.width - _LABEL_WIDTH
    start, end = debrief.speeds.position[[0, -1]].tolist()
    window = Viewport(start, (end - start) / (width - 0.5), width)
    has_all = chart.height >= _FEWEST_FOR_ALL
    handle_rows, energy_rows = 2 * has_all, chart.height // 4 * has_all
    legend = [Span(f"⠤⠤ {_('driven')}  ", Ink.STRONG), Span(f"⠶⠶ {_('advised')}  ", Ink.COAST)]
    if has_all:
        legend.append(Span(f"▄▀ {words.handle_label(debrief)}", Ink.POWER))
    chart.write(0, 0, Span(f"{shown().speed.symbol} ".rjust(_LABEL_WIDTH), Ink.MUTED), *legend)
    y = 1
    for draw, rows in (
        (_draw_speed, chart.height - 2 - handle_rows - energy_rows),
        (_draw_handle, handle_rows),
        (_draw_energy, energy_rows),
    ):
        if rows:
            plot = TextGrid(width, rows)
            for row, label in zip((y, y + rows - 1), draw(plot, window, debrief), strict=True):
                _label(chart, row, label)
            chart.paste(_LABEL_WIDTH, y, plot)
            y += rows
    posts = TextGrid(width, 1)
    draw_posts(posts, window, debrief.header.scenario.line.posts)
    chart.paste(_LABEL_WIDTH, y, posts)
    _label(chart, y, shown().far.symbol)


def _label(chart: TextGrid, y: int, text: str) -> None:
    chart.write(0, y, Span(text[:_LABEL_WIDTH].rjust(_LABEL_WIDTH - 1), Ink.MUTED))


def _draw_speed(plot: TextGrid, window: Viewport, debrief: Debrief) -> tuple[str, str]:
    """Like the other panels, it returns the labels of its top and bottom rows."""
    speeds = debrief.speeds
    top = np.nanmax(np.concatenate((speeds.driven, speeds.advised, [20 * KMH])))
    unit = shown().speed
    full_scale = np.ceil(top / unit.size / 10 + 0.01) * 10 * unit.size
    advised, driven = (
        _by_dot(window, speeds.position, curve) / full_scale
        for curve in (speeds.advised, speeds.driven)
    )
    _draw_pair(plot, advised, driven)
    for number, remark in reversed(list(enumerate(debrief.moments, 1))):
        x = min(max(window.column(remark.position), 0), plot.width - 1)
        plot.put(
            x, min(number - 1, plot.height - 1), Span(str(number), Ink.INDICATION, filled=True)
        )
    return unit.figure(full_scale), "0"


def _draw_handle(plot: TextGrid, window: Viewport, debrief: Debrief) -> tuple[str, str]:
    """Power rises from the middle and the brake hangs from it: the mean of each within a cell."""
    speeds = debrief.speeds
    cells = np.clip((speeds.position - window.start) // window.cell, 0, plot.width - 1).astype(int)
    points = np.maximum(np.bincount(cells, minlength=plot.width), 1)
    for y, (way, blocks, ink) in enumerate(((1, _RISING, Ink.POWER), (-1, _HANGING, Ink.BRAKE))):
        means = np.bincount(cells, np.fmax(way * speeds.handle, 0), plot.width) / points
        eighths = np.ceil(8 * means - 0.2).astype(int).tolist()
        plot.write(0, y, Span("".join(blocks[each] for each in eighths), ink))
    return _("power"), _("brake")


def _draw_energy(plot: TextGrid, window: Viewport, debrief: Debrief) -> tuple[str, str]:
    speeds = debrief.speeds
    both = np.concatenate((speeds.energy, speeds.plan_energy, [0.0, KWH]))
    low, high = np.nanmin(both), np.nanmax(both)
    planned, used = (
        (np.interp(window.dots, speeds.position, curve) - low) / (high - low)
        for curve in (speeds.plan_energy, speeds.energy)
    )
    _draw_pair(plot, planned, used)
    return f"{high / KWH:.0f}", "kWh"


def _draw_pair(plot: TextGrid, planned: Floats, driven: Floats) -> None:
    # Thick against thin, so that the two can be told apart with no colour.
    draw_curve(plot, planned, Ink.COAST, thickness=2)
    draw_curve(plot, driven, Ink.STRONG)


def _by_dot(window: Viewport, positions: Floats, speeds: Floats) -> Floats:
    """A stop is narrower than a dot, but must still reach the bottom."""
    heights: Floats = np.interp(window.dots, positions, speeds)
    heights[window.dots.searchsorted(positions[speeds < 1.5], side="right") - 1] = 0.0
    return heights
