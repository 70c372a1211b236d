"""Weighted least squares, for the fits of the train."""

import numpy as np

from advisor.base.units import Floats


def regressed(columns: Floats, values: Floats, weights: Floats) -> tuple[list[float], list[float]]:
    """The coefficients, and two standard errors of each."""
    scaled, targets = columns * weights[:, None], values * weights
    inverse = np.linalg.pinv(scaled)
    coefficients = inverse @ targets
    freedom = len(values) - columns.shape[1]
    variance = ((targets - scaled @ coefficients) ** 2).sum() / freedom
    # Close to Student's t at 95%, which few samples need.
    errors = (1.96 + 3 / freedom) * np.sqrt(variance * (inverse**2).sum(axis=1))
    return coefficients.tolist(), errors.tolist()
