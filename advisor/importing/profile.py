"""Fits a railway's profile, a few straight grades, to noisy heights.

The grades' ends come from L1 trend filtering (Kim, Koh, Boyd and Gorinevsky, SIAM Review, 2009)
with absolute errors, so that a cutting or a wood counts by its length and not by its height. That
filter flattens summits, so the heights at those ends are then fitted again with a weak penalty.

A railway is also built to a ruling gradient, which shows in its long climbs. A short grade much
steeper than those is the side of a hill that the track cuts through, and is penalised.
"""

import numpy as np
from scipy import sparse
from scipy.ndimage import uniform_filter1d
from scipy.sparse.linalg import spsolve

from advisor.base.steps import Steps
from advisor.base.stretches import stretch_ends
from advisor.base.units import Floats
from advisor.importing.alignment import Mask, corners

_SHORTEST_SIDE, _LONGEST_SIDE = 300.0, 1500.0
"""Metres. A hump with shorter sides is taken for the ground's, or for noise: the first for exact
heights, and the second for heights that scatter by `_NOISE` or more about a close fit."""
_GRADE_SPACING = 50.0
"""Metres between the places where a grade may end."""
_TOLERANCE = 0.4
"""Metres of height by which two grades may be joined into one."""
_NOISE = 1.0
"""Metres. Smaller errors count by their squares, unless the heights are more exact than this."""
_LONG_CLIMB = 2500.0
_OVER_RULING, _LEAST_RULING = 1.25, 0.008
"""A grade may freely be this much steeper than the steepest long climb, and always this steep."""
_STEEPNESS = 3.0
"""Metres of misfit that are as bad as twice the ruling gradient, over the same length."""
_REFIT = 4
"""How many times weaker the second fit's penalty is."""
_ROUNDS = 30


def fit_profile(positions: Floats, heights: Floats, straight: Mask) -> Steps:
    """The gradients. Heights are NaN where unknown, and one grade runs through each stretch that is
    `straight`. At least two heights must be known."""
    known = np.isfinite(heights)
    length = float(positions[-1])
    at, seen = positions[known], heights[known] - np.median(heights[known])
    knots = np.linspace(0, length, max(round(length / _GRADE_SPACING), 2) + 1)
    # A hump of height h and sides w gains h·w of fit, and bends by 4h/w.
    per_area = len(positions) / length / 4
    close = _fit(knots, at, seen, _SHORTEST_SIDE**2 * per_area, np.inf, _NOISE)
    # Only errors that last matter: those from one sample to the next average out.
    misses = uniform_filter1d(np.interp(at, knots, close) - seen, 10)
    scatter = 1.48 * float(np.median(np.abs(misses)))
    noise = min(max(scatter, _NOISE / 10), _NOISE)
    penalty = max(_LONGEST_SIDE**2 * min(scatter / _NOISE, 1), _SHORTEST_SIDE**2) * per_area
    trend = _fit(knots, at, seen, penalty, np.inf, noise)
    span = min(round(_LONG_CLIMB / _GRADE_SPACING), len(knots) - 1)
    climb = np.abs(trend[span:] - trend[:-span]).max() / knots[span]
    ruling = max(_OVER_RULING * climb, _LEAST_RULING)
    trend = _fit(knots, at, seen, penalty, ruling, noise)
    knots = knots[corners(np.column_stack((knots, trend)), _TOLERANCE)]
    for first, last in stretch_ends(straight):
        start, end = positions[first], positions[last - 1]
        if (inside := (knots > start) & (knots < end)).any():
            knots = np.union1d(knots[~inside], (start, end))
    fitted = _fit(knots, at, seen, penalty / _REFIT, ruling, noise)
    return Steps.of(knots[:-1], np.round(np.diff(fitted) / np.diff(knots), 4))


def _fit(
    knots: Floats, positions: Floats, heights: Floats, penalty: float, ruling: float, noise: float
) -> Floats:
    """The heights at the knots with the least Σ|error| + penalty·Σ|change of gradient|, by
    reweighted least squares."""
    count, spans = len(knots), np.diff(knots)
    left = np.clip(knots.searchsorted(positions) - 1, 0, count - 2)
    share = (positions - knots[left]) / spans[left]
    rows = np.tile(np.arange(len(positions)), 2)
    basis = sparse.csr_array(
        (np.append(1 - share, share), (rows, np.append(left, left + 1))), (len(positions), count)
    )
    rises = sparse.csr_array(
        sparse.eye_array(count - 1, count, k=1) - sparse.eye_array(count - 1, count)
    )
    slopes = sparse.csr_array(sparse.diags_array(1 / spans) @ rises)
    bends = slopes[1:] - slopes[:-1]
    trust, stiffness = np.ones(len(positions)), np.full(count - 2, penalty / 1e-3)
    restraint, allowed = np.zeros(count - 1), np.zeros(count - 1)
    for _ in range(_ROUNDS):
        normal = basis.T @ (basis * trust[:, None]) + bends.T @ (bends * stiffness[:, None])
        normal += slopes.T @ (slopes * restraint[:, None])
        pull = basis.T @ (trust * heights) + slopes.T @ (restraint * allowed)
        fitted = np.asarray(spsolve(sparse.csc_array(normal), pull), float)
        trust = 1 / np.maximum(np.abs(basis @ fitted - heights), noise)
        stiffness = penalty / np.maximum(np.abs(bends @ fitted), 1e-6)
        allowed = np.clip(grades := slopes @ fitted, -ruling, ruling)
        # Once too steep, a grade stays restrained, or it would swing from round to round.
        restraint[grades != allowed] = (_STEEPNESS * spans / ruling**2)[grades != allowed]
    return fitted
