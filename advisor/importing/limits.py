"""Gives a limit to the track that has none, and says how each was guessed."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import grey_closing, maximum_filter1d

from advisor.base.errors import InputError, warn
from advisor.base.steps import Steps, merged
from advisor.base.stretches import stretch_ends
from advisor.base.units import KMH, Floats
from advisor.files.core.unread import some_of
from advisor.importing.alignment import STEP
from advisor.importing.draft import Basis, LineDraft, Provenance
from advisor.recordings.smoothing import LEAST_SPEED_ERROR

SIDE_TRACK_LIMIT = 40 * KMH
"""Assumed for a crossover, siding or yard track: the speed of an ordinary turnout."""
SHORTEST_GAP, SHORTEST_GUESS = 100.0, 200.0
"""Metres: the shortest gap in a map's limits that is kept, and the shortest guess from a ride."""
_MAPPED, _BY_NEIGHBOURS = "from the map", "the lower of the limits on either side"
_USUAL_LENGTH = 150.0
_LIMIT_STEP = 10 * KMH
_LOWEST_GUESS = 30 * KMH
_OVER = 3 * KMH
"""By how much a ride's speed may read above the limit."""
_HELD_FOR, _HELD_WITHIN = 25.0, 2.5 * KMH
"""A speed was held if it changed by less than this, for at least these seconds."""


def complete_limits(draft: LineDraft, given: float | None, train_length: float) -> None:
    length, side = draft.alignment.length, draft.side_track
    guess, how = _guess(draft, given, train_length)
    edges = [x for doubt in draft.doubts for x in doubt[:2]]
    others = (x.starts for x in (guess, side, *draft.category_limits.values()))
    starts = merged(draft.limit.starts, *others, edges)
    starts = starts[starts < length]
    ends, mapped, guesses = np.append(starts[1:], length), draft.limit.at(starts), guess.at(starts)
    is_slow = (side.at(starts) > 0) & (guesses > SIDE_TRACK_LIMIT) & (draft.speeds is None)
    whys = np.where(is_slow, "the usual limit of a side track", how).astype(object)
    values = np.where(mapped > 0, mapped, np.where(is_slow, SIDE_TRACK_LIMIT, guesses))
    whys[mapped > 0] = _MAPPED
    own = {name: steps.at(starts) for name, steps in draft.category_limits.items()}
    for start, end, ceiling, what in draft.doubts:
        rows = slice(*starts.searchsorted((start, end)))
        for column in (values, *own.values()):
            column[rows] = np.minimum(column[rows], ceiling)
        whys[rows] = f"{what}, taken to hold" if ceiling < np.inf else f"{what} is not understood"
    for first, last in stretch_ends(whys == how):
        if ends[last - 1] - starts[first] < min(SHORTEST_GAP, length):
            values[first:last] = min(values[n] for n in (first - 1, last) if 0 <= n < len(values))
            whys[first:last] = _BY_NEIGHBOURS
    for why in dict.fromkeys(whys):
        status = Basis.MEASURED if why == _MAPPED else Basis.GUESSED
        for first, last in stretch_ends(whys == why):
            draft.findings.append(Provenance("limits", status, starts[first], ends[last - 1], why))
    draft.limit = Steps.of(starts, values)
    draft.category_limits = {name: Steps.of(starts, column) for name, column in own.items()}


def warn_of_doubts(parts: Sequence[LineDraft]) -> None:
    for is_taken, message in (
        (True, "these limits of the map may not hold as given, and their lowest is taken: {}."),
        (False, "these tags could lower a limit, and are not understood: {}."),
    ):
        named = (x.what for part in parts for x in part.doubts if (x.ceiling < np.inf) == is_taken)
        if tags := list(dict.fromkeys(named)):
            warn(f"{message.format(some_of(tags))} The notes in line.csv say where.")


def _guess(draft: LineDraft, given: float | None, train_length: float) -> tuple[Steps, str]:
    if given is not None:
        return Steps.constant(given), "from --limit"
    if draft.speeds is not None and np.isfinite(draft.speeds).any():
        limits = _from_speeds(draft.speeds, max(train_length, _USUAL_LENGTH))
        return Steps.of(draft.alignment.grid, limits), "from the speeds ridden"
    if draft.limit.values.any():
        return _from_neighbours(draft.limit), _BY_NEIGHBOURS
    figures = [x for steps in draft.category_limits.values() for x in steps.rows.values if x]
    if figures := figures + [x.ceiling for x in draft.doubts if x.ceiling < np.inf]:
        return Steps.constant(min(figures)), "the lowest that the map gives for any train"
    unread = f" These tags are not understood: {draft.doubts[0].what}." if draft.doubts else ""
    raise InputError(
        f"the sources give no speed limit from {draft.stations[0].name} to "
        f"{draft.stations[-1].name}. Give one with --limit KMH, or add a map that has them.{unread}"
    )


def _from_neighbours(limit: Steps) -> Steps:
    padded = np.pad(limit.values, 1, constant_values=np.inf)
    return Steps.of(limit.starts, np.where(limit.values, 0, np.minimum(padded[:-2], padded[2:])))


def _from_speeds(speeds: Floats, train_length: float) -> Floats:
    """A speed that was held is taken for a limit. Between two such, the train was starting,
    coasting or braking, and the highest speed in or beside that stretch holds."""
    index, known = np.arange(len(speeds)), np.isfinite(speeds)
    speeds = np.interp(index, index[known], speeds[known])
    levels = np.maximum(np.ceil((speeds - _OVER) / _LIMIT_STEP) * _LIMIT_STEP, _LOWEST_GUESS)
    levels = grey_closing(levels, (round(200 / STEP),))
    is_held = np.zeros(len(speeds), dtype=bool)
    for first, last in _runs(levels):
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
    limits = np.asarray(maximum_filter1d(limits, round(2 * train_length / STEP) + 1))
    # A ride must not be judged to have broken a limit that was guessed from it, even by its tail.
    for first, last in _runs(limits):
        if speeds[first:last].max() > limits[first] + LEAST_SPEED_ERROR:
            limits[first:last] += _LIMIT_STEP / 2
    tail = round(train_length / STEP)
    for ahead, ridden in ((limits, speeds), (limits[::-1], speeds[::-1])):
        for row in range(len(limits) - tail - 1, -1, -1):
            if ahead[row] < ahead[row + 1] and ridden[row + tail] > ahead[row] + LEAST_SPEED_ERROR:
                ahead[row] = ahead[row + 1]
    return _without_slivers(limits)


def _without_slivers(limits: Floats) -> Floats:
    """A short limit rises to the next above it. A short peak spreads over what is beside it."""
    least = round(SHORTEST_GUESS / STEP)
    while len(runs := _runs(limits)) > 1:
        first, last = min(runs, key=lambda run: run[1] - run[0])
        if last - first >= least:
            break
        beside = [limits[n] for n in (first - 1, last) if 0 <= n < len(limits)]
        if higher := [limit for limit in beside if limit > limits[first]]:
            limits[first:last] = min(higher)
        else:
            rows = slice(max(first - 1, 0), last + 1)
            limits[rows] = limits[first]
    return limits


def _runs(values: Floats) -> list[tuple[int, int]]:
    return list(pairwise([0, *(np.flatnonzero(np.diff(values)) + 1).tolist(), len(values)]))
