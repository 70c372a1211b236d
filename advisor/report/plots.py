"""Plots by matplotlib, with no window and no global state."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from advisor.model.language import _
from advisor.model.line import Line
from advisor.model.units import KM, Floats

INK, LIMIT, ADVISED, GROUND = "#14213d", "#c0392b", "#1b9e77", "#c9c2b2"
MOST_NAMES = 25


def figure_along(line: Line, positions: Floats, heights: list[float]) -> tuple[Figure, list[Axes]]:
    """Panels one above another, by kilometre post, with the stations marked."""
    figure = Figure(figsize=(10, 0.9 * sum(heights) + 0.8), layout="constrained")
    panels: list[Axes] = list(
        figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    )
    stops = [stop for stop in line.stops if positions[0] - 1 <= stop.position <= positions[-1] + 1]
    stops = stops if len(stops) <= MOST_NAMES else []
    places = [line.posts.post(stop.position) / KM for stop in stops]
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", color="0.92")
        for place in places:
            panel.axvline(place, color="0.8", linewidth=0.8, zorder=0)
    # Without parse_math, a dollar sign in a name would start a formula.
    names = panels[0].secondary_xaxis("top")
    tilt: dict[str, Any] = {"rotation": 30, "ha": "left"} if len(stops) > 7 else {}
    names.set_xticks(places, [stop.name for stop in stops], parse_math=False, fontsize=9, **tilt)
    panels[-1].set(xlabel="km", xlim=tuple(kilometres(line, positions[[0, -1]])))
    panels[-1].xaxis.set_major_formatter(
        FuncFormatter(lambda x, _at: f"{x:g}".replace(".", _(".")))
    )
    return figure, panels


def kilometres(line: Line, positions: Floats) -> Floats:
    posts: Floats = (line.posts.origin + line.posts.direction * positions) / KM
    return posts


def draw_height(panel: Axes, line: Line, positions: Floats) -> None:
    start = float(positions[0])
    heights = [line.gradient.mean(start, x) * (x - start) for x in positions.tolist()]
    panel.fill_between(kilometres(line, positions), heights, min(heights) - 2, color=GROUND)
    panel.set_ylabel(_("height, m"))


def as_bytes(figure: Figure, kind: str) -> bytes:
    """`svg` or `png`."""
    output = io.BytesIO()
    # Text stays text in SVG, so the viewer's fonts draw what matplotlib's own lacks.
    with warnings.catch_warnings(), matplotlib.rc_context({"svg.fonttype": "none"}):
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(output, format=kind, dpi=130)
    return output.getvalue()
