"""One of each unit in SI: multiply on the way in, divide on the way out."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

GRAVITY = 9.81
KM = 1000.0
KMH = 1 / 3.6
MILE = 1609.344
CHAIN, YARD, FOOT = MILE / 80, MILE / 1760, MILE / 5280
MPH = 0.44704
PER_MILLE = 1e-3
TONNE = 1000.0
KN = 1000.0
KW = 1000.0
KWH = 3.6e6
DIESEL_LITRE = 10.2 * KWH


def figure(value: float, digits: int = 3) -> float:
    """Rounded for output, and never minus zero."""
    return float(round(value, digits)) + 0.0
