"""Finds where on a line each fix of a ride is, and cuts the ride into passes that run one way."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from advisor.base.errors import InputError
from advisor.base.units import KM, Floats
from advisor.model.geography import (
    METRES_PER_DEGREE,
    MOST_OFFSET,
    SIDEWAYS_ERROR,
    Geography,
    flattened,
    step_lengths,
)
from advisor.model.line import Line
from advisor.model.ride import Ride

FIXES_AT_ONCE = 64
"""Fixes that are set against the same few segments at once."""
TURN = 500.0
"""Metres that a train must run back before it counts as having turned round."""
LONGEST_BRIDGED = 300.0
"""Seconds with no fix that are bridged while the train runs."""
LONGEST_PAUSE = 7200.0
"""The same while it stands."""
LONGEST_PASS = 48 * 3600.0
SHORTEST_PASS = 100.0
CROSSING = 2 * KM
"""Another line that crosses this one, or leaves it, may stay within `MOST_OFFSET` for this far."""
FASTEST_TRAIN = 170.0
"""In m/s. No train is faster."""
FEWEST_FIXES = 8


class Pass(NamedTuple):
    """Part of a ride that runs one way, with at most one reading a second. NaN is unknown."""

    is_reversed: bool
    time: Floats
    position: Floats
    """Along the line as it is turned for this pass, so it rises."""
    speed: Floats
    uncertainty: Floats
    """How much worse than usual the receiver thought each fix was, as a factor."""


def match(ride: Ride, line: Line) -> tuple[list[Pass], list[str]]:
    """The passes in order of time, and a note of whatever is left out."""
    geography = coordinates_of(line)
    fixed = np.flatnonzero(np.isfinite(ride.latitude))
    rows = fixed[np.unique(np.rint(ride.time[fixed] - ride.time[fixed[0]]), return_index=True)[1]]
    if len(rows) < FEWEST_FIXES:
        raise InputError(f"it has fixes for only {len(rows)} s. Give a longer recording.")
    time, latitude, longitude = ride.time[rows], ride.latitude[rows], ride.longitude[rows]
    along = _along(geography, latitude, longitude)
    on_line = np.flatnonzero(np.isfinite(along))
    ground = _ground_run(time, latitude, longitude)
    if len(on_line) >= FEWEST_FIXES and ground[-1] < SHORTEST_PASS:
        raise InputError("the train never moves. Give a recording of a run.")
    shortest = max(min(CROSSING, ground[-1] / 2, line.length / 2), SHORTEST_PASS)
    uncertainty, passes, used = _uncertainty(ride)[rows], [], np.zeros(len(rows), dtype=bool)
    for part, run in _one_direction(time[on_line], along[on_line]):
        kept = on_line[part]
        if len(kept) < FEWEST_FIXES or abs(run) < shortest:
            continue
        _check_clock(time[kept[-1]] - time[kept[0]], abs(run))
        position = line.length - along[kept] if run < 0 else along[kept]
        passes.append(
            Pass(run < 0, time[kept], position, ride.speed[rows[kept]], uncertainty[kept])
        )
        used[kept[0] : kept[-1]] = True
    if not passes:
        raise InputError(_elsewhere(line, geography, latitude, longitude, len(on_line)))
    left_out = float(np.diff(ground)[~used[:-1]].sum())
    note = (
        f"{left_out / KM:.1f} km of the ride are left out: they are off the line, or have no fix "
        f"for over {LONGEST_BRIDGED / 60:.0f} minutes."
    )
    return passes, [note] * (left_out > MOST_OFFSET)


def coordinates_of(line: Line) -> Geography:
    if line.geography is None:
        raise InputError(
            f"line '{line.name}' has no coordinates to match a ride to. Add lat and lon columns, "
            "or make the line with `advisor import`."
        )
    return line.geography


def running_median(values: Floats, reach: int) -> Floats:
    return np.asarray(median_filter(values, 2 * reach + 1, mode="nearest"))


def _ground_run(time: Floats, latitude: Floats, longitude: Floats) -> Floats:
    """Roughly, the metres run up to each fix, without what a standing receiver wanders."""
    # Mirrored at the ends, since a receiver's first fix is the likeliest to be wild.
    north, east = (
        median_filter(degrees, 7, mode="mirror")
        for degrees in (latitude, np.unwrap(longitude, period=360))
    )
    marks = np.append(np.arange(0, len(north) - 1, 10), len(north) - 1)
    steps = step_lengths(north[marks], east[marks])
    run = np.append(0.0, np.cumsum(np.where(steps > SIDEWAYS_ERROR, steps, 0.0)))
    metres: Floats = np.interp(time, time[marks], run)
    return metres


def _along(geography: Geography, latitude: Floats, longitude: Floats) -> Floats:
    """NaN off the line. Where the line passes a place twice, as in a horseshoe or a spiral, the
    fixes before and after it decide."""
    longitudes = np.unwrap(geography.longitudes, period=360)
    middle = (longitudes.min() + longitudes.max()) / 2
    longitude = (longitude - middle + 180) % 360 - 180 + middle
    points = np.array([geography.latitudes, longitudes])
    low, high = np.minimum(points[:, :-1], points[:, 1:]), np.maximum(points[:, :-1], points[:, 1:])
    fixes, choices = np.array([latitude, longitude]), np.full((2, len(latitude)), np.nan)
    for first in range(0, len(latitude), FIXES_AT_ONCE):
        block = fixes[:, first : first + FIXES_AT_ONCE]
        reach = 2 * MOST_OFFSET / METRES_PER_DEGREE / np.cos(np.radians([0.0, block[0, 0]]))
        least, most = block.min(axis=1) - reach, block.max(axis=1) + reach
        near = np.flatnonzero(((low <= most[:, None]) & (high >= least[:, None])).all(axis=0))
        if len(near):
            choices[:, first : first + FIXES_AT_ONCE] = _nearest_two(geography, near, block)
    best: Floats = choices[0]
    rival: Floats = choices[1]
    sure = np.flatnonzero(np.isfinite(best) & np.isnan(rival))
    if not len(sure):
        return best
    expected = np.interp(np.arange(len(best)), sure, best[sure])
    return np.where(np.abs(rival - expected) < np.abs(best - expected), rival, best)


def _nearest_two(geography: Geography, segments: np.ndarray, fixes: Floats) -> Floats:
    """For each fix, the nearest position, and one as near on another part of the line."""
    north, east = np.median(fixes, axis=1).tolist()
    start, end = (
        flattened(geography.latitudes[ends], geography.longitudes[ends], north, east)[:, None, :]
        for ends in (segments, segments + 1)
    )
    chord, offset = end - start, flattened(fixes[0], fixes[1], north, east)[:, :, None] - start
    share = (offset * chord).sum(axis=0) / np.maximum((chord**2).sum(axis=0), 1e-9)
    # A train may stand beyond either end.
    positions, last = geography.positions, len(geography.positions) - 2
    share = share.clip(np.where(segments, 0, -np.inf), np.where(segments < last, 1, np.inf))
    along = positions[segments] + share * (positions[segments + 1] - positions[segments])
    aside = np.hypot(*(offset - share * chord))
    beyond = np.maximum(positions[0] - along, along - positions[-1]).clip(0)
    aside = np.where(np.maximum(aside, beyond) > MOST_OFFSET, np.inf, np.hypot(aside, beyond))
    each, nearest = np.arange(len(along)), aside.argmin(axis=1)
    best, least = along[each, nearest], aside[each, nearest]
    aside[np.abs(along - best[:, None]) < MOST_OFFSET] = np.inf
    second = aside.argmin(axis=1)
    is_rival = aside[each, second] < least + 2 * SIDEWAYS_ERROR
    return np.where([np.isfinite(least), is_rival], [best, along[each, second]], np.nan)


def _one_direction(time: Floats, along: Floats) -> Iterator[tuple[slice, float]]:
    """The stretches with no long gap and no turn, each with the signed metres that it runs."""
    if not len(time):
        return
    waits, moves = np.diff(time), np.abs(np.diff(along))
    breaks = np.flatnonzero(waits > np.where(moves > TURN, LONGEST_BRIDGED, LONGEST_PAUSE)) + 1
    for start, end in pairwise([0, *breaks.tolist(), len(time)]):
        # With few fixes, a median would cut the corners off.
        is_dense = end - start > 1 and np.median(waits[start : end - 1]) < 3
        steady = running_median(along[start:end], 10 if is_dense else 1)
        for first, last in pairwise([0, *_turns(steady.tolist()), end - start - 1]):
            yield slice(start + first, start + last + 1), float(steady[last] - steady[first])


def _turns(along: list[float]) -> Iterator[int]:
    direction, furthest = 0, 0
    for row, position in enumerate(along):
        gain = position - along[furthest]
        if gain * direction > 0:
            furthest = row
        elif abs(gain) > TURN:
            if direction:
                yield furthest
            direction, furthest = (1 if gain > 0 else -1), row


def _uncertainty(ride: Ride) -> Floats:
    for stated in (ride.accuracy, ride.hdop):
        if np.isfinite(stated).any():
            return np.nan_to_num(stated / np.nanmedian(stated), nan=1.0).clip(1, 10)
    return np.ones(len(ride))


def _check_clock(seconds: float, metres: float) -> None:
    if seconds > LONGEST_PASS:
        raise InputError(f"it runs one way for over {LONGEST_PASS / 3600:.0f} hours. Split it.")
    if metres > FASTEST_TRAIN * seconds:
        raise InputError(
            f"it runs {metres / KM:.1f} km in {seconds:.0f} s, which no train can. Check its times."
        )


def _elsewhere(
    line: Line, geography: Geography, latitude: Floats, longitude: Floats, on_line: int
) -> str:
    if on_line:
        found = (
            f"only touches it, with {on_line} of {len(latitude)} fixes within {MOST_OFFSET:.0f} m"
        )
    else:
        some = slice(None, None, len(latitude) // 50 + 1)
        nearest = min(
            np.hypot(*flattened(geography.latitudes, geography.longitudes, north, east)).min()
            for north, east in zip(latitude[some], longitude[some], strict=True)
        )
        found = f"is about {nearest / KM:,.1f} km from it"
    return f"it does not run along line '{line.name}': it {found}. Give the ride's own line."
