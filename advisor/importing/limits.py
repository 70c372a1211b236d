"""Gives a limit to the track that has none, and says how each was guessed."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import grey_closing, maximum_filter1d

from advisor.base.errors import InputError
from advisor.base.steps import Steps
from advisor.base.stretches import stretch_ends
from advisor.base.units import KMH, Floats
from advisor.importing.alignment import STEP
from advisor.importing.draft import Basis, LineDraft, Provenance

SIDE_TRACK_LIMIT = 40 * KMH
"""Assumed for a crossover, siding or yard track: the speed of an ordinary turnout."""
_USUAL_LENGTH = 150.0
_LIMIT_STEP = 10 * KMH
_LOWEST_GUESS = 30 * KMH
_OVER = 3 * KMH
"""By how much a ride's speed may read above the limit."""
_HELD_FOR, _HELD_WITHIN = 25.0, 2.5 * KMH
"""A speed was held if it changed by less than this, for at least these seconds."""


def complete_limits(draft: LineDraft, given: float | None) -> None:
    limit, side, grid = draft.limit, draft.side_track, draft.alignment.grid
    if given is not None:
        guess, how = Steps.constant(given), "from --limit"
    elif draft.speeds is not None and np.isfinite(draft.speeds).any():
        guess, how = Steps.of(grid, _from_speeds(draft.speeds)), "from the speeds ridden"
    elif limit.values.any():
        guess, how = _from_neighbours(limit), "the lower of the limits on either side"
    else:
        raise InputError(
            "the sources give no speed limit on this route. Give one with --limit KMH, or add a "
            "map that has them."
        )
    starts = np.union1d(np.union1d(limit.starts, guess.starts), side.starts)
    values, guesses = limit.at(starts), guess.at(starts)
    is_slow = (side.at(starts) > 0) & (guesses > SIDE_TRACK_LIMIT) & (draft.speeds is None)
    ends = np.append(starts[1:], draft.alignment.length)
    for status, why, where in (
        (Basis.MEASURED, "from the map", values > 0),
        (Basis.GUESSED, how, (values == 0) & ~is_slow),
        (Basis.GUESSED, "the usual limit of a side track", (values == 0) & is_slow),
    ):
        for first, last in stretch_ends(where):
            draft.findings.append(Provenance("limits", status, starts[first], ends[last - 1], why))
    guesses = np.where(is_slow, SIDE_TRACK_LIMIT, guesses)
    draft.limit = Steps.of(starts, np.where(values > 0, values, guesses))


def _from_neighbours(limit: Steps) -> Steps:
    padded = np.pad(limit.values, 1, constant_values=np.inf)
    return Steps.of(limit.starts, np.where(limit.values, 0, np.minimum(padded[:-2], padded[2:])))


def _from_speeds(speeds: Floats) -> Floats:
    """A speed that was held is taken for a limit. Between two such, the train was starting,
    coasting or braking, and the highest speed in or beside that stretch holds."""
    index, known = np.arange(len(speeds)), np.isfinite(speeds)
    speeds = np.interp(index, index[known], speeds[known])
    levels = np.maximum(np.ceil((speeds - _OVER) / _LIMIT_STEP) * _LIMIT_STEP, _LOWEST_GUESS)
    levels = grey_closing(levels, (round(200 / STEP),))
    is_held = np.zeros(len(speeds), dtype=bool)
    for first, last in pairwise([0, *(np.flatnonzero(np.diff(levels)) + 1), len(levels)]):
        run = speeds[first:last]
        if len(run) > 2 and run.min() > levels[first] - 2 * _LIMIT_STEP:
            early, _, late = map(np.median, np.array_split(run, 3))
            is_held[first:last] = (STEP / run).sum() >= _HELD_FOR and abs(
                late - early
            ) < _HELD_WITHIN
    limits: Floats = levels.copy()
    for first, last in stretch_ends(~is_held):
        limits[first:last] = levels[max(first - 1, 0) : last + 1].max()
    # The recorder may sit anywhere in the train, so a higher limit reaches that much further.
    return np.asarray(maximum_filter1d(limits, round(2 * _USUAL_LENGTH / STEP) + 1))
