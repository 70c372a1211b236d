"""Places as earth-centred points, in metres, on the WGS 84 ellipsoid. Unlike a map projection, that
holds for a line of any length, anywhere."""

import numpy as np
from numpy.typing import ArrayLike

from advisor.base.stretches import stretch_ends
from advisor.base.units import Floats

_EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.694_379_990_14e-3
FOLD_REACH = 200.0
"""Metres that a path must run back along itself to have reversed."""


def points_of(latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
    north, east = np.radians(np.ravel(latitudes)), np.radians(np.ravel(longitudes))
    radius = _EQUATOR_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(north) ** 2)
    across, up = radius * np.cos(north), radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(north)
    return np.column_stack((across * np.cos(east), across * np.sin(east), up))


def degrees_of(points: Floats) -> tuple[Floats, Floats]:
    x, y, z = points.T
    north = np.arctan2(z, (1 - _ECCENTRICITY_SQUARED) * np.hypot(x, y))
    return np.degrees(north), np.degrees(np.arctan2(y, x))


def lengths(vectors: Floats) -> Floats:
    result: Floats = np.linalg.norm(vectors, axis=-1)
    return result


def units(vectors: Floats) -> Floats:
    return vectors / np.maximum(lengths(vectors), 1e-9)[..., None]


def run_along(points: Floats) -> Floats:
    """The metres from the first point to each."""
    return np.append(0.0, lengths(np.diff(points, axis=0)).cumsum())


def interpolated(at: ArrayLike, known: Floats, points: Floats) -> Floats:
    return np.column_stack([np.interp(np.atleast_1d(at), known, axis) for axis in points.T])


def spread(points: Floats, reach: float) -> Floats:
    """For each point of a path, the metres between the places that far before it and after it."""
    run = run_along(points)
    return lengths(interpolated(run + reach, run, points) - interpolated(run - reach, run, points))


def folds(points: Floats) -> list[int]:
    """The points at which a path turns back along itself, as a tight loop does too."""
    run, apart = run_along(points), spread(points, FOLD_REACH)
    behind, ahead = (interpolated(run + by, run, points) for by in (-FOLD_REACH, FOLD_REACH))
    depth = np.minimum(lengths(points - behind), lengths(points - ahead))
    is_folded = (apart < 0.6 * FOLD_REACH) & (depth > 0.7 * FOLD_REACH)
    found = []
    for first, last in stretch_ends(is_folded):
        middle = first + int(apart[first:last].argmin())
        base = (behind[middle] + ahead[middle]) / 2
        found.append(first + int(lengths(points[first:last] - base).argmax()))
    return found
