"""The stations of a map at which a line's trains call."""

from dataclasses import replace

import numpy as np

from advisor.base.units import KM
from advisor.importing.alignment import STEP
from advisor.importing.draft import Basis, LineDraft
from advisor.importing.osm.network import BUILDING, TRACK_REACH, MapNetwork, Station
from advisor.importing.systems import System, kindred
from advisor.model.line import Stop

_OWN_TRACK, _SAME_STATION = 1.0, 40.0
"""Metres from the route to a stopping point on it, and to one on another track."""


def add_stations(draft: LineDraft, network: MapNetwork) -> None:
    """Those that the route passes, between the places that it was asked for."""
    draft.note("stations", Basis.MEASURED, "from the map")
    for stop, is_own in _stations_along(draft, network):
        if not any(_is_same(stop, other) for other in draft.stations):
            draft.stations.append(stop)
            if not is_own:
                is_here = np.abs(draft.alignment.grid - stop.position) <= STEP / 2
                draft.note("stations", Basis.GUESSED, "beside the track, not on it", is_here)
    draft.stations.sort(key=lambda stop: stop.position)


def name_stands(draft: LineDraft, network: MapNetwork) -> None:
    """Gives the places where rides stood the names of the stations there."""
    stations, names = [stop for stop, _ in _stations_along(draft, network)], {}
    for station in reversed(stations):
        stand = min(draft.stations, key=lambda stop: abs(stop.position - station.position))
        if abs(stand.position - station.position) < TRACK_REACH:
            names[stand.name] = station.name
    draft.stations = [replace(s, name=names.get(s.name, s.name)) for s in draft.stations]
    draft.calls = [replace(c, name=names.get(c.name, c.name)) for c in draft.calls]


def _stations_along(draft: LineDraft, network: MapNetwork) -> list[tuple[Stop, bool]]:
    """The nearest first, each with whether its stopping point is on the route's own track."""
    stations, found = network.stations, list[tuple[Stop, bool]]()
    if not stations:
        return []
    along, aside = draft.alignment.locate(np.array([x.point for x in stations]), TRACK_REACH)
    for n in aside.argsort().tolist():
        station, stop = stations[n], Stop(stations[n].names[0], float(along[n]))
        if aside[n] >= (_SAME_STATION if station.is_stopping_point else BUILDING):
            continue
        track = list(System)[int(draft.track_system.value_at(stop.position))]
        is_own = bool(aside[n] < _OWN_TRACK)
        is_served = _is_served(network, station, draft.system or track, track, is_own=is_own)
        if is_served and not any(_is_same(stop, other) for other, _ in found):
            found.append((stop, is_own))
    return found


def _is_served(
    network: MapNetwork, station: Station, system: System, track: System, *, is_own: bool
) -> bool:
    """By the trains of a system, which pass it on this kind of track."""
    if station.tracks and track not in station.tracks:
        return False
    if station.systems & {track, *kindred(system)}:
        return True
    if station.systems:
        # A suburban railway's stops may say `train` where its track says `light_rail`.
        return is_own and track is not System.MAIN_LINE
    if track is System.MAIN_LINE:
        return True
    distances = network.distances(station.point)
    return min(distances, key=distances.__getitem__, default=track) is track


def _is_same(stop: Stop, other: Stop) -> bool:
    return abs(stop.position - other.position) < (2 * KM if stop.name == other.name else BUILDING)
