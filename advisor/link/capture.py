"""Keeps the raw bytes that a transport receives."""

import contextlib
from pathlib import Path

from advisor.base.errors import InputError
from advisor.link.transport import Transport


class Capture:
    """Never overwrites a file. When a write fails it stops, and `trouble` says why.

    Closing it closes the transport too.
    """

    def __init__(self, transport: Transport, path: Path) -> None:
        self._transport, self.path, self.trouble = transport, path, ""
        try:
            # Unbuffered, so that a run that is killed leaves all that it heard.
            self._file = path.open("xb", buffering=0)
        except FileExistsError:
            raise InputError(f"{path} is there already. Give a new file for the capture.") from None
        except OSError as error:
            raise InputError(f"{path}: cannot write the capture: {error.strerror}") from None

    def read(self, timeout: float) -> bytes:
        rest = data = self._transport.read(timeout)
        try:
            while rest and not self.trouble:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            self.trouble = error.strerror or str(error)
        return data

    def write(self, data: bytes) -> None:
        self._transport.write(data)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._file.close()
        self._transport.close()
