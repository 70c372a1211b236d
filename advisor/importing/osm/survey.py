"""What a map says along a route: limits, tunnels, bridges, curves, stations and signals."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter
from scipy.spatial import KDTree

from advisor.base.errors import InputError, warn
from advisor.base.steps import Steps
from advisor.base.units import KM, Floats
from advisor.importing.alignment import STEP, Alignment, Indices, Mask, lengths, projected, units
from advisor.importing.draft import Basis, LineDraft
from advisor.importing.osm.network import CREDIT, MapNetwork
from advisor.importing.osm.places import Place
from advisor.importing.osm.routing import TRACK_REACH, find_route
from advisor.model.line import Stop

_CURVE_CHORD = 100.0
_OWN_TRACK, _SAME_STATION, _BUILDING = 1.0, 40.0, 150.0
"""Metres from the route to a stopping point on it, to one on another track, and to a station."""
_BESIDE, _PARALLEL = 60.0, np.cos(np.radians(25))
"""How near and how parallel the map's track must be to a shape or a ride, to be the same."""


def draft_of_route(
    network: MapNetwork, places: Sequence[Place], signals: bool, shape: Alignment | None = None
) -> LineDraft:
    """Its stations are the places."""
    for first, second in pairwise(places):
        if np.array_equal(first.points, second.points):
            raise InputError(f"{first.name} is given twice running. Name different places.")
    states, stops = find_route(network, places, shape)
    nodes = np.append(network.tails(states[:1]), network.heads(states))
    whole = Alignment(network.points[nodes])
    name = f"{places[0].name} – {places[-1].name}"
    draft = LineDraft(name, whole.part(stops[0], stops[-1]), [CREDIT])
    draft.stations = [Stop(p.name, at - stops[0]) for p, at in zip(places, stops, strict=True)]
    for (start, first), (end, second) in pairwise(zip(stops, places, strict=True)):
        if end - start > 3 * lengths(np.subtract(*whole.at([start, end]))) + 5 * KM:
            warn(
                f"the route from {first.name} to {second.name} is {(end - start) / KM:.0f} km, a "
                "long way round. A shorter one may need the train to reverse."
            )
    starts = np.clip(whole.positions[:-1] - stops[0], 0, draft.alignment.length)
    _take_tags(draft, network, starts, states, np.ones(len(states), bool))
    draft.radius = draft.alignment.radii(_CURVE_CHORD)
    for subject in ("track", "curves"):
        draft.note(subject, Basis.MEASURED, "from the map")
    _note_tunnels(draft, np.ones(len(draft.alignment.grid), bool))
    if signals:
        _take_signals(draft, network, starts, states)
    return draft


def overlay(draft: LineDraft, network: MapNetwork, signals: bool) -> None:
    """Takes the tags of the map's track that runs beside a shape or a ride."""
    alignment, grid = draft.alignment, draft.alignment.grid
    spans = lengths(np.subtract(*network.points[network.ends.T]))
    reach = _BESIDE + spans
    aside = alignment.locate(network.points[network.ends[:, 0]], float(reach.max()))[1]
    (segments,) = np.nonzero(aside < reach)
    # Each segment as points along it, so that the nearest points are of the nearest segments.
    counts = np.ceil(spans[segments] / (2 * STEP)).astype(int) + 1
    owner = np.repeat(segments, counts)
    if not len(owner):
        raise InputError(f"{network.name} has no track along {draft.name}. Give a map that does.")
    share = np.concatenate([np.linspace(0, 1, count) for count in counts])[:, None]
    tails, heads = network.points[network.ends[owner].T]
    here = alignment.at(grid)
    near = KDTree(tails + share * (heads - tails)).query(here, range(1, min(16, len(owner)) + 1))[1]
    aside = projected(here[:, None], tails[near], heads[near])[1]
    along = (units(heads - tails)[near] * alignment.heading(grid, 100)[:, None]).sum(-1)
    states = 2 * owner[near] + (along < 0)
    # A fix cannot tell tracks apart, so the running line for this direction is the likelier.
    is_wrong = network.tag("preferred", states) == np.where(along < 0, 1, -1)
    cost = aside + _BESIDE * (network.tag("is_side", states) + is_wrong / 4)
    cost[(aside > _BESIDE) | (np.abs(along) < _PARALLEL)] = np.inf
    states = states[np.arange(len(grid)), cost.argmin(1)]
    is_mapped = np.isfinite(cost.min(1))
    if not is_mapped.any():
        raise InputError(f"{network.name} has no track along {draft.name}. Give a map that does.")
    _take_tags(draft, network, grid, states, is_mapped)
    draft.limit = Steps.of(grid, median_filter(draft.limit.at(grid), 15, mode="nearest"))
    draft.credits.append(CREDIT)
    _note_tunnels(draft, is_mapped)
    if signals:
        states = np.unique(states[is_mapped])
        _take_signals(
            draft, network, alignment.locate(network.points[network.tails(states)])[0], states
        )


def _take_tags(
    draft: LineDraft, network: MapNetwork, starts: Floats, states: Indices, known: Mask
) -> None:
    forward, backward = (network.tag(f"{way}_limit", states) for way in ("forward", "backward"))
    draft.limit = Steps.of(starts, np.where(states % 2, backward, forward) * known)
    draft.tunnel, draft.bridge, draft.side_track = (
        Steps.of(starts, network.tag(name, states) * known)
        for name in ("is_tunnel", "is_bridge", "is_side")
    )


def _note_tunnels(draft: LineDraft, is_mapped: Mask) -> None:
    draft.note("tunnels", Basis.MEASURED, "from the map", is_mapped)
    draft.note("tunnels", Basis.MISSING, "the map has no track here", ~is_mapped)


def _take_signals(draft: LineDraft, network: MapNetwork, starts: Floats, states: Indices) -> None:
    nodes = network.ids[network.tails(states)].tolist()
    for position, node, state in sorted(zip(starts.tolist(), nodes, states.tolist(), strict=True)):
        signal = network.signals.get(node)
        last = draft.signals[-1].position if draft.signals else 0.0
        faces_us = signal and signal.facing != (1 if state % 2 else -1)
        if signal and faces_us and last + 2 * STEP < position < draft.alignment.length - STEP:
            draft.signals.append(Stop(signal.name or f"S{len(draft.signals) + 1}", position))
    if draft.signals:
        draft.note("signals", Basis.MEASURED, "the main signals that the map has")
    else:
        draft.note("signals", Basis.MISSING, "the map has no main signal for this direction")


def stations_along(network: MapNetwork, alignment: Alignment) -> list[tuple[Stop, bool]]:
    """Each with whether its stopping point is on the route's own track."""
    stations = network.stations
    if not stations:
        return []
    along, aside = alignment.locate(np.array([station.point for station in stations]), TRACK_REACH)
    near = [
        n
        for n in aside.argsort().tolist()
        if aside[n] < (_SAME_STATION if stations[n].is_on_track else _BUILDING)
    ]
    # A railway passes the stops of trams and metros, and does not call at them.
    systems = {stations[n].system for n in near}
    system = "rail" if "rail" in systems or not near else stations[near[0]].system
    found: list[tuple[Stop, bool]] = []
    for n in near:
        stop = Stop(stations[n].names[0], float(along[n]))
        if stations[n].system == system and not any(_is_same(stop, other) for other, _ in found):
            found.append((stop, bool(aside[n] < _OWN_TRACK)))
    return found


def add_stations(draft: LineDraft, network: MapNetwork) -> None:
    """Those that the route passes, between the places that it was asked for."""
    draft.note("stations", Basis.MEASURED, "from the map")
    for stop, is_own in stations_along(network, draft.alignment):
        if not any(_is_same(stop, other) for other in draft.stations):
            draft.stations.append(stop)
            if not is_own:
                is_here = np.abs(draft.alignment.grid - stop.position) <= STEP / 2
                draft.note("stations", Basis.GUESSED, "beside the track, not on it", is_here)
    draft.stations.sort(key=lambda stop: stop.position)


def name_stands(draft: LineDraft, network: MapNetwork) -> None:
    """Gives the places where rides stood the names of the stations there."""
    stations, names = [stop for stop, _ in stations_along(network, draft.alignment)], {}
    for station in reversed(stations):
        stand = min(draft.stations, key=lambda stop: abs(stop.position - station.position))
        if abs(stand.position - station.position) < TRACK_REACH:
            names[stand.name] = station.name
    draft.stations = [replace(s, name=names.get(s.name, s.name)) for s in draft.stations]
    draft.calls = [replace(c, name=names.get(c.name, c.name)) for c in draft.calls]


def _is_same(stop: Stop, other: Stop) -> bool:
    return abs(stop.position - other.position) < (2 * KM if stop.name == other.name else _BUILDING)
