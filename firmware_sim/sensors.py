"""What the train's odometer reports of its true state."""

import random

from advisor.model.units import KMH

POSITION_NOISE = 0.5
SPEED_NOISE = 0.2 * KMH
"""The largest errors. Both are assumptions."""


class Odometer:
    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed)
        self._offset, self._frozen_for = 0.0, 0
        self._last: tuple[float, float] | None = None

    def freeze(self, readings: int) -> None:
        self._frozen_for = readings

    def read(self, position: float, speed: float) -> tuple[float, float]:
        """Position and speed. The speed has no sign, and a standing train reads exactly 0."""
        if self._last is None or not self._frozen_for:
            self._last = self._measure(position, speed)
        self._frozen_for = max(self._frozen_for - 1, 0)
        return self._last

    def _measure(self, position: float, speed: float) -> tuple[float, float]:
        if not speed:
            return position + self._offset, 0.0
        uniform = self._random.uniform
        drifted = self._offset + uniform(-0.002, 0.002) * speed
        self._offset = min(max(drifted, -POSITION_NOISE), POSITION_NOISE)
        # The noise shrinks near a stand, so that a moving train never reads 0.
        noise = uniform(-1, 1) * min(SPEED_NOISE, abs(speed) / 2)
        return position + self._offset, abs(speed) + noise
