"""Plays a recording's epochs on a transport, against the wall clock or in lockstep."""

import time
from collections.abc import Iterable, Iterator
from typing import Protocol, runtime_checkable

from advisor.link.framer import Framer
from advisor.link.messages import AdviceFrame
from advisor.link.transport import LinkError, Transport
from firmware_sim.recording import Epoch

SETTLE = 0.3
"""Seconds after the other end opens the port, since opening it discards what is waiting."""
FIRST_ANSWER = 3.0
"""Seconds that an advisor has to start up. A listener that never answers then hears the rest."""
ANSWER = 1.0
"""Seconds that lockstep waits. The advisor does not answer a fix whose time it cannot take."""
RESEND = 0.5
POLL = 0.05


@runtime_checkable
class Served(Protocol):
    """An end that can tell whether the other is open, as a real port cannot."""

    @property
    def has_peer(self) -> bool: ...


class Player:
    def __init__(self, port: Transport) -> None:
        self._port, self._framer = port, Framer()
        self._served = port if isinstance(port, Served) else None
        self.played = self.answers = self._awaited = 0
        self.seconds = 0.0
        """Of the ride, so far."""

    def play(self, epochs: Iterable[Epoch], speed_up: float | None) -> None:
        """With no `speed_up`, each answer brings the next epoch. Raises LinkError if the other
        end leaves first."""
        rest = iter(epochs)
        if self._served:
            self._await_peer(self._served)
        else:
            self._call(rest)
        due, is_first = time.monotonic(), self._served is not None
        for epoch in rest:
            if speed_up:
                # After a stall the schedule starts afresh, rather than catching up in a burst.
                due = max(due + epoch.step / speed_up, time.monotonic())
                self._listen(due - time.monotonic())
            self._port.write(epoch.data)
            self._count(epoch)
            if epoch.is_answered and (is_first or not speed_up):
                self._listen(FIRST_ANSWER if is_first else ANSWER, until_answered=True)
                is_first = False
        self._let_it_finish()

    def _await_peer(self, served: Served) -> None:
        while not served.has_peer:
            self._port.read(POLL)
        time.sleep(SETTLE)

    def _call(self, epochs: Iterator[Epoch]) -> None:
        """Sends the ride's opening again and again, until it is answered."""
        opening = b""
        for epoch in epochs:
            opening += epoch.data
            self._count(epoch)
            if epoch.is_answered:
                break
        while not self.answers:
            self._port.write(opening)
            self._listen(RESEND, until_answered=True)

    def _let_it_finish(self) -> None:
        """Closing a pty discards what the other end has not yet read."""
        try:
            answers = -1
            while answers < self.answers:
                answers = self.answers
                is_behind = 0 < self.answers < self._awaited
                self._listen(FIRST_ANSWER if is_behind else RESEND, until_answered=True)
        except LinkError:
            pass

    def _count(self, epoch: Epoch) -> None:
        self.played, self.seconds = self.played + 1, self.seconds + epoch.step
        self._awaited += epoch.is_answered

    def _listen(self, seconds: float, *, until_answered: bool = False) -> None:
        """The advisor numbers its answers to NMEA itself, so any `ADV` is the answer."""
        until, before = time.monotonic() + seconds, self.answers
        while True:
            data = self._port.read(min(max(until - time.monotonic(), 0.0), POLL))
            if not data and self._served and not self._served.has_peer:
                raise LinkError("the other end closed the port")
            self.answers += sum(isinstance(m, AdviceFrame) for m in self._framer.feed(data))
            if time.monotonic() >= until or (until_answered and self.answers > before):
                return
