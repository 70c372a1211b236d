"""What is left of a jump that has lasted: two places, of which nothing says which is right."""

import math

from advisor.onboard.thresholds import DISPUTED_TIME


class Dispute:
    """The error covers both places, until the readings jump back or a beacon settles it."""

    def __init__(self) -> None:
        self._jumped = self._spread = 0.0
        self._until = -math.inf
        self.miscounted = 0.0
        """The part of the jumps that was not believed, and is taken off each reading."""

    def add(self, jump: float, spread: float, believed_at: float) -> None:
        """`spread` is how well the jump's size is known. One that is never believed, as an
        odometer's, has a `believed_at` of infinity, and stays in dispute."""
        self._jumped, self._spread = self._jumped + jump, self._spread + spread
        self._until = max(self._until, believed_at + DISPUTED_TIME)
        self.miscounted += jump if math.isinf(believed_at) else 0.0

    def is_undone_by(self, jump: float, tolerance: float) -> bool:
        return bool(self._jumped) and abs(
            self._jumped + jump
        ) < tolerance + self._spread + 0.1 * abs(jump)

    def error(self, time: float) -> float:
        if time > self._until:
            self._jumped = self._spread = 0.0
        return max(abs(self._jumped), abs(self.miscounted)) + self._spread
