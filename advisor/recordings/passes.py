"""Cuts a recording where its train reverses."""

import math
from itertools import pairwise

import numpy as np

from advisor.base.earth import folds, interpolated, lengths, run_along
from advisor.base.units import Floats
from advisor.recordings.fixes import Fixes
from advisor.recordings.readings import MOVING, NOISE_AT_REST, running_median

FIX_SPACING = 25.0
"""Metres between the fixes that draw the track: well over their scatter."""
LONGEST_PAUSE = 7200.0
"""Seconds with no fix, after which a recording is of another journey."""
SHORTEST_RETURN = 500.0
"""Metres. Less, at either end of a recording, is shunting or a walk along the platform."""
_PACE_SECONDS = 5.0
_TURNING_METRES, _TURNING_SECONDS = 50.0, 25.0
"""To stop within these metres and run back over them takes a train at least this long. One that is
quicker has gone round a tight loop."""


def journeys_of(fixes: Fixes) -> list[list[Fixes]]:
    """The passes of each. A pass runs one way, and ends in the stand that starts the next."""
    pauses = np.flatnonzero(np.diff(fixes.time) > LONGEST_PAUSE) + 1
    return [_passes(fixes[a:b]) for a, b in pairwise([0, *pauses.tolist(), len(fixes)])]


def drawn(fixes: Fixes) -> np.ndarray:
    """Fixes far enough apart, of a train that moves. Wander at a stand would add to the length."""
    points, kept = fixes.points.tolist(), [0]
    for fix in np.flatnonzero(_is_moving(fixes)).tolist():
        if math.dist(points[fix], points[kept[-1]]) >= FIX_SPACING:
            kept.append(fix)
    if len(kept) > 1:
        kept[-1] = len(points) - 1
    return np.array(kept)


def metres_run(fixes: Fixes) -> Floats:
    """Roughly, up to each fix."""
    rows = drawn(fixes)
    metres: Floats = np.interp(np.arange(len(fixes)), rows, run_along(fixes.points[rows]))
    return metres


def _pace(fixes: Fixes) -> Floats:
    before, after = (
        interpolated(fixes.time + by, fixes.time, fixes.points)
        for by in (-_PACE_SECONDS, _PACE_SECONDS)
    )
    return lengths(after - before) / (2 * _PACE_SECONDS)


def _is_moving(fixes: Fixes) -> np.ndarray:
    # Some loggers write 0 for a speed that they do not know, so a brisk pace overrules it.
    is_said_to_stand = running_median(np.nan_to_num(fixes.speed, nan=np.inf), 2) < NOISE_AT_REST
    is_said_to_stand &= (fixes.speed > 0).any()
    is_moving: np.ndarray = _pace(fixes) >= np.where(is_said_to_stand, MOVING, NOISE_AT_REST)
    return is_moving


def _passes(fixes: Fixes) -> list[Fixes]:
    rows = drawn(fixes)
    run, turns = run_along(fixes.points[rows]), []
    for fold in folds(fixes.points[rows]):
        near = run[fold] + np.array([-_TURNING_METRES, _TURNING_METRES])
        start, end = np.interp(near, run, fixes.time[rows])
        if end - start >= _TURNING_SECONDS:
            turns.append((start, end, fixes.points[rows[fold]]))
    passes = []
    for start, end, apex in turns:
        before, fixes = _parted(fixes, start, end, apex)
        passes.append(before)
    passes.append(fixes)
    for end in (0, -1):
        while len(passes) > 1 and not _is_a_run(passes[end]):
            del passes[end]
    return passes


def _is_a_run(fixes: Fixes) -> bool:
    return bool(metres_run(fixes)[-1] >= SHORTEST_RETURN and _pace(fixes).max() >= MOVING)


def _parted(fixes: Fixes, start: float, end: float, apex: Floats) -> tuple[Fixes, Fixes]:
    """Both parts get a fix in the stand between these times, even if the logger was silent."""
    time = fixes.time
    is_there = lengths(fixes.points - apex) < 1.5 * FIX_SPACING
    there = np.flatnonzero(is_there & (time >= start) & (time <= end))
    middle = (time[there[0]] + time[there[-1]]) / 2 if len(there) else (start + end) / 2
    row = int(np.clip(time.searchsorted(middle), 1, len(time) - 1))
    if time[row] - time[row - 1] >= _TURNING_SECONDS:
        fixes = fixes[np.insert(np.arange(len(time)), row, row)]
        fixes.time[row] = (time[row - 1] + time[row]) // 2
        fixes.points[row], fixes.speed[row] = apex, 0.0
    return fixes[: row + 1], fixes[row:]
