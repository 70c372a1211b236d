"""A record as the other end of the wire, so that a replay is the run loop itself."""

import io

from advisor.link.framer import Framer
from advisor.link.messages import AdviceFrame, Command, DeskHandle, Emergency
from advisor.onboard.advisor import Advisor
from advisor.run.controls import Controls, Driver
from advisor.run.session import Session
from advisor.training.header import Edition, Header

_FIELDS: dict[int, int] = {Edition.FIRST_RELEASE: 8, Edition.SECOND_RELEASE: 11}
"""How many fields of the advice each release recorded."""
_OUR_OWN = (b"@ADV", b"@CMD", b"@EMG")


class Playback:
    """Gives one recorded sample at each read, and checks the answer against the recorded one."""

    def __init__(self, header: Header, frames: bytes) -> None:
        self.answers = self.differences = 0
        self._lines, self._framer = io.BytesIO(frames), Framer()
        self._expected: AdviceFrame | None = None
        self._handle, self._known = 0.0, slice(_FIELDS.get(header.edition))
        advisor = Advisor(header.scenario, brake_share=header.brake_share)
        controls = Controls(Driver(lambda *_: self._handle))
        self.session = Session(advisor, self, controls, header.start_time, header.installation)

    def read(self, timeout: float) -> bytes:
        received, self._expected = [], None
        for line in self._lines:
            if not line.startswith(_OUR_OWN):
                received.append(line)
                if line.startswith(b"@HDL"):
                    desk = (m for m in self._framer.feed(line) if isinstance(m, DeskHandle))
                    self._handle = next((m.handle for m in desk), self._handle)
            elif message := next(iter(self._framer.feed(line)), None):
                if isinstance(message, Command):
                    self._handle, self.session.controls.is_connected = message.handle, True
                elif isinstance(message, Emergency):
                    self.session.controls.emergency = message.applied
                elif isinstance(message, AdviceFrame):
                    self._expected = message
                    break
        self.session.is_over = not received
        return b"".join(received)

    def write(self, data: bytes) -> None:
        if self._expected:
            self.answers += 1
            given = (frame[self._known] for frame in self._framer.feed(data))
            self.differences += self._expected[self._known] not in given
            self._expected = None

    def close(self) -> None:
        self._lines.close()
