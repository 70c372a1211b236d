"""A clean ride's passes, each followed along the course that its own fixes draw."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.signal import savgol_filter

from advisor.base.earth import lengths
from advisor.base.errors import InputError, warn
from advisor.base.stretches import stretches
from advisor.base.units import Floats
from advisor.importing.alignment import STEP, Alignment, Mask, without_cusps
from advisor.model.ride import Ride
from advisor.recordings.cleaning import cleaned
from advisor.recordings.fixes import Fixes
from advisor.recordings.motion import follow, moves_of, standing, unbroken
from advisor.recordings.passes import drawn
from advisor.recordings.readings import MOVING
from advisor.recordings.smoothing import Motion

SPARSEST = 60.0
"""Seconds between fixes that still show the way."""
SHORTEST_CALL = 5
"""Seconds."""
_SMOOTHED = 150.0
"""Metres of track."""
_HAIRPIN_FIXES, _HAIRPIN_DEPTH = 5, 75.0
"""Fewer fixes, or fewer metres, are a receiver's own excursion."""


class Stand(NamedTuple):
    point: Floats
    arrival: float
    departure: float


@dataclass(frozen=True, eq=False)
class RideRun:
    """A pass, with a row for each fix."""

    name: str
    time: Floats
    points: Floats
    speed: Floats
    height: Floats
    stands: list[Stand]
    course: Alignment
    interval: float
    """The usual seconds between fixes."""


def runs_of(ride: Ride) -> list[list[RideRun]]:
    """For each journey, the longest first."""
    try:
        journeys, interval, notes = cleaned(ride)
        if interval > SPARSEST:
            raise InputError(
                f"it has a fix only every {interval} s, too few to draw a track. Record one each "
                "second."
            )
        runs = [[_run(ride.name, x, interval, notes) for x in journey] for journey in journeys]
    except InputError as error:
        raise InputError(f"{ride.name}: {error}") from None
    for note in dict.fromkeys(notes):
        warn(f"{ride.name}: {note}")
    # To the kilometre, so that of two journeys over the same line the first is taken.
    return sorted(runs, key=lambda each: -round(sum(run.course.length for run in each), -3))


def _run(name: str, fixes: Fixes, interval: float, notes: list[str]) -> RideRun:
    course, along = _course(fixes)
    speed, stands = np.nan_to_num(fixes.speed), []
    if not (parts := unbroken(fixes.time, along)):
        raise InputError("it has too few fixes to follow the train by. Record one each second.")
    for rows in parts:
        motion, more = follow(fixes[rows], along[rows])
        notes += more
        speed[rows] = np.interp(fixes.time[rows], motion.time, motion.speed)
        for stood in _stands(motion):
            arrival, departure = motion.time[stood][[0, -1]].tolist()
            seen = along[(fixes.time >= arrival) & (fixes.time <= departure)]
            (point,) = course.at(np.median(seen if len(seen) else motion.position[stood]))
            stands.append(Stand(point, arrival, departure))
    return RideRun(name, fixes.time, fixes.points, speed, fixes.height, stands, course, interval)


def _stands(motion: Motion) -> list[slice]:
    """Those that are long enough for a call, and any at either end."""
    if not (moves := moves_of(motion)):
        return []
    is_at_end = np.ones(len(motion.time), bool)
    is_at_end[moves[0].start + 1 : moves[-1].stop - 1] = False
    ends = [rows for rows in stretches(is_at_end) if motion.speed[rows].min() < MOVING]
    stands = [x for x in stretches(standing(motion, moves)) if x.stop - x.start > SHORTEST_CALL]
    return sorted([*stands, *ends], key=lambda rows: rows.start)


def _on_the_track(points: Floats) -> Mask:
    """Taking out a cusp makes the next one, which would undo a whole hairpin from its tip. So a run
    of fixes that strays far from what is left is put back."""
    is_kept = np.zeros(len(points), bool)
    is_kept[without_cusps(points)] = True
    for rows in stretches(~is_kept):
        near = points[max(rows.start - 1, 0)], points[min(rows.stop, len(points) - 1)]
        depth = np.min([lengths(points[rows] - end) for end in near], axis=0).max()
        is_kept[rows] = rows.stop - rows.start >= _HAIRPIN_FIXES and depth > _HAIRPIN_DEPTH
    return is_kept


def _course(fixes: Fixes) -> tuple[Alignment, Floats]:
    """With the position of each fix on it."""
    rows = drawn(fixes)
    rows = rows[_on_the_track(fixes.points[rows])]
    rough, origin = Alignment(fixes.points[rows]), fixes.points[0]
    even = rough.at(rough.grid) - origin
    width = min(round(_SMOOTHED / STEP), len(even) - 1) | 1
    course = Alignment(savgol_filter(even, width, 2, axis=0) + origin)
    # From the last fix that drew it, and not the nearest place, since a track may cross itself.
    latest = rows.searchsorted(np.arange(len(fixes)), "right") - 1
    along = np.interp(rough.positions[latest], rough.grid, course.positions)
    return course, along + ((fixes.points - course.at(along)) * course.heading(along)).sum(1)
