"""Fits a railway's profile, a few straight grades, to noisy heights.

The grades' ends come from L1 trend filtering (Kim, Koh, Boyd and Gorinevsky, SIAM Review, 2009)
with absolute errors, so that a cutting or a wood counts by its length and not by its height. That
filter flattens summits, so the heights at those ends are then fitted again with a weak penalty.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from advisor.importing.alignment import Mask, corners, runs
from advisor.model.steps import Steps
from advisor.model.units import Floats

SHORTEST_GRADE = 450.0
"""Metres. A hump with shorter sides than this is taken for the ground's, or for noise."""
_SPACING = 50.0
"""Metres between the places where a grade may end."""
_TOLERANCE = 0.4
"""Metres of height by which two grades may be joined into one."""
_NOISE = 1.0
"""Metres. Smaller errors count by their squares."""
_ROUNDS = 40


def fit_profile(positions: Floats, heights: Floats, straight: Mask) -> Steps:
    """The gradients. Heights are NaN where unknown, and one grade runs through each stretch that is
    `straight`. At least two heights must be known."""
    known = np.isfinite(heights)
    length = float(positions[-1])
    at, seen = positions[known], heights[known] - np.median(heights[known])
    # A hump of height h and sides w gains h·w of fit, and bends by 4h/w.
    penalty = min(SHORTEST_GRADE, length / 2) ** 2 / 4 / (length / len(positions))
    knots = np.linspace(0, length, max(round(length / _SPACING), 2) + 1)
    trend = _fit(knots, at, seen, penalty)
    knots = knots[corners(np.column_stack((knots, trend)), _TOLERANCE)]
    for first, last in runs(straight):
        start, end = positions[first], positions[last - 1]
        if (inside := (knots > start) & (knots < end)).any():
            knots = np.union1d(knots[~inside], (start, end))
    fitted = _fit(knots, at, seen, penalty / 8) if len(knots) > 2 else _fit(knots, at, seen, 0.0)
    return Steps.of(knots[:-1], np.round(np.diff(fitted) / np.diff(knots), 4))


def _fit(knots: Floats, positions: Floats, heights: Floats, penalty: float) -> Floats:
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
    for _ in range(_ROUNDS):
        normal = basis.T @ (basis * trust[:, None]) + bends.T @ (bends * stiffness[:, None])
        fitted: Floats = spsolve(sparse.csc_array(normal), basis.T @ (trust * heights))
        trust = 1 / np.maximum(np.abs(basis @ fitted - heights), _NOISE)
        stiffness = penalty / np.maximum(np.abs(bends @ fitted), 1e-6)
    return fitted
