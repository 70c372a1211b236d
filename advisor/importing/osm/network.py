"""The railways of a map, with their track as segments between nodes."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.base.earth import lengths, points_of
from advisor.base.errors import InputError, warn
from advisor.base.units import Floats
from advisor.importing.alignment import Indices, projected
from advisor.importing.osm.maxspeed import speed_of
from advisor.importing.osm.tags import (
    TRACK_SYSTEMS,
    MainSignal,
    StationTags,
    Tags,
    TrackTags,
    is_out_of_use,
    signal_of,
    station_of,
    track_of,
)
from advisor.importing.systems import System

CREDIT = "Map data © OpenStreetMap contributors, under the ODbL: openstreetmap.org/copyright"
MAX_TRACK_NODES = 20_000_000
TRACK_REACH, BUILDING = 400.0, 150.0
"""Metres from its track: of a place that is asked for, and of any other station."""
Ids = NDArray[np.int64]


class Station(NamedTuple):
    names: tuple[str, ...]
    systems: frozenset[System]
    """By its tags, or else by its track. Empty if neither says."""
    tracks: frozenset[System]
    """Those of the ways that it is a node of."""
    is_stopping_point: bool
    point: Floats


@dataclass(frozen=True, eq=False)
class MapNetwork:
    """A state is a segment run one way: `2 * segment` forward, and one more backward."""

    name: str
    ids: Ids
    points: Floats
    ends: Indices
    """The two nodes of each segment."""
    kinds: Indices
    """Of each segment, in `tracks`."""
    tracks: list[TrackTags]
    stations: list[Station]
    signals: dict[int, MainSignal]
    switches: dict[int, tuple[float, float]]
    """With the limits of the straight way and of the branch, or 0."""
    crossings: set[int]
    supply_changes: set[int]
    """These four are by node id."""

    def tails(self, states: Indices) -> Indices:
        return self.ends.ravel()[states]

    def heads(self, states: Indices) -> Indices:
        return self.tails(states ^ 1)

    def each(self, read: Callable[[TrackTags, bool], float], states: Indices) -> Floats:
        """What `read` makes of each state's track, and of whether it is run backward."""
        values = [
            read(track, is_backward) for track in self.tracks for is_backward in (False, True)
        ]
        found: Floats = np.array(values, float)[2 * self.kinds[states // 2] + states % 2]
        return found

    @cached_property
    def spans(self) -> Floats:
        """The length of each segment."""
        return lengths(np.subtract(*self.points[self.ends.T]))

    def distances(self, point: Floats) -> dict[System, float]:
        """To the track of each system that has any within `TRACK_REACH`."""
        (near,) = np.nonzero(
            lengths(self.points - point)[self.ends[:, 0]] < TRACK_REACH + self.spans
        )
        aside = projected(point, *self.points[self.ends[near].T])[1]
        order = (n for n in aside.argsort()[::-1] if aside[n] <= TRACK_REACH)
        return {self.tracks[self.kinds[near[n]]].system: float(aside[n]) for n in order}


class Builder:
    """Takes a map's elements in any order, and keeps only what a railway needs."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._refs, self._counts, self._kinds = array("q"), array("q"), array("q")
        self._tracks: dict[TrackTags, int] = {}
        self._ids, self._degrees = array("q"), array("d")
        self._stations: list[tuple[StationTags, list[int]]] = []
        self._signals: dict[int, MainSignal] = {}
        self._switches: dict[int, tuple[float, float]] = {}
        self._supply_changes: set[int] = set()
        self._crossings: set[int] = set()

    def place(self, node: int, latitude: float, longitude: float) -> None:
        if not (abs(latitude) <= 90 and abs(longitude) <= 180):
            raise InputError(
                f"{self._path}: {longitude:g}, {latitude:g} is not a longitude and a latitude. "
                "Save the map in WGS 84."
            )
        self._ids.append(node)
        self._degrees.extend((latitude, longitude))

    def node(self, node: int, tags: Tags) -> None:
        kind = tags.get("railway")
        if kind == "switch":
            straight, branch = (
                tags.get(f"railway:maxspeed:{x}", "") for x in ("straight", "diverging")
            )
            self._switches[node] = speed_of(straight), speed_of(branch)
        elif kind == "railway_crossing":
            self._crossings.add(node)
        elif is_out_of_use(tags):
            return
        elif kind == "isolated_track_section":
            self._supply_changes.add(node)
        elif kind == "signal":
            if signal := signal_of(tags):
                self._signals[node] = signal
        else:
            self._station(tags, [node])

    def way(self, nodes: Iterable[int], tags: Tags) -> None:
        if is_out_of_use(tags):
            return
        if tags.get("railway") not in TRACK_SYSTEMS or tags.get("area") == "yes":
            self._station(tags, nodes)
            return
        before = len(self._refs)
        self._refs.extend(nodes)
        self._counts.append(len(self._refs) - before)
        self._kinds.append(self._tracks.setdefault(track_of(tags), len(self._tracks)))
        if len(self._refs) > MAX_TRACK_NODES:
            raise InputError(
                f"{self._path}: its track has over {MAX_TRACK_NODES:,} nodes. Cut it down."
            )

    def _station(self, tags: Tags, nodes: Iterable[int]) -> None:
        if station := station_of(tags):
            self._stations.append((station, list(nodes)))

    def unplaced(self) -> Ids:
        """The nodes that are needed and have no place yet, in order."""
        outlines = [node for *_, nodes in self._stations for node in nodes]
        needed = np.append(np.asarray(self._refs), np.array(outlines, np.int64))
        return np.setdiff1d(needed, np.asarray(self._ids))

    def network(self) -> MapNetwork:
        ids, first = np.unique(np.asarray(self._ids), return_index=True)
        if not len(self._refs) or not len(ids):
            raise InputError(
                f"{self._path}: the map has no track. It needs ways in use tagged railway=rail, "
                "with their nodes."
            )
        points = points_of(*np.asarray(self._degrees).reshape(-1, 2)[first].T)

        def indices(nodes: Ids) -> Indices:
            found = np.minimum(ids.searchsorted(nodes), len(ids) - 1)
            return np.where(ids[found] == nodes, found, -1)

        nodes = indices(np.asarray(self._refs))
        if lost := int((nodes < 0).sum()):
            warn(f"{self._path}: the file lacks {lost:,} of the track's nodes. It ends at them.")
        way = np.repeat(np.arange(len(self._counts)), self._counts)
        tail, head = nodes[:-1], nodes[1:]
        joins = (way[:-1] == way[1:]) & (tail >= 0) & (head >= 0) & (tail != head)
        stations, under = [], self._systems_under_stations(way)
        for (names, systems, is_stopping_point), outline in self._stations:
            if (known := indices(np.array(outline, np.int64))).max(initial=-1) >= 0:
                tracks = frozenset(under[outline[0]] if len(outline) == 1 else ())
                # A station may be drawn on any one of its tracks, but a tram stop is on its own.
                is_stopping_point |= System.TRAM in tracks
                point = points[known[known >= 0]].mean(0)
                stations.append(Station(names, systems or tracks, tracks, is_stopping_point, point))
        return MapNetwork(
            self._path.name,
            ids,
            points,
            np.column_stack((tail[joins], head[joins])),
            np.asarray(self._kinds)[way[:-1][joins]],
            list(self._tracks),
            stations,
            self._signals,
            self._switches,
            self._crossings,
            self._supply_changes,
        )

    def _systems_under_stations(self, way: Indices) -> dict[int, set[System]]:
        """By node id. `way` is that of each of the track's nodes."""
        refs, tracks, under = np.asarray(self._refs), list(self._tracks), defaultdict(set)
        nodes = [outline[0] for _, outline in self._stations if len(outline) == 1]
        for n in np.flatnonzero(np.isin(refs, nodes)).tolist():
            under[int(refs[n])].add(tracks[self._kinds[way[n]]].system)
        return under
