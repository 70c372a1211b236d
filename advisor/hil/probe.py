"""Listens in on a case's wire."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path

from advisor.hil.checks import Observed
from advisor.link.framer import Framer
from advisor.link.messages import AdviceFrame
from advisor.link.transport import Transport
from advisor.run.session import Session
from advisor.run.state import Moment


class Probe:
    """A transport that keeps the raw bytes of both directions, and notes the advice as sent."""

    def __init__(self, port: Transport, seen: Observed, received: Path, sent: Path) -> None:
        self._clock: Callable[[], float] = float
        self._silence: Callable[[], float] = float
        self._port, self._seen, self._framer = port, seen, Framer()
        self._files = contextlib.ExitStack()
        self._received = self._files.enter_context(received.open("wb"))
        self._sent = self._files.enter_context(sent.open("wb"))
        self._read_at = time.perf_counter()
        self._time = self._position = 0.0
        self._latency: float | None = None
        self._advice: AdviceFrame | None = None

    def read(self, timeout: float) -> bytes:
        # Advice that no sample followed was sent into a silence, which has its own clock.
        self._note(self._time + self._silence())
        data = self._port.read(timeout)
        self._read_at = time.perf_counter()
        self._received.write(data)
        return data

    def write(self, data: bytes) -> None:
        self._port.write(data)
        self._latency = time.perf_counter() - self._read_at
        self._sent.write(data)
        sent = [frame for frame in self._framer.feed(data) if isinstance(frame, AdviceFrame)]
        self._advice = sent[-1] if sent else self._advice

    def close(self) -> None:
        with self._files:
            self._port.close()

    def listen_to(self, session: Session) -> None:
        self._clock = lambda: session.clock.elapsed
        self._silence = lambda: session.silence.seconds
        session.on_moment.append(self._observe)

    def _observe(self, moment: Moment) -> None:
        self._time, self._position = self._clock(), moment.truth.position
        self._seen.latencies.append(self._latency or 0.0)
        self._note(self._time)

    def _note(self, when: float) -> None:
        changes, advice, self._advice = self._seen.changes, self._advice, None
        if advice and not (changes and changes[-1][2] is advice.regime):
            changes.append((when, self._position, advice.regime))
