"""The device's end of a pseudo-terminal, which any program can open as a serial port."""

import contextlib
import os
import select
import time
import tty

from advisor.link.transport import LinkError


class PseudoTerminal:
    def __init__(self) -> None:
        self._fd, peer = os.openpty()
        tty.setraw(peer)
        self.path = os.ttyname(peer)
        # With no other end open here, a hang-up tells whether an advisor is there.
        os.close(peer)
        os.set_blocking(self._fd, False)
        self._has_heard = False

    def read(self, timeout: float) -> bytes:
        if not select.select([self._fd], [], [], timeout)[0]:
            return b""
        try:
            data = os.read(self._fd, 65536)
        except BlockingIOError:
            return b""
        except OSError:
            data = b""
        if data:
            self._has_heard = True
        elif self._has_heard:
            raise LinkError("the advisor closed the port")
        else:
            time.sleep(min(timeout, 0.02))
        return data

    def write(self, data: bytes) -> None:
        poll = select.poll()
        poll.register(self._fd, select.POLLHUP)
        # Frames written to a port that nobody has open would pile up and arrive stale.
        if not poll.poll(0):
            with contextlib.suppress(OSError):
                os.write(self._fd, data)

    def close(self) -> None:
        os.close(self._fd)
