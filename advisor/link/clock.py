"""The device's clock, unwrapped and carried on across its reboots."""

from advisor.link.messages import TIME_WRAP

LONGEST_STEP = 10_000
"""Milliseconds. A longer step, either way, is believed only once the next frame follows on."""
LONGEST_GAP = 3_600_000
"""Milliseconds. A longer step is a clock that was set, and not time that passed."""
REORDERING = 2_000
"""Milliseconds. A shorter step back is a repeated or overtaken frame."""


class DeviceClock:
    def __init__(self) -> None:
        self._last: int | None = None
        self._suspect: int | None = None
        self._elapsed = self._step = 0
        self.is_suspect = False
        """The last time given jumped, and has not been taken."""
        self.has_restarted = False
        """The last time taken was the first after the clock went back or was set, or may have."""

    @property
    def has_jumped(self) -> bool:
        """No time has been taken since one was suspect."""
        return self._suspect is not None

    def seconds(self, t_ms: int, unseen: float = 0.0, longest: int = LONGEST_STEP) -> float | None:
        """Since the first frame; None for a time that cannot be taken.

        After a reboot the clock says nothing of the time that passed, so `unseen` is taken for it.
        """
        step = 0 if self._last is None else _between(self._last, t_ms)
        self.is_suspect = self.has_restarted = False
        if self._last is not None and not 0 < step <= longest:
            if -REORDERING < step <= 0:
                return None
            follows = 0 if self._suspect is None else _between(self._suspect, t_ms)
            if follows <= 0 or (step < 0 and follows > LONGEST_STEP):
                self._suspect, self.is_suspect = t_ms, True
                return None
            # From the upper half of its range, a clock's fall to 0 looks like a step forward.
            is_from_zero = t_ms - follows < LONGEST_STEP < self._last - t_ms
            self.has_restarted = is_from_zero or not 0 < step <= LONGEST_GAP
            if self.has_restarted:
                step = max(round(unseen * 1000), follows)
        # In a gap, a clock that wraps cannot be told from one that has restarted.
        self.has_restarted |= t_ms < step > 2 * self._step
        self._last, self._suspect, self._step = t_ms, None, step
        self._elapsed += step
        return self._elapsed / 1000


def _between(earlier: int, later: int) -> int:
    return (later - earlier + TIME_WRAP // 2) % TIME_WRAP - TIME_WRAP // 2
