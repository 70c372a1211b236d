"""An import as one self-contained page, on which a wrong route is seen at a glance."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from advisor.base.earth import degrees_of, lengths
from advisor.base.steps import Steps
from advisor.base.units import KM, KMH, PER_MILLE, Floats
from advisor.importing.assembly import ImportedLine
from advisor.importing.draft import Basis, LineDraft
from advisor.importing.osm.network import MapNetwork
from advisor.importing.systems import System
from advisor.model.geography import flattened
from advisor.model.line import NOWHERE, Line
from advisor.report import imported, page, plots
from advisor.report.table import TextTable

GUESS = "#f08c00"
_TRACK_COLOURS = dict(
    zip(System, ("#9aa3b2", "#c9a6dd", "#74b9e7", "#8fcfa0", "#c9c2b2", "#c9c2b2"), strict=True)
)
_MOST_DRAWN = 4000
"""Points of the route."""


def import_page(result: ImportedLine, warnings: Sequence[str]) -> str:
    draft = result.draft
    rows = [
        (stop.name, f"{stop.position / KM:.3f}", "reverses" * (stop.position in draft.reversals))
        for stop in draft.stations
    ]
    return page.render(
        "import.html",
        draft=draft,
        sentences=imported.sentences(result),
        warnings=warnings,
        map=route_figure(draft, result.network),
        profile=profile_figure(draft),
        findings=imported.findings_table(draft),
        stations=TextTable("", ("Station", "km", ""), rows, "<><"),
    )


def route_figure(draft: LineDraft, network: MapNetwork | None) -> Figure:
    alignment = draft.alignment
    north, east = (float(x[0]) for x in degrees_of(alignment.at(alignment.length / 2)))

    def flat(points: Floats) -> Floats:
        return flattened(*degrees_of(points), north, east) / KM

    along = _samples(draft)
    route = flat(alignment.at(along))
    room = 0.15 * np.ptp(route, axis=1).max() + 0.3
    width, depth = np.ptp(route, axis=1) + 2 * room
    figure = Figure(figsize=(10, np.clip(10 * depth / width, 4, 9)), layout="constrained")
    panel = figure.subplots()
    if network:
        aside = lengths(network.points - alignment.at(alignment.length / 2))
        is_near = (aside < 2 * KM * max(width, depth))[network.ends].any(1)
        systems = np.array([list(System).index(x.system) for x in network.tracks])[network.kinds]
        for number, system in enumerate(System):
            if len(ends := network.ends[is_near & (systems == number)]):
                # One broken line, as a picture: a country's segments would each be an element.
                pairs = np.full((2, len(ends), 3), np.nan)
                pairs[:, :, :2] = flat(network.points[ends.ravel()]).reshape(2, -1, 2)
                colour, broken = _TRACK_COLOURS[system], pairs.reshape(2, -1)
                panel.plot(*broken, color=colour, label=system.value, lw=0.7, rasterized=True)
    panel.plot(*route, color=plots.INK, lw=2.5, label="the route")
    for subject, colour, thickness in (("limits", GUESS, 2.5), ("track", plots.LIMIT, 1.2)):
        if (is_guessed := _is_guessed(draft, subject, along)).any():
            shown = np.where(is_guessed | np.roll(is_guessed, 1), route, np.nan)
            panel.plot(*shown, color=colour, lw=thickness, label=f"{subject} guessed")
    _mark_stations(panel, draft, flat(alignment.at([x.position for x in draft.stations])))
    centre, half = (
        (route.min(1) + route.max(1)) / 2,
        max(width, depth * 10 / figure.get_figheight()) / 2,
    )
    panel.set(xlabel="km east", ylabel="km north", aspect="equal")
    panel.set_xlim(centre[0] - half, centre[0] + half)
    half *= figure.get_figheight() / 10
    panel.set_ylim(centre[1] - half, centre[1] + half)
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    return figure


def _mark_stations(panel: Axes, draft: LineDraft, places: Floats) -> None:
    panel.plot(*places, "o", color="white", markeredgecolor=plots.INK, markersize=5, zorder=3)
    is_wide = np.ptp(places[0]) > np.ptp(places[1])
    # A name is far longer than it is high.
    squeezed = places.T * ((1, 0.2) if is_wide else (0.2, 1))
    for n in _named(draft, squeezed, np.ptp(places, axis=1).max() / 35):
        stop = draft.stations[n]
        panel.annotate(
            stop.name + " (reverses)" * (stop.position in draft.reversals),
            (places[0, n], places[1, n]),
            (-2, 6) if is_wide else (6, 0),
            textcoords="offset points",
            parse_math=False,
            fontsize=8,
            rotation=70 * is_wide,
        )


def _named(draft: LineDraft, places: Floats, room: float) -> list[int]:
    """The stations that have room for their names. The ends and the reversals come first."""
    ends = [n for n, stop in enumerate(draft.stations) if stop.position in draft.reversals]
    named: list[int] = []
    for n in (0, len(places) - 1, *ends, *range(len(places))):
        if (lengths(places[named] - places[n]) > room).all():
            named.append(n)
    return sorted(named)


def profile_figure(draft: LineDraft) -> Figure:
    length, along = draft.alignment.length, _samples(draft)
    places = np.array([[stop.position] for stop in draft.stations])
    stops = tuple(draft.stations[n] for n in _named(draft, places, length / 8))
    line = Line(draft.name, length, draft.gradient, NOWHERE, draft.limit, stops)
    figure, (speed, slope, height) = plots.figure_along(line, along, [2.6, 1.3, 1.1])

    def stairs(panel: Axes, steps: Steps, unit: float, colour: str, label: str = "") -> None:
        values = np.where(steps.values == 0, np.nan, steps.values) if label else steps.values
        edges = plots.abscissas(line, np.append(steps.starts, length))
        panel.stairs(
            values / unit, edges, baseline=None, zorder=3, color=colour, label=label or None
        )

    stairs(speed, draft.limit, KMH, plots.LIMIT, "limit")
    for (name, own), colour in zip(draft.category_limits.items(), ("C0", "C2"), strict=False):
        stairs(speed, own, KMH, colour, f"{name} limit")
    stairs(slope, draft.gradient, PER_MILLE, plots.INK)
    plots.draw_height(height, line, along)
    places = plots.abscissas(line, along)
    for panel, where, colour, label in (
        (speed, _is_guessed(draft, "limits", along), GUESS, "guessed or missing"),
        (slope, _is_guessed(draft, "gradients", along), GUESS, None),
        (height, draft.tunnel.at(along) > 0, plots.INK, "tunnel"),
        (height, draft.unwired.at(along) + draft.neutral.at(along) > 0, "C4", "no supply"),
    ):
        if where.any():
            across, where = panel.get_xaxis_transform(), where | np.roll(where, 1)
            panel.fill_between(
                places, 0, 1, where, transform=across, color=colour, alpha=0.2, lw=0, label=label
            )
    speed.set(ylabel="km/h", ylim=(0, None))
    slope.set_ylabel("‰")
    figure.legend(loc="outside lower center", ncols=6, frameon=False)
    return figure


def _samples(draft: LineDraft) -> Floats:
    """With the start of every finding, so that a short one is not missed."""
    even = np.linspace(0, draft.alignment.length, _MOST_DRAWN)
    return np.union1d(even, [finding.start for finding in draft.findings])


def _is_guessed(draft: LineDraft, subject: str, along: Floats) -> np.ndarray:
    found = (x for x in draft.findings if x.subject == subject and x.status is not Basis.MEASURED)
    spans = Steps.covering(((x.start, x.end, 1.0) for x in found), draft.alignment.length)
    return spans.at(along) > 0
