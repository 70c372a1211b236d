"""Listens to a port against the wall clock. It never writes to it."""

import time
from collections import deque

from advisor.link.transport import LinkError, Transport
from advisor.monitor.tally import Tally, printable

WINDOW = 10.0
"""Seconds over which the live rates are taken: two epochs of the slowest receiver."""
_MARK_EVERY = 0.2


class Watch:
    def __init__(self, port: Transport, tally: Tally) -> None:
        self._port, self.tally, self._start = port, tally, time.monotonic()
        self._marks = deque([(0.0, tally.counts())])
        self.loss = ""
        """Why the port is away, if it is."""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def read(self, timeout: float) -> bytes:
        """Apart from `take`, so that a thread may wait here while another owns the tally."""
        try:
            data, self.loss = self._port.read(timeout), ""
        except LinkError as error:
            data, self.loss = b"", printable(str(error))
        return data

    def take(self, data: bytes) -> None:
        self.tally.feed(data)
        if (now := self.seconds) >= self._marks[-1][0] + _MARK_EVERY:
            self._marks.append((now, self.tally.counts()))
            while self._marks[1][0] < now - WINDOW:
                self._marks.popleft()

    def rates(self) -> dict[str, float]:
        """Of late, by the keys of `Tally.counts`."""
        then, before = self._marks[0]
        span = max(self.seconds - then, 1.0)
        return {key: (n - before.get(key, 0)) / span for key, n in self.tally.counts().items()}
