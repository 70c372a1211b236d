"""The railways of a map: what their tags mean, and their track as segments between nodes."""

import re
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.base.errors import InputError, warn
from advisor.base.units import Floats
from advisor.files.core.limits import SPEED_LIMIT
from advisor.files.tables.header import SPEED_UNITS
from advisor.importing.alignment import Indices, points_of

CREDIT = "Map data © OpenStreetMap contributors, under the ODbL: openstreetmap.org/copyright"
MAX_TRACK_NODES = 20_000_000
Tags = Mapping[str, str]
Ids = NDArray[np.int64]

_SYSTEMS = dict.fromkeys(("rail", "narrow_gauge", "light_rail", "preserved"), "rail")
_SYSTEMS |= {"subway": "subway", "tram": "tram"}
_NAMES = [
    "name",
    "name:en",
    "official_name",
    "alt_name",
    "short_name",
    "uic_name",
    "railway:ref",
    "uic_ref",
]
_MAXSPEED = re.compile(r"(\d+(?:\.\d+)?) *(mph|km/h|kmh|kph)?")


class TrackTags(NamedTuple):
    """What a way's tags say. Forward is the order of its nodes."""

    system: str
    forward_limit: float
    backward_limit: float
    """0 if unknown."""
    preferred: int
    """The usual way of running: 1 forward, -1 backward, 0 either."""
    is_one_way: bool
    is_side: bool
    is_tunnel: bool
    is_bridge: bool
    gauges: frozenset[str]


class Station(NamedTuple):
    names: tuple[str, ...]
    system: str
    is_on_track: bool
    point: Floats


class MainSignal(NamedTuple):
    name: str
    facing: int
    """As `TrackTags.preferred`, for the trains that it governs."""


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
    switches: set[int]
    crossings: set[int]
    """These three are by node id."""

    def tails(self, states: Indices) -> Indices:
        return self.ends.ravel()[states]

    def heads(self, states: Indices) -> Indices:
        return self.tails(states ^ 1)

    def tag(self, name: str, states: Indices) -> Floats:
        """A field of `TrackTags` that is a number or a flag."""
        values = np.array([getattr(track, name) for track in self.tracks], float)
        return values[self.kinds[states // 2]]


class Builder:
    """Takes a map's elements in any order, and keeps only what a railway needs."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._refs, self._counts, self._kinds = array("q"), array("q"), array("q")
        self._tracks: dict[TrackTags, int] = {}
        self._ids, self._degrees = array("q"), array("d")
        self._stations: list[tuple[tuple[str, ...], str, bool, list[int]]] = []
        self._signals: dict[int, MainSignal] = {}
        self._switches: set[int] = set()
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
            self._switches.add(node)
        elif kind == "railway_crossing":
            self._crossings.add(node)
        elif kind == "signal":
            if tags.get("railway:signal:main", "no") != "no":
                facing = _direction_of(tags.get("railway:signal:direction"))
                self._signals[node] = MainSignal(tags.get("ref", ""), facing)
        else:
            self._station(tags, [node])

    def way(self, nodes: Iterable[int], tags: Tags) -> None:
        if tags.get("railway") not in _SYSTEMS or tags.get("area") == "yes":
            self._station(tags, nodes)
            return
        before = len(self._refs)
        self._refs.extend(nodes)
        self._counts.append(len(self._refs) - before)
        self._kinds.append(self._tracks.setdefault(_track(tags), len(self._tracks)))
        if len(self._refs) > MAX_TRACK_NODES:
            raise InputError(
                f"{self._path}: its track has over {MAX_TRACK_NODES:,} nodes. Cut it down."
            )

    def _station(self, tags: Tags, nodes: Iterable[int]) -> None:
        kind, role = tags.get("railway"), tags.get("public_transport")
        is_for_trains = role in ("station", "stop_position") and tags.get("train") == "yes"
        if kind in ("station", "halt", "stop", "tram_stop") or is_for_trains:
            names = tuple(tags[key] for key in _NAMES if tags.get(key, "").strip())
            is_subway = tags.get("station") == "subway" or tags.get("subway") == "yes"
            system = "subway" if is_subway and tags.get("train") != "yes" else "rail"
            system = "tram" if kind == "tram_stop" else system
            if names:
                is_on_track = kind == "stop" or role == "stop_position"
                self._stations.append((names, system, is_on_track, list(nodes)))

    def unplaced(self) -> Ids:
        """The nodes that are needed and have no place yet, in order."""
        outlines = [node for *_, nodes in self._stations for node in nodes]
        needed = np.append(np.asarray(self._refs), np.array(outlines, np.int64))
        return np.setdiff1d(needed, np.asarray(self._ids))

    def network(self) -> MapNetwork:
        ids, first = np.unique(np.asarray(self._ids), return_index=True)
        if not len(self._refs) or not len(ids):
            raise InputError(
                f"{self._path}: the map has no track. It needs ways tagged railway=rail, "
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
        stations = []
        for names, system, is_on_track, outline in self._stations:
            if (known := indices(np.array(outline, np.int64))).max(initial=-1) >= 0:
                stations.append(
                    Station(names, system, is_on_track, points[known[known >= 0]].mean(0))
                )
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
        )


def _track(tags: Tags) -> TrackTags:
    both = _limit(tags.get("maxspeed"))
    one_way = {"yes": 1, "-1": -1}.get(tags.get("oneway", ""), 0)
    return TrackTags(
        _SYSTEMS[tags["railway"]],
        _limit(tags.get("maxspeed:forward")) or both,
        _limit(tags.get("maxspeed:backward")) or both,
        one_way or _direction_of(tags.get("railway:preferred_direction")),
        bool(one_way),
        "service" in tags or tags.get("usage") in ("industrial", "military", "test"),
        tags.get("tunnel", "no") not in ("no", "building_passage"),
        tags.get("bridge", "no") != "no",
        frozenset(tags.get("gauge", "").replace("standard", "1435").replace(";", " ").split()),
    )


def _direction_of(text: str | None) -> int:
    return {"forward": 1, "backward": -1}.get(text or "", 0)


def _limit(text: str | None) -> float:
    """The lowest of a list such as `100;80`, and 0 for words such as `signals`."""
    found = (_MAXSPEED.fullmatch(part.strip()) for part in re.split("[;|]", text or ""))
    speeds = (float(m[1]) * SPEED_UNITS["mph" if m[2] == "mph" else "kmh"] for m in found if m)
    return min(filter(SPEED_LIMIT.admits, speeds), default=0.0)
