"""Runs the firmware against the wall clock, on a transport."""

import math
import time
from collections.abc import Callable

from advisor.link.framer import Framer
from advisor.link.messages import DeskHandle
from advisor.link.pacing import PacedPort
from advisor.link.transport import LinkError, Transport
from firmware_sim.board.rig import Rig
from firmware_sim.firmware import Firmware

ADVISOR_GONE = 2.0
"""Seconds of silence after which a desk drives the train itself."""
RETRY = 0.5
"""Seconds that lockstep waits for an answer."""


class Server:
    """`connect` opens the advisor's port, at the start and after each unplug.

    A `desk` is a second port, for a device under test. It hears all that the train and the advisor
    say. Its handle goes to the advisor, whose commands then carry it unless supervision intervenes;
    with no advisor there, it drives the train itself. `tell` hears when its port goes and returns.
    """

    def __init__(
        self,
        firmware: Firmware | Rig,
        connect: Callable[[], Transport],
        desk: Transport | None = None,
        tell: Callable[[str], None] = lambda _news: None,
    ) -> None:
        self._firmware, self._connect, self._desk = firmware, connect, desk
        self._port: Transport | None = connect()
        self._from_desk, self._from_advisor = Framer(), Framer()
        self._heard, self._tell, self._is_desk_away = -math.inf, tell, False
        self.is_stopping = False

    def serve(self, speed_up: float | None) -> None:
        """Until the link is lost or `is_stopping`. With no `speed_up`, each answer brings the next
        report, and the first waits for an advisor so that no fault is over before it comes."""
        due = time.monotonic()
        while not self.is_stopping:
            before = self._firmware.time
            handles, report = self._desk_handles(), self._firmware.tick()
            self._plug(self._firmware.is_plugged_in)
            if isinstance(self._desk, PacedPort):
                self._desk.note_time(self._firmware.time)
            if self._desk:
                self._desk.write(report)
            self._send(handles + report)
            if speed_up:
                # After a stall the schedule starts afresh, rather than catching up in a burst.
                due = max(due + (self._firmware.time - before) / speed_up, time.monotonic())
                self._listen(due, lambda: False)
            else:
                self._await_answer(report)

    def close(self) -> None:
        self._plug(False)

    def _await_answer(self, report: bytes) -> None:
        firmware = self._firmware
        self._listen(time.monotonic() + RETRY, lambda: firmware.awaited is None)
        while firmware.awaited is not None and not (firmware.has_been_heard or self.is_stopping):
            self._send(report)
            self._listen(time.monotonic() + RETRY / 10, lambda: firmware.awaited is None)

    def _plug(self, is_in: bool) -> None:
        if is_in and self._port is None:
            self._port, self._firmware.has_been_heard = self._connect(), False
        elif self._port and not is_in:
            self._port.close()
            self._port = None

    def _send(self, data: bytes) -> None:
        if self._port and data:
            self._port.write(data)

    def _listen(self, until: float, is_done: Callable[[], bool]) -> None:
        while not is_done():
            wait = max(until - time.monotonic(), 0.0)
            if self._port is None:
                time.sleep(wait)
            elif data := self._port.read(wait):
                self._firmware.receive(data)
                self._heard = time.monotonic()
                if self._desk:
                    self._desk.write(
                        b"".join(line for _, line in self._from_advisor.feed_lines(data))
                    )
            if time.monotonic() >= until:
                return

    def _desk_handles(self) -> bytes:
        if self._desk is None:
            return b""
        try:
            lines, loss = self._from_desk.feed_lines(self._desk.read(0)), ""
        except LinkError as error:
            lines, loss = [], f"lost, and is tried again until it is back ({error})"
        if bool(loss) != self._is_desk_away:
            self._is_desk_away = bool(loss)
            self._tell(loss or "back")
        handles = b"".join(line for message, line in lines if isinstance(message, DeskHandle))
        if time.monotonic() > self._heard + ADVISOR_GONE:
            self._firmware.receive(handles)
        return handles
