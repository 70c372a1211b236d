"""What the tags of track, stations and signals mean, by OpenRailwayMap's scheme."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from advisor.base.units import KMH
from advisor.importing.limits import SIDE_TRACK_LIMIT
from advisor.importing.osm.maxspeed import WayLimits, limits_of
from advisor.importing.systems import System

Tags = Mapping[str, str]

TRACK_SYSTEMS = {
    **dict.fromkeys(("rail", "narrow_gauge", "preserved"), System.MAIN_LINE),
    "light_rail": System.LIGHT_RAIL,
    "subway": System.METRO,
    "tram": System.TRAM,
    "monorail": System.MONORAIL,
    "funicular": System.FUNICULAR,
}
_VEHICLES = {"train": System.MAIN_LINE} | {
    key: system for key, system in TRACK_SYSTEMS.items() if system is not System.MAIN_LINE
}
_OUT_OF_USE = ("disused", "abandoned", "razed", "demolished", "removed", "construction", "proposed")
_NO_SUPPLY = ("no", "construction", "proposed", "planned", "disused", "abandoned")
_NEUTRAL_KEYS = ("neutral_section", "isolated_track_section", "lower_pantograph_section")
_NAME_KEYS = "name name:en official_name alt_name short_name uic_name railway:ref uic_ref"


class Supply(IntEnum):
    UNKNOWN = 0
    LIVE = 1
    NONE = 2
    NEUTRAL = 3


class TrackTags(NamedTuple):
    """Forward is the order of the way's nodes."""

    system: System
    limits: tuple[WayLimits, WayLimits]
    """Forward and backward."""
    likely_speed: float
    """To route by where there is no limit. An assumption, by the track's use."""
    preferred: int
    """The usual way of running: 1 forward, -1 backward, 0 either."""
    is_one_way: bool
    is_side: bool
    is_tunnel: bool
    is_bridge: bool
    gauges: frozenset[str]
    supply: Supply
    traffic: str
    """`passenger` or `freight`, if it is meant for only one."""


class MainSignal(NamedTuple):
    name: str
    facing: int
    """As `TrackTags.preferred`, for the trains that it governs."""


class StationTags(NamedTuple):
    names: tuple[str, ...]
    systems: frozenset[System]
    """Empty if it does not say."""
    is_stopping_point: bool


def is_out_of_use(tags: Tags) -> bool:
    is_closed = tags.get("operational_status") in ("closed", "out_of_service", *_OUT_OF_USE)
    return is_closed or any(tags.get(key) == "yes" for key in _OUT_OF_USE)


def track_of(tags: Tags) -> TrackTags:
    system = TRACK_SYSTEMS[tags["railway"]]
    one_way = {"yes": 1, "-1": -1}.get(tags.get("oneway", ""), 0)
    is_side = "service" in tags or tags.get("usage") in ("industrial", "military", "test")
    traffic = tags.get("railway:traffic_mode", "")
    return TrackTags(
        system,
        (limits_of(tags, "forward"), limits_of(tags, "backward")),
        SIDE_TRACK_LIMIT if is_side else _likely_kmh(tags, system) * KMH,
        one_way or _direction_of(tags.get("railway:preferred_direction")),
        bool(one_way),
        is_side,
        tags.get("tunnel", "no") not in ("no", "building_passage"),
        tags.get("bridge", "no") != "no",
        frozenset(tags.get("gauge", "").replace("standard", "1435").replace(";", " ").split()),
        _supply(tags),
        traffic if traffic in ("passenger", "freight") else "",
    )


def signal_of(tags: Tags) -> MainSignal | None:
    """A combined signal is a main one that also shows the next one's aspect."""
    keys = ("railway:signal:main", "railway:signal:combined")
    if any(tags.get(k, "no") != "no" and tags.get(f"{k}:deactivated") != "yes" for k in keys):
        return MainSignal(tags.get("ref", ""), _direction_of(tags.get("railway:signal:direction")))
    return None


def station_of(tags: Tags) -> StationTags | None:
    kind, role = tags.get("railway"), tags.get("public_transport")
    systems = {
        system
        for key, system in _VEHICLES.items()
        if tags.get(key) == "yes" or key in tags.get("station", "").split(";")
    }
    systems |= {System.TRAM} if kind == "tram_stop" else set()
    is_listed = kind in ("station", "halt", "stop", "tram_stop")
    if not (is_listed or (systems and role in ("station", "stop_position"))):
        return None
    names = tuple(tags[key] for key in _NAME_KEYS.split() if tags.get(key, "").strip())
    if not names or tags.get("station") in ("miniature", *_OUT_OF_USE):
        return None
    return StationTags(names, frozenset(systems), kind == "stop" or role == "stop_position")


def _likely_kmh(tags: Tags, system: System) -> float:
    if system is not System.MAIN_LINE:
        return 40 if system is System.TRAM else 60
    if tags.get("highspeed") == "yes":
        return 200
    return {"main": 100, "branch": 60, "tourism": 30}.get(tags.get("usage", ""), 80)


def _supply(tags: Tags) -> Supply:
    kind = tags.get("electrified")
    if any(tags.get(x + key) == "yes" for key in _NEUTRAL_KEYS for x in ("", "railway:")):
        return Supply.NEUTRAL
    if kind in _NO_SUPPLY:
        return Supply.NONE
    if tags.get("voltage") == "0":
        return Supply.NEUTRAL
    return Supply.LIVE if kind or tags.get("voltage") else Supply.UNKNOWN


def _direction_of(text: str | None) -> int:
    return {"forward": 1, "backward": -1}.get(text or "", 0)
