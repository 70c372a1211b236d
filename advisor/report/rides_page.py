"""The analysis of rides as one self-contained page."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from advisor.analysis.batch import JudgedRides
from advisor.analysis.comparison import CostlyPlace, best_ride, costliest_places
from advisor.analysis.matching import coordinates_of
from advisor.analysis.ride import Curves, DrivenRide, both_directions
from advisor.analysis.summary import Record
from advisor.base.steps import Steps
from advisor.base.units import KM, KMH, KWH, Floats
from advisor.model.geography import flattened
from advisor.model.line import Line
from advisor.predict.route import Route
from advisor.report import page, plots, ride_tables

CHART_LENGTH, MOST_CHARTS = 45 * KM, 8
"""A longer run is drawn in several charts, up to this many each way."""
MOST_POINTS = 1200
"""For one ride in one chart."""
OTHERS = "#8fa3bf"


def rides_page(result: Record, judged: JudgedRides, route: Route) -> str:
    rides = judged.defensible
    places, charts = costliest_places(rides, route.line.length), []
    for is_reversed, turned in zip((False, True), both_directions(route), strict=True):
        if running := [r for r in rides if any(x.is_reversed == is_reversed for x in r.legs)]:
            best = best_ride(running)
            curves = [_joined(r, is_reversed) for r in sorted(running, key=lambda r: r is not best)]
            numbered = [(n, p) for n, p in enumerate(places, 1) if p.is_reversed == is_reversed]
            kept = judged.shown[is_reversed].limits
            figures = [_chart(turned, kept, x, curves, best.name, numbered) for x in _parts(curves)]
            charts.append((turned.line.stops[-1].name, figures))
    legs = defaultdict(list)
    for leg in result["legs"]:
        legs[leg["ride"]].append(leg)
    chart = _map(route.line, rides, places)
    return page.render(
        "rides.html", result=result, tables=ride_tables, legs=legs, charts=charts, map=chart
    )


def _joined(ride: DrivenRide, is_reversed: bool) -> Curves:
    """With a break after each leg, so that no line is drawn across what was not recorded."""
    legs = [leg.curves for leg in ride.legs if leg.is_reversed == is_reversed]
    columns = zip(*legs, strict=True)
    return Curves(*(np.concatenate([np.append(x, np.nan) for x in each]) for each in columns))


def _parts(curves: list[Curves]) -> list[Floats]:
    first = min(np.nanmin(each.position) for each in curves)
    last = max(np.nanmax(each.position) for each in curves)
    cuts = np.linspace(first, last, min(int((last - first) // CHART_LENGTH) + 1, MOST_CHARTS) + 1)
    return [cuts[n : n + 2] for n in range(len(cuts) - 1)]


def _chart(
    route: Route,
    kept: Steps,
    ends: Floats,
    curves: list[Curves],
    best: str,
    places: list[tuple[int, CostlyPlace]],
) -> Figure:
    line, along = route.line, np.linspace(ends[0], ends[1], MOST_POINTS)
    # A little wider, since a train stands short of a station's mark as often as past it.
    shown = ends + np.array([-0.01, 0.01]) * (ends[1] - ends[0])
    figure, (speed, height) = plots.figure_along(line, shown, [3.2, 0.8])
    limits = route.posted_limits.at(along) / KMH
    speed.plot(plots.abscissas(line, along), limits, color=plots.LIMIT, lw=1, label="limit")
    if np.isfinite(slowed := kept.at(along) / KMH).any():
        above = np.where(np.isfinite(slowed), np.minimum(slowed, limits), np.nan)
        shade: dict[str, Any] = {"color": plots.LIMIT, "alpha": 0.12, "lw": 0}
        speed.fill_between(
            plots.abscissas(line, along), above, limits, label="all rides slow down", **shade
        )

    def draw(each: Curves, values: Floats, **style: Any) -> None:
        is_in = ~((each.position < shown[0]) | (each.position > shown[1]))
        is_due = np.arange(len(is_in)) % (is_in.sum() // MOST_POINTS + 1) == 0
        rows = is_in & (is_due | ~(each.speed > 0))
        speed.plot(plots.abscissas(line, each.position[rows]), values[rows] / KMH, **style)

    for number, each in enumerate(curves[1:]):
        draw(each, each.speed, color=OTHERS, lw=0.7, label=None if number else "other rides")
    draw(curves[0], curves[0].speed, color=plots.INK, lw=1.2, label=f" {best}")
    least = "least energy for its times"
    draw(curves[0], curves[0].best_speed, color=plots.ADVISED, lw=1.2, ls="--", label=least)
    for number, place in places:
        if place.end > ends[0] and place.start < ends[1]:
            km = plots.abscissas(line, np.array([place.start, place.end]).clip(*shown))
            speed.axvspan(km[0], km[1], color="#ffd166", alpha=0.3, lw=0)
            speed.annotate(str(number), (km.mean(), 0), (0, 8), **plots.BADGE)
    plots.label_speeds(speed)
    for text in figure.legend(loc="outside lower center", ncols=5, frameon=False).get_texts():
        text.set_parse_math(False)
    plots.draw_height(height, line, along)
    return figure


def _map(line: Line, rides: Sequence[DrivenRide], places: list[CostlyPlace]) -> Figure:
    """The line from its own coordinates, coloured by what a ride loses on each km."""
    geography = coordinates_of(line)
    middle = geography.place(line.length / 2)
    points = flattened(geography.latitudes, geography.longitudes, *middle) / KM

    def at(positions: Floats) -> Floats:
        return np.column_stack([np.interp(positions, geography.positions, x) for x in points])

    edges = np.linspace(0, line.length, min(int(line.length // KM) + 2, 500))
    lost, passed = np.zeros((2, len(edges) - 1))
    for ride in rides:
        for direction in {leg.is_reversed for leg in ride.legs}:
            curves = _joined(ride, direction)
            known = np.isfinite(curves.position)
            along = line.length - curves.position[known] if direction else curves.position[known]
            lost += np.histogram(along, edges, weights=curves.excess[known])[0]
            passed += np.histogram(along, edges)[0] > 0
    width, depth = np.ptp(points, axis=1) + 0.1
    figure = Figure(figsize=(10, np.clip(9 * depth / width + 1.5, 3, 7)), layout="constrained")
    panel = figure.subplots()
    panel.plot(*at(np.linspace(0, line.length, 3000)).T, color=plots.GROUND, lw=6, zorder=1)
    pieces = [at(np.linspace(edges[n], edges[n + 1], 12)) for n in np.flatnonzero(passed)]
    cost = (lost / KWH / (edges[1] / KM))[passed > 0] / passed[passed > 0]
    colours = LineCollection(
        pieces, array=cost, cmap="YlOrRd", lw=4, clim=(0, max(cost.max(), 0.1))
    )
    panel.add_collection(colours)
    figure.colorbar(colours, label="kWh lost on a km, for each ride", shrink=0.7)
    _name_stops(panel, line, at(np.array([stop.position for stop in line.stops])))
    for number, place in enumerate(places, 1):
        centre = (place.start + place.end) / 2
        x, y = at(np.array([line.length - centre if place.is_reversed else centre]))[0]
        offset = (12 * (number - 3), -26)
        panel.annotate(str(number), (x, y), offset, arrowprops={"arrowstyle": "-"}, **plots.BADGE)
    panel.set(xlabel="km east", ylabel="km north")
    panel.set_aspect("equal", "datalim")
    panel.margins(0.12)
    panel.spines[["top", "right"]].set_visible(False)
    return figure


def _name_stops(panel: Axes, line: Line, points: Floats) -> None:
    panel.plot(*points.T, "o", color="white", markeredgecolor=plots.INK, zorder=3)
    every = len(line.stops) // plots.MOST_NAMES + 1
    for stop, (x, y) in list(zip(line.stops, points, strict=True))[::every]:
        style: dict[str, Any] = {"fontsize": 9, "rotation": 90, "ha": "center", "va": "bottom"}
        if np.ptp(points[:, 1]) > np.ptp(points[:, 0]) / 2:
            style = {"fontsize": 9, "ha": "right"}
        offset = (0, 7) if "rotation" in style else (-7, 4)
        panel.annotate(
            stop.name, (x, y), offset, textcoords="offset points", parse_math=False, **style
        )
