"""Keeps frames from queueing on a serial line that is too slow for them."""

import time
from collections.abc import Callable

from advisor.link.transport import ReconnectingPort, Transport, has_baud_rate
from advisor.words.language import _

BITS_PER_BYTE = 11
"""Ten are sent. The eleventh is slack, so that whatever has queued drains again."""
LONGEST_QUEUE = 0.1
"""Seconds of bytes that may wait for the line before it counts as too slow."""
_RENEWED = (b"@ACC", b"@TRU", b"@ODO", b"@CMD", b"@EMG", b"@ADV")
"""Each of these says all that the one before it did. So does an NMEA sentence."""


class PacedPort:
    """Writes at once for as long as the line keeps up. After that it writes only when the line is
    free, and a frame that waits gives way to a newer one of its type.

    The load is judged by the reports' own clock, since a test over a pty may run faster than any
    baud rate. `on_slow` is called once, when the first frame gives way.
    """

    def __init__(
        self, port: Transport, baud: int | None, clock: Callable[[], float] = time.monotonic
    ) -> None:
        """`clock` is the line's own. With no `baud`, it always keeps up."""
        self._port, self._baud, self._clock = port, baud, clock
        self.on_slow: Callable[[], None] | None = None
        self._byte_time = BITS_PER_BYTE / baud if baud else 0.0
        self._time = self._queued = self._last_reply = 0.0
        self._free_at: float | None = None
        """By the line's clock, once the line has fallen behind."""
        self._waiting: list[bytes] = []

    @property
    def complaint(self) -> str:
        return _(
            "The line is too slow at {baud} baud, so only the newest advice is sent."
            " Raise the baud rate, or report less often",
            baud=self._baud,
        )

    def note_time(self, seconds: float) -> None:
        """By the reports' clock, after each has been answered."""
        # A report that brings no time, as before a receiver's first fix, says nothing of the load.
        passed, self._time = seconds - self._time, seconds
        self._queued = max(self._queued - passed, 0.0) if passed > 0 else 0.0
        if self._free_at is None:
            unsent = self._port.unsent if isinstance(self._port, ReconnectingPort) else 0
            queued = max(self._queued, unsent * self._byte_time)
            if queued > LONGEST_QUEUE + self._last_reply:
                self._free_at = self._clock() + queued

    def read(self, timeout: float) -> bytes:
        until = self._clock() + timeout
        while self._waiting and self._free_at is not None and self._free_at < until:
            if data := self._port.read(max(self._free_at - self._clock(), 0.0)):
                return data
            self._flush()
        return self._port.read(max(until - self._clock(), 0.0))

    def write(self, data: bytes) -> None:
        if self._free_at is None:
            self._last_reply = len(data) * self._byte_time
            self._queued += self._last_reply
            self._port.write(data)
            return
        for line in data.splitlines(keepends=True):
            self._drop_older(line)
            self._waiting.append(line)
        self._flush()

    def close(self) -> None:
        self._port.close()

    def _drop_older(self, line: bytes) -> None:
        if not line.startswith((*_RENEWED, b"$")):
            return
        kind = line.partition(b",")[0]
        kept = [older for older in self._waiting if not older.startswith(kind)]
        if len(kept) < len(self._waiting) and self.on_slow:
            tell, self.on_slow = self.on_slow, None
            tell()
        self._waiting = kept

    def _flush(self) -> None:
        now = self._clock()
        if self._free_at is not None and now >= self._free_at:
            data, self._waiting = b"".join(self._waiting), []
            self._free_at = now + len(data) * self._byte_time
            self._port.write(data)


def open_paced(url: str, baud: int) -> PacedPort:
    """It is also opened again whenever it is lost."""
    return PacedPort(ReconnectingPort(url, baud), baud if has_baud_rate(url) else None)
