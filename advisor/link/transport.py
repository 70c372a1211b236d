"""What carries the bytes: a serial port, or anything that acts like one."""

import errno
from typing import Protocol

from advisor.model.errors import InputError

BAUD = 115200
_WRITE_TIMEOUT = 0.05
_CHUNK = 65536


class LinkError(OSError):
    """The other end has gone."""


class Transport(Protocol):
    def read(self, timeout: float) -> bytes:
        """All that has come, waiting at most `timeout` seconds for the first byte."""

    def write(self, data: bytes) -> None:
        """Drops what a peer that has stopped reading will not take."""

    def close(self) -> None: ...


class SerialPort:
    """A device path or a pyserial URL."""

    def __init__(self, url: str, baud: int = BAUD) -> None:
        import serial

        try:
            # With no timeout, a write to a port that nobody reads blocks for ever.
            self._port = serial.serial_for_url(
                url, baudrate=baud, exclusive=True, write_timeout=_WRITE_TIMEOUT
            )
        except (OSError, ValueError) as error:
            raise InputError(f"cannot open {url}: {_cause(error)}") from None
        self._timeout_error = serial.SerialTimeoutException

    def read(self, timeout: float) -> bytes:
        try:
            # `in_waiting` is only 0 or 1 on a socket, so the rest is taken without waiting.
            self._port.timeout = timeout
            first: bytes = self._port.read(1)
        except Exception as error:  # an unplug raises any of three unrelated classes
            raise LinkError(_cause(error)) from None
        try:
            self._port.timeout = 0
            return first and first + self._port.read(_CHUNK)
        except Exception:
            return first

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except self._timeout_error:
            pass
        except Exception as error:
            raise LinkError(_cause(error)) from None

    def close(self) -> None:
        self._port.close()


_CAUSES = {
    errno.ENOENT: "there is no such port. Check the name and the cable.",
    errno.EACCES: "permission is denied. On Linux, add yourself to the dialout group.",
    errno.EBUSY: "the port is busy. Close the program that has it open.",
    errno.EAGAIN: "the port is busy. Close the program that has it open.",
}


def _cause(error: Exception) -> str:
    return _CAUSES.get(getattr(error, "errno", None) or 0, str(error))
