"""The device's end of a pseudo-terminal, which any program can open as a serial port."""

import contextlib
import os
import select
import time
import tty
from pathlib import Path

from advisor.base.errors import InputError
from advisor.link.transport import LinkError


class PseudoTerminal:
    def __init__(self, link: Path | None = None) -> None:
        """`link` is a symbolic link to make to it, and to remove on closing."""
        self._fd, peer = os.openpty()
        tty.setraw(peer)
        self.path = os.ttyname(peer)
        # With no other end open here, a hang-up tells whether an advisor is there.
        os.close(peer)
        os.set_blocking(self._fd, False)
        self._has_heard, self._link = False, link
        try:
            if link:
                if link.is_symlink():
                    link.unlink()
                link.symlink_to(self.path)
        except OSError as error:
            os.close(self._fd)
            raise InputError(f"cannot make the link {link}: {error.strerror}") from None

    @property
    def has_peer(self) -> bool:
        poll = select.poll()
        poll.register(self._fd, select.POLLHUP)
        return not poll.poll(0)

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
            raise LinkError("the other end closed the port")
        else:
            time.sleep(min(timeout, 0.02))
        return data

    def write(self, data: bytes) -> None:
        # Frames written to a port that nobody has open would pile up and arrive stale.
        if self.has_peer:
            with contextlib.suppress(OSError):
                os.write(self._fd, data)

    def close(self) -> None:
        if self._link:
            self._link.unlink(missing_ok=True)
        os.close(self._fd)
