"""The device's clock, unwrapped."""

from advisor.link.frames import TIME_WRAP


class DeviceClock:
    def __init__(self) -> None:
        self._last: int | None = None
        self._elapsed = 0

    def seconds(self, t_ms: int) -> float | None:
        """Since the first frame. None for a time that is not after the last one."""
        if self._last is not None:
            step = (t_ms - self._last) % TIME_WRAP
            if not 0 < step < TIME_WRAP // 2:
                return None
            self._elapsed += step
        self._last = t_ms
        return self._elapsed / 1000
