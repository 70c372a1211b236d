"""What carries the bytes: a serial port, or anything that acts like one."""

import contextlib
import errno
import io
import select
import socket
import time
from typing import Protocol
from urllib.parse import urlsplit

from advisor.base.errors import InputError

BAUD = 115200
_WRITE_TIMEOUT = 0.05
_WRITE_REST = 1.0
"""Seconds for which nothing is written to a peer that has stopped reading."""
_CHUNK = 65536
_NETWORK = ("socket", "rfc2217")


class LinkError(OSError):
    """The other end has gone."""


class Transport(Protocol):
    def read(self, timeout: float) -> bytes:
        """All that has come, waiting at most `timeout` seconds for the first byte."""

    def write(self, data: bytes) -> None:
        """Drops what a peer that has stopped reading will not take."""

    def close(self) -> None: ...


class SerialPort:
    """A device path, a COM name or a pyserial URL."""

    def __init__(self, url: str, baud: int = BAUD) -> None:
        import serial

        scheme = url.partition("://")[0].lower()
        if scheme in _NETWORK:
            _check_address(url, scheme)
        # With no timeout, a write to a port that nobody reads blocks for ever. RFC 2217 refuses
        # one, and has its socket's.
        patience = None if scheme == "rfc2217" else _WRITE_TIMEOUT
        try:
            self._port = serial.serial_for_url(
                url, baudrate=baud, exclusive=True, timeout=0, write_timeout=patience
            )
        except Exception as error:  # each kind of URL has its own ways to fail
            raise InputError(f"cannot open {url}: {_cause(error)}") from None
        self._timeout_error, self._resting_until = serial.SerialTimeoutException, 0.0
        try:
            self._descriptor: int | None = self._port.fileno()
        except io.UnsupportedOperation:
            self._descriptor = None

    def read(self, timeout: float) -> bytes:
        # Changing the port's own timeout would set the whole line up again at every read.
        try:
            if self._descriptor is not None:
                is_ready = select.select([self._descriptor], [], [], timeout)[0]
                return bytes(self._port.read(_CHUNK)) if is_ready else b""
            until = time.monotonic() + timeout
            while not (waiting := self._port.in_waiting) and time.monotonic() < until:
                time.sleep(0.001)
            # Only a read finds out that the other end has gone, so there is always one.
            return b"".join(self._port.read(1) for _ in range(max(waiting, 1)))
        except Exception as error:  # an unplug raises any of three unrelated classes
            raise LinkError(_cause(error)) from None

    def write(self, data: bytes) -> None:
        try:
            if time.monotonic() >= self._resting_until:
                self._port.write(data)
        except self._timeout_error:
            self._resting_until = time.monotonic() + _WRITE_REST
        except Exception as error:
            raise LinkError(_cause(error)) from None

    @property
    def unsent(self) -> int:
        """Bytes that wait in the driver, where it can tell."""
        try:
            return int(self._port.out_waiting)
        except (OSError, AttributeError):
            return 0

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._port.close()


def _check_address(url: str, scheme: str) -> None:
    try:
        parts = urlsplit(url)
        is_whole = bool(parts.port)
    except ValueError:
        is_whole = False
    if not is_whole:
        raise InputError(f"cannot open {url}: write it as {scheme}://HOST:PORT.")


def has_baud_rate(url: str) -> bool:
    return not url.lower().startswith(("socket:", "gpsd:"))


def open_port(url: str, baud: int = BAUD) -> Transport:
    """A serial port, or `gpsd://HOST[:PORT]`."""
    if url.lower().startswith("gpsd:"):
        from advisor.link.gpsd_port import GpsdPort

        return GpsdPort(url)
    return SerialPort(url, baud)


class ReconnectingPort:
    """A port that must open the first time, and is then opened again whenever it is lost."""

    def __init__(self, url: str, baud: int = BAUD) -> None:
        self._url, self._baud = url, baud
        self._port: Transport | None = open_port(url, baud)

    def read(self, timeout: float) -> bytes:
        """Raises LinkError for as long as the port is away, after waiting out the timeout."""
        try:
            self._port = self._port or open_port(self._url, self._baud)
            return self._port.read(timeout)
        except (LinkError, InputError) as error:
            self.close()
            time.sleep(timeout)
            raise LinkError(str(error)) from None

    def write(self, data: bytes) -> None:
        # The next read finds out that the port has gone, after taking what had come.
        with contextlib.suppress(LinkError):
            if self._port:
                self._port.write(data)

    @property
    def unsent(self) -> int:
        return self._port.unsent if isinstance(self._port, SerialPort) else 0

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port = None


_BUSY = "the port is busy. Close the program that has it open."
_CAUSES = {
    errno.ENOENT: "there is no such port. `advisor list ports` shows them.",
    errno.EACCES: "permission is denied. On Linux, add yourself to the dialout group.",
    errno.EBUSY: _BUSY,
    errno.EAGAIN: _BUSY,
    errno.ECONNREFUSED: "nothing listens there. Start the device's server first.",
}


def _cause(error: Exception) -> str:
    # On Windows, pyserial gives the cause only in its words, and a busy port as no access.
    if "PermissionError" in str(error):
        return _BUSY
    if "support RFC2217" in str(error):
        return "the server does not speak RFC 2217. For plain TCP, use socket://."
    if isinstance(error.__context__, socket.gaierror):
        return "there is no such host."
    if "expected a string in the form" in str(error) or isinstance(error.__context__, KeyError):
        return "an option after the ? is not one that pyserial knows."
    number = getattr(error, "errno", 0) or getattr(error.__context__, "errno", 0)
    number = errno.ENOENT if "FileNotFoundError" in str(error) else number
    return _CAUSES.get(number or 0, str(error))
