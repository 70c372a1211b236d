"""Finds the station or the coordinates that a user names."""

import re
from typing import NamedTuple

import numpy as np

from advisor.base.errors import InputError, suggest, warn
from advisor.base.units import KM, Floats
from advisor.files.core.spelling import fold
from advisor.importing.alignment import degrees_of, lengths, points_of
from advisor.importing.osm.network import MapNetwork

_COORDINATES = re.compile(r"\s*(-?\d+\.\d+)\s*,\s*(-?\d+\.\d+)\s*")
_NAMESAKE = 3 * KM
_LISTED = 40


class Place(NamedTuple):
    name: str
    points: Floats
    """Any one of them will do: a station has a stopping point on each of its tracks."""
    systems: frozenset[str] = frozenset(("rail", "subway", "tram"))


def place_named(network: MapNetwork, text: str) -> Place:
    if (match := _COORDINATES.fullmatch(text)) and abs(float(match[1])) <= 90:
        return Place(text.strip(), points_of(float(match[1]), float(match[2])))
    wanted = fold(text)
    found = [s for s in network.stations if fold(s.names[0]) == wanted]
    found = found or [s for s in network.stations if wanted in map(fold, s.names)]
    if not found:
        hint = station_hint(text, [station.names[0] for station in network.stations])
        raise InputError(f"{network.name} has no station '{text}'. {hint}")
    found = [station for station in found if station.system == "rail"] or found
    points = np.array([station.point for station in found])
    apart = lengths(points - points[0])
    if apart.max() > _NAMESAKE:
        pair = zip(*degrees_of(points[[0, int(apart.argmax())]]), strict=True)
        places = " and ".join(f"{north:.4f},{east:.4f}" for north, east in pair)
        warn(
            f"there are stations '{text}' at {places}. The one with the shortest route is taken; "
            "to choose, give its coordinates in place of the name."
        )
    return Place(found[0].names[0], points, frozenset(station.system for station in found))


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
