"""A trip's track without a map: along its shape, or else straight from stop to stop."""

from itertools import pairwise

import numpy as np

from advisor.base.earth import folds, interpolated, lengths, points_of, run_along, spread, units
from advisor.base.errors import warn
from advisor.base.units import Floats
from advisor.importing.alignment import Alignment, without_cusps
from advisor.importing.draft import Basis, LineDraft
from advisor.importing.osm.network import TRACK_REACH
from advisor.model.line import Stop

UNLISTED = "Reversal"
"""The name of a place where the shape turns back, and the feed has no stop."""
_SHAPE_CHORD = 200.0
_CUSP = 30.0
"""Metres. The places this far before and after a reversal are nearer than that, unlike a loop's."""
_FAR, _GOING_ON = 1000.0, np.cos(np.radians(120))
"""A shape that is on its old way again within these metres was only drawn with a zigzag."""
_TURNING_BACK = np.cos(np.radians(150))

_Part = tuple[Alignment, list[Stop]]


def along_shape(
    degrees: list[tuple[float, float]], stops: Floats, names: list[str]
) -> list[LineDraft]:
    """One from each reversal to the next, or none if the shape does not fit the stops."""
    if len(degrees) < 2:
        return []
    points = points_of(*np.transpose(degrees))
    # One shape is sometimes given for both directions.
    fits = [
        (shape, turns, *shape.locate_in_order(stops))
        for shape, turns in map(_with_turns, (points, points[::-1]))
    ]
    shape, turns, along, aside = min(fits, key=lambda fit: round(fit[3].sum() / TRACK_REACH))
    if aside.max() <= 2 * TRACK_REACH and np.diff(along).all():
        return list(map(_drafted, _cut_at(shape, turns, list(map(Stop, names, along.tolist())))))
    along, aside = shape.locate(stops, np.inf)
    if aside.max() <= 2 * TRACK_REACH and not turns:
        return list(map(_drafted, _to_and_fro(shape, along, names)))
    how = f"misses {names[aside.argmax()]} by {aside.max():.0f} m"
    how = how if aside.max() > 2 * TRACK_REACH else "passes its stops in another order"
    warn(f"the trip's shape {how}, so is unused.")
    return []


def straight(stops: Floats, names: list[str]) -> list[LineDraft]:
    heading, drafts = units(np.diff(stops, axis=0)), []
    turns = np.flatnonzero((heading[:-1] * heading[1:]).sum(1) < _TURNING_BACK) + 1
    for first, last in pairwise([0, *turns.tolist(), len(stops) - 1]):
        alignment = Alignment(stops[first : last + 1])
        draft = LineDraft("the trip", alignment, [])
        draft.stations = list(map(Stop, names[first:], alignment.positions.tolist()))
        draft.note("track", Basis.GUESSED, "straight from stop to stop, so too short; add a map")
        draft.note("curves", Basis.MISSING, "the feed has no shape")
        drafts.append(draft)
    return drafts


def _with_turns(points: Floats) -> tuple[Alignment, list[float]]:
    """The shape without its spurs, and the positions at which it reverses."""
    points = points[np.append(True, lengths(np.diff(points, axis=0)) > 0.1)]
    run = run_along(points)
    behind, ahead = (units(interpolated(run + x, run, points) - points) for x in (-_FAR, _FAR))
    is_reversal = (spread(points, _CUSP) < _CUSP) & ((behind * ahead).sum(1) > _GOING_ON)
    ends = pairwise([0, *(n for n in folds(points) if is_reversal[n]), len(points) - 1])
    parts = [points[a : b + 1][without_cusps(points[a : b + 1])] for a, b in ends]
    turns = np.cumsum([run_along(part)[-1] for part in parts[:-1]])
    return Alignment(np.vstack(parts)), turns.tolist()


def _cut_at(shape: Alignment, turns: list[float], stops: list[Stop]) -> list[_Part]:
    """A shape may run on from a terminus's stop to its buffers, and the train does not."""
    parts: list[list[Stop]] = []
    for turn in turns:
        if len(stops) < 2 or not stops[0].position < turn < stops[-1].position:
            continue
        before = [stop for stop in stops if stop.position <= turn]
        after = stops[len(before) :]
        nearest = min(before[-1], after[0], key=lambda stop: abs(stop.position - turn))
        if (short := abs(nearest.position - turn)) > TRACK_REACH:
            nearest, short = Stop(UNLISTED, turn), 0.0
        before, after = ([x for x in side if x is not nearest] for side in (before, after))
        if before:
            parts.append([*before, Stop(nearest.name, turn - short)])
        stops = [Stop(nearest.name, turn + short), *after]
    return [_part(shape, each) for each in (*parts, stops) if len(each) > 1]


def _to_and_fro(shape: Alignment, along: Floats, names: list[str]) -> list[_Part]:
    """On a shape that is drawn only one way."""
    back, parts = Alignment(shape.points[::-1]), []
    turns = np.flatnonzero(np.diff(np.diff(along) >= 0)) + 1
    for first, last in pairwise([0, *turns.tolist(), len(along) - 1]):
        own = along[first : last + 1]
        way, own = (shape, own) if own[-1] >= own[0] else (back, shape.length - own)
        parts.append(_part(way, list(map(Stop, names[first:], own.tolist()))))
    return parts


def _part(shape: Alignment, stops: list[Stop]) -> _Part:
    start = stops[0].position
    moved = [Stop(stop.name, stop.position - start) for stop in stops]
    return shape.part(start, stops[-1].position), moved


def _drafted(part: _Part) -> LineDraft:
    draft = LineDraft("the trip", part[0], [], stations=part[1])
    draft.note("track", Basis.MEASURED, "from the feed's shape")
    draft.radius = draft.alignment.radii(_SHAPE_CHORD)
    draft.note("curves", Basis.GUESSED, "from the feed's shape, which is drawn for maps")
    return draft
