"""What is left of a jump that has lasted: two places, of which nothing says which is right."""

import math


class Dispute:
    """The error covers both places, until the readings jump back or a beacon settles it."""

    def __init__(self) -> None:
        self._jumped = self._spread = 0.0
        self._until = -math.inf
        self.miscounted = 0.0
        """The part of the jumps that was not believed, and is taken off each reading."""

    def add(self, jump: float, spread: float, until: float, *, is_believed: bool) -> None:
        """`spread` is how well the jump's size is known, and `until` when its dispute ends."""
        self._jumped, self._spread = self._jumped + jump, self._spread + spread
        self._until = max(self._until, until)
        self.miscounted += 0.0 if is_believed else jump

    def is_undone_by(self, jump: float, tolerance: float) -> bool:
        return bool(self._jumped) and abs(
            self._jumped + jump
        ) < tolerance + self._spread + 0.1 * abs(jump)

    def error(self, time: float) -> float:
        if time > self._until:
            self._jumped = self._spread = 0.0
        return max(abs(self._jumped), abs(self.miscounted)) + self._spread
