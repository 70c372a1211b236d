"""Plots by matplotlib, with no window and no global state."""

import io
import warnings
from itertools import pairwise
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from advisor.base.units import Floats
from advisor.model.line import Line
from advisor.words.language import _
from advisor.words.measures import shown

INK, LIMIT, ADVISED, GROUND = "#14213d", "#c0392b", "#1b9e77", "#c9c2b2"
MOST_NAMES = 25
BADGE: dict[str, Any] = {
    "textcoords": "offset points",
    "ha": "center",
    "bbox": {"boxstyle": "circle", "facecolor": "#ffd166", "edgecolor": INK},
}


def figure_along(line: Line, positions: Floats, heights: list[float]) -> tuple[Figure, list[Axes]]:
    """Panels one above another, by post, with the stations marked."""
    figure = Figure(figsize=(10, 0.9 * sum(heights) + 0.8), layout="constrained")
    panels: list[Axes] = list(
        figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    )
    stops = [stop for stop in line.stops if positions[0] - 1 <= stop.position <= positions[-1] + 1]
    stops = stops if len(stops) <= MOST_NAMES else []
    places = abscissas(line, np.array([stop.position for stop in stops]))
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", color="0.92")
        for place in places:
            panel.axvline(place, color="0.8", linewidth=0.8, zorder=0)
    # Without parse_math, a dollar sign in a name would start a formula.
    names = panels[0].secondary_xaxis("top")
    tilt: dict[str, Any] = {"rotation": 30, "ha": "left"} if len(stops) > 7 else {}
    names.set_xticks(places, [stop.name for stop in stops], parse_math=False, fontsize=9, **tilt)
    _label_posts(panels, line, float(positions[0]), float(positions[-1]))
    return figure, panels


def abscissas(line: Line, positions: Floats) -> Floats:
    """Where positions are drawn: at their posts, or at those they would have if none jumped."""
    return (line.posts.origin + line.posts.direction * positions) / shown().post.size


def _label_posts(panels: list[Axes], line: Line, start: float, end: float) -> None:
    posts, unit, axis = line.posts, shown().post, panels[-1]

    def written(value: float, _at: object = None) -> str:
        return f"{value:g}".replace(".", _("."))

    axis.set(xlabel=unit.symbol, xlim=tuple(abscissas(line, np.array([start, end]))))
    axis.xaxis.set_major_formatter(FuncFormatter(written))
    if not posts.jumps:
        return
    first, second, *_more = MaxNLocator(steps=[1, 2, 5, 10]).tick_values(
        0, (end - start) / unit.size
    )
    step = (second - first) * unit.size
    ticks: dict[float, str] = {}
    for position, post in posts.round_posts(start, end, step):
        if position - next(reversed(ticks), -np.inf) > step / 2:
            ticks[position] = written(post / unit.size)
    axis.set_xticks(abscissas(line, np.array(list(ticks))), list(ticks.values()))
    jumps = [pair for pair in pairwise(posts.runs) if start < pair[1].start < end]
    for before, after in jumps if len(jumps) <= MOST_NAMES else ():
        (place,) = abscissas(line, np.array([after.start]))
        ends = (round(post / unit.size, 3) for post in (before.post(before.end), after.origin))
        for panel in panels:
            panel.axvline(place, color="0.5", linewidth=0.8, linestyle=":", zorder=0)
        text, where = " = ".join(map(written, ends)), axis.get_xaxis_transform()
        axis.text(place, 0.05, f" {unit.symbol} {text}", transform=where, fontsize=8)


def label_speeds(panel: Axes) -> None:
    panel.set(ylabel=shown().speed.symbol, ylim=(0, None))


def draw_height(panel: Axes, line: Line, positions: Floats) -> None:
    """Above the line's start, so that the charts of its parts join up."""
    unit = shown().height
    heights = [line.gradient.mean(0.0, x) * x / unit.size for x in positions.tolist()]
    panel.fill_between(abscissas(line, positions), heights, min(heights) - 2, color=GROUND)
    panel.set_ylabel(f"{_('height')}, {unit.symbol}")


def as_bytes(figure: Figure, kind: str) -> bytes:
    """`svg` or `png`."""
    output = io.BytesIO()
    # Text stays text in SVG, so the viewer's fonts draw what matplotlib's own lacks.
    with warnings.catch_warnings(), matplotlib.rc_context({"svg.fonttype": "none"}):
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(output, format=kind, dpi=130)
    return output.getvalue()
