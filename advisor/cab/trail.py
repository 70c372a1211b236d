"""The speed driven, by position."""

from bisect import bisect_left

import numpy as np

from advisor.base.units import KM, Floats
from advisor.onboard.advice import Sample

_SPACING = 1.0
_KEPT = 20 * KM


class Trail:
    """Holds the last kilometres only, so that a long run costs no more than a short one."""

    def __init__(self) -> None:
        self._positions: list[float] = []
        self._speeds: list[float] = []

    def add(self, sample: Sample) -> None:
        positions, speeds = self._positions, self._speeds
        # A train that rolls back drives that ground again.
        ahead = bisect_left(positions, sample.position)
        if ahead >= 2 and positions[ahead - 1] - positions[ahead - 2] < _SPACING:
            ahead -= 1
        positions[ahead:], speeds[ahead:] = [sample.position], [abs(sample.speed)]
        if positions[0] < sample.position - 2 * _KEPT:
            old = bisect_left(positions, sample.position - _KEPT)
            del positions[:old], speeds[:old]

    def speed_at(self, positions: Floats) -> Floats:
        """NaN where the train has not been. Positions must rise."""
        first = max(bisect_left(self._positions, positions[0]) - 1, 0)
        if not self._positions:
            return np.full_like(positions, np.nan)
        return np.interp(
            positions, self._positions[first:], self._speeds[first:], left=np.nan, right=np.nan
        )
