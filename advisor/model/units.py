"""One of each unit in SI: multiply on the way in, divide on the way out."""

from enum import StrEnum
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


class Units(StrEnum):
    """What a driver reads speeds and distances in."""

    METRIC = "metric"
    IMPERIAL = "imperial"

    @property
    def hold_step_kmh(self) -> float:
        """A driver is asked to hold multiples of this."""
        return 5.0 if self is Units.METRIC else 5 * MPH / KMH


def figure(value: float, digits: int = 3) -> float:
    """Rounded for output, and never minus zero."""
    return float(round(value, digits)) + 0.0


def clock(seconds: float) -> str:
    """Seconds after midnight as `10:42:17`."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60 % 24:02d}:{minutes % 60:02d}:{second:02d}"
