"""Finds the stations or the coordinates that a user names, and the system that serves them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from advisor.base.earth import degrees_of, lengths, points_of
from advisor.base.errors import InputError, suggest, warn
from advisor.base.units import KM, Floats
from advisor.files.core.spelling import fold
from advisor.importing.osm.network import BUILDING, TRACK_REACH, MapNetwork, Station
from advisor.importing.systems import System, kindred

_COORDINATES = re.compile(r"\s*(-?\d+\.\d+)\s*,\s*(-?\d+\.\d+)\s*")
_NAMESAKE = 3 * KM
_LISTED = 40
_ALONGSIDE = 10.0
"""Metres by which a system's track must be nearer, to be chosen over one that is preferred."""
_SAMPLED = 7


class Place(NamedTuple):
    name: str
    points: Floats
    """Any one of them will do: a station has a stopping point on each of its tracks."""


def places_named(
    network: MapNetwork, texts: Sequence[str], wanted: System | None
) -> tuple[list[Place], System]:
    """`wanted` is the train's own system. A main-line train gives way to the stations, since any
    train with no category is taken for one."""
    named = [_stations_named(network, text) for text in texts]
    served = [frozenset[System]().union(*(x.systems for x in each)) for each in named]
    fitting = [x for x in System if all(kindred(x) & systems for systems in served)]
    if wanted and wanted is not System.MAIN_LINE:
        choices: list[System] = [wanted]
    elif not (choices := [x for x in fitting if any(x in systems for systems in served)]):
        raise _no_common_system(network, texts, served)
    points = [each[0].point for each in named]
    # Where the stations themselves are of the main line, a tram stop of the same name is no rival.
    is_told = wanted or not any(systems == set(System) for systems in served)
    system = nearest_system(network, points, choices, TRACK_REACH - 1 if is_told else _ALONGSIDE)
    return [_place(*each, system) for each in zip(texts, named, strict=True)], system


def nearest_system(
    network: MapNetwork,
    points: Sequence[Floats] | Floats,
    choices: Sequence[System],
    favour: float = _ALONGSIDE,
) -> System:
    """The one whose track is nearest the points. The first counts as `favour` metres nearer."""
    if len(choices) == 1:
        return choices[0]
    found = [network.distances(point) for point in points[:: len(points) // _SAMPLED + 1]]

    def distance(system: System) -> float:
        is_absent = all(system not in each for each in found)
        mean = float(np.mean([each.get(system, TRACK_REACH) for each in found]))
        return mean + TRACK_REACH * is_absent - favour * (system is choices[0])

    return min(choices, key=distance)


def _stations_named(network: MapNetwork, text: str) -> list[Station]:
    if (match := _COORDINATES.fullmatch(text)) and abs(float(match[1])) <= 90:
        (point,) = points_of(float(match[1]), float(match[2]))
        return [Station((text.strip(),), frozenset(System), frozenset(), False, point)]
    wanted = fold(text)
    every = [_with_system(network, s) for s in network.stations if wanted in map(fold, s.names)]
    if not every:
        hint = station_hint(text, [station.names[0] for station in network.stations])
        raise InputError(f"{network.name} has no station '{text}'. {hint}")
    # Another name counts only in a system where no station has this as its first.
    found = [station for station in every if fold(station.names[0]) == wanted]
    return found + [x for x in every if not any(x.systems & other.systems for other in found)]


def _with_system(network: MapNetwork, station: Station) -> Station:
    """One that does not say is of the main line, unless that is far and another is near."""
    if station.systems:
        return station
    distances = network.distances(station.point)
    system = min(distances, key=distances.__getitem__, default=System.MAIN_LINE)
    if distances.get(System.MAIN_LINE, np.inf) < BUILDING:
        system = System.MAIN_LINE
    return station._replace(systems=frozenset([system]))


def _place(text: str, stations: list[Station], system: System) -> Place:
    found = [station for station in stations if station.systems & kindred(system)] or stations
    points = np.array([station.point for station in found])
    apart = lengths(points - points[0])
    if apart.max() > _NAMESAKE:
        pair = zip(*degrees_of(points[[0, int(apart.argmax())]]), strict=True)
        places = " and ".join(f"{north:.4f},{east:.4f}" for north, east in pair)
        warn(
            f"there are stations '{text}' at {places}. The one with the quickest route is taken; "
            "to choose, give its coordinates in place of the name."
        )
    return Place(found[0].names[0], points)


def _no_common_system(
    network: MapNetwork, texts: Sequence[str], served: Sequence[frozenset[System]]
) -> InputError:
    pairs = dict(zip(texts, served, strict=True))
    listed = "; ".join(f"'{text}' is on the {' and '.join(sorted(x))}" for text, x in pairs.items())
    return InputError(
        f"{network.name}: no one system serves these stations: {listed}. Check their names, or "
        "give --train tram for a tram that runs on to the railway."
    )


def station_hint(text: str, names: list[str]) -> str:
    if not names:
        return "It names none: give coordinates, such as 50.9725,11.0384."
    names = sorted(set(names))
    like = [name for name in names if fold(name).startswith(fold(text))]
    like = like or [name for name in names if _is_short_for(text, name)]
    if len(like) > 1:
        more = f" and {len(like) - _LISTED:,} more" * (len(like) > _LISTED)
        return f"Choose from: {', '.join(like[:_LISTED])}{more}."
    return f"Did you mean '{like[0]}'?" if like else suggest(text, names)


def _is_short_for(text: str, name: str) -> bool:
    """Each word has a word of the name with its first letter, and then its others in order. So
    'Halle Hbf' is short for 'Halle (Saale) Hauptbahnhof'."""

    def shortens(short: str, word: str) -> bool:
        letters = iter(word)
        return short[:1] == word[:1] and all(letter in letters for letter in short)

    words = fold(name).split("_")
    return all(any(shortens(short, word) for word in words) for short in fold(text).split("_"))
