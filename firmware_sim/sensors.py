"""What the train's odometer reports of its true state."""

import random

from advisor.model.units import KMH

POSITION_NOISE = 0.5
SPEED_NOISE = 0.2 * KMH
"""The largest errors. Both are assumptions."""


class Odometer:
    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed)
        self._offset = 0.0

    def read(self, position: float, speed: float) -> tuple[float, float]:
        """Position and speed. The speed has no sign, and a standing train reads exactly 0."""
        if not speed:
            return position + self._offset, 0.0
        uniform = self._random.uniform
        drifted = self._offset + uniform(-0.002, 0.002) * speed
        self._offset = min(max(drifted, -POSITION_NOISE), POSITION_NOISE)
        # The noise shrinks near a stand, so that a moving train never reads 0.
        noise = uniform(-1, 1) * min(SPEED_NOISE, abs(speed) / 2)
        return position + self._offset, abs(speed) + noise
