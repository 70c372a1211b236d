"""Keeps simulated time in step with the wall clock. The caller supplies both times."""

SPEED_UPS = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0)

_STEP = 0.1
_MOST_CATCHING_UP = 0.2


class Pacer:
    def __init__(self) -> None:
        self.speed_up = 1.0
        self._due = 0.0
        self._simulated: float | None = None

    def wait(self, now: float) -> float:
        """Seconds until the next step is due."""
        return max(self._due - now, 0.0)

    def stepped(self, simulated: float | None, now: float) -> None:
        """Book a step that reached this simulated time; None if its sample was lost."""
        if self._simulated is None:
            self._simulated, self._due = simulated, now + _STEP / self.speed_up
            return
        reached = self._simulated + _STEP if simulated is None else simulated
        # After a pause or a slow replan the train must not race to make up the time.
        start = max(self._due, now - _MOST_CATCHING_UP)
        self._due = start + max(reached - self._simulated, 0.0) / self.speed_up
        self._simulated = reached
