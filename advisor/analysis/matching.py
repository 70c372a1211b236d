"""Finds where on a line each pass of a ride runs, and follows the train along it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.base.earth import degrees_of
from advisor.base.errors import InputError
from advisor.base.units import KM, Floats
from advisor.model.geography import (
    METRES_PER_DEGREE,
    MOST_OFFSET,
    SIDEWAYS_ERROR,
    Geography,
    flattened,
)
from advisor.model.line import Line
from advisor.model.reversal import turned
from advisor.model.ride import Ride
from advisor.recordings.cleaning import SHORTEST_PASS, cleaned
from advisor.recordings.fixes import FEWEST_FIXES, Fixes
from advisor.recordings.motion import LONGEST_BRIDGED, follow, moves_of, unbroken
from advisor.recordings.passes import SHORTEST_RETURN, metres_run
from advisor.recordings.readings import MOVING, running_median
from advisor.recordings.smoothing import Motion

FIXES_AT_ONCE = 64
"""Fixes that are set against the same few segments at once."""
CROSSING = 2 * KM
"""Another line that crosses this one, or leaves it, may stay within `MOST_OFFSET` for this far."""
AS_GOOD = 0.95
"""A side of a reversal that holds this share of the most that any does may be the one."""


class MatchedPass(NamedTuple):
    is_reversed: bool
    motion: Motion
    """Along the line as it is turned for this pass."""


class _Piece(NamedTuple):
    """Fixes that run one way along one side of the line's reversals."""

    side: int
    rows: np.ndarray
    along: Floats
    run: float
    """Negative against the line."""


def match(ride: Ride, line: Line) -> tuple[list[MatchedPass], list[str]]:
    """The passes in order of time, and a note of whatever is left out."""
    sides, (journeys, _, notes) = _sides(line.whole), cleaned(ride)
    passes = [fixes for journey in journeys for fixes in journey]
    matched, left_out, side = [], 0.0, -1
    for fixes in passes:
        ground = metres_run(fixes)
        left_out += ground[-1]
        for piece in _best_side(fixes, float(ground[-1]), sides, side):
            found, more = _followed(fixes[piece.rows], piece, line)
            matched.append(found)
            notes += [note for note in more if note not in notes]
            left_out, side = left_out - np.ptp(ground[piece.rows]), piece.side
    if not matched:
        raise InputError(_elsewhere(line, np.vstack([fixes.points for fixes in passes])))
    note = (
        f"{left_out / KM:.1f} km of the ride are left out: they are off the line, or have no fix "
        f"for over {LONGEST_BRIDGED / 60:.0f} minutes."
    )
    return matched, notes + [note] * bool(left_out > MOST_OFFSET)


def coordinates_of(line: Line) -> Geography:
    if line.geography is None:
        raise InputError(
            f"line '{line.name}' has no coordinates to match a ride to. Add lat and lon columns, "
            "or make the line with `advisor import`."
        )
    return line.geography


def _sides(line: Line) -> list[Geography]:
    """The line from one reversal to the next. They share track, so each is tried by itself."""
    geography = coordinates_of(line)
    if not line.reversals:
        return [geography]
    sides, known = [], geography.positions
    for start, end in pairwise([0.0, *line.reversals, line.length]):
        positions = np.array([start, *known[(known > start) & (known < end)], end])
        sides.append(Geography(positions, *np.transpose([*map(geography.place, positions)])))
    return sides


def _best_side(fixes: Fixes, metres: float, sides: list[Geography], last: int) -> list[_Piece]:
    """Of sides that hold the pass alike, one that runs its way, and then one after the `last`."""
    tried = [list(_pieces(fixes, metres, n, side)) for n, side in enumerate(sides)]
    held = [sum(abs(piece.run) for piece in pieces) for pieces in tried]
    good = [x for x, run in zip(tried, held, strict=True) if x and run >= AS_GOOD * max(held)]
    return max(good, key=lambda x: (x[0].run > 0, x[0].side > last), default=[])


def _pieces(fixes: Fixes, metres: float, number: int, side: Geography) -> Iterator[_Piece]:
    along = _along(side, *degrees_of(fixes.points))
    (on_line,) = np.nonzero(np.isfinite(along))
    shortest = max(min(CROSSING, metres / 2, np.ptp(side.positions) / 2), SHORTEST_PASS)
    for part in unbroken(fixes.time[on_line], along[on_line]):
        rows = on_line[part]
        for one_way in _without_loops(running_median(along[rows], 1)):
            kept = rows[one_way]
            run = float(along[kept[-1]] - along[kept[0]])
            if abs(run) >= shortest and len(kept) >= FEWEST_FIXES:
                yield _Piece(number, kept, along[kept], run)


def _without_loops(along: Floats) -> Iterator[slice]:
    """A train that goes round a loop or a triangle comes back along the line without reversing."""
    positions, first, direction, furthest = along.tolist(), 0, 0, 0
    for row, position in enumerate(positions):
        gain = position - positions[furthest]
        if gain * direction > 0:
            furthest = row
        elif abs(gain) > SHORTEST_RETURN:
            if direction:
                yield slice(first, furthest + 1)
                first = furthest
            direction, furthest = (1 if gain > 0 else -1), row
    yield slice(first, None)


def _followed(fixes: Fixes, piece: _Piece, line: Line) -> tuple[MatchedPass, list[str]]:
    is_reversed, along, behind = piece.run < 0, piece.along, piece.side
    if is_reversed:
        line, along, behind = turned(line), line.whole.length - along, len(line.reversals) - behind
    motion, notes = follow(fixes, along - behind * line.cut)
    if behind and (moves := moves_of(motion)) and motion.speed[moves[0].start] < MOVING:
        # A receiver that stays in its place during the change of ends is then behind the front.
        short = line.reversals[behind - 1] - motion.position[moves[0].start]
        if short < line.cut + MOST_OFFSET:
            motion = replace(motion, position=motion.position + np.clip(short, 0, line.cut))
    return MatchedPass(is_reversed, motion), notes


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


def _elsewhere(line: Line, points: Floats) -> str:
    geography, (latitude, longitude) = coordinates_of(line), degrees_of(points)
    if on_line := np.isfinite(_along(geography, latitude, longitude)).sum():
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
