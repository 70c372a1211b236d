"""A connection to gpsd, as a transport that only listens."""

import select
import socket
from urllib.parse import urlsplit

from advisor.base.errors import InputError
from advisor.link.transport import LinkError

DEFAULT_HOST, DEFAULT_PORT = "localhost", 2947
CONNECT_TIMEOUT = 2.0
_WATCH = b'?WATCH={"enable":true,"json":true};\n'


def gpsd_address(url: str) -> tuple[str, int]:
    try:
        parts = urlsplit(url)
        if parts.path.strip("/") or parts.query or parts.fragment or "@" in parts.netloc:
            raise ValueError(url)
        return parts.hostname or DEFAULT_HOST, DEFAULT_PORT if parts.port is None else parts.port
    except ValueError:
        raise InputError(f"cannot open {url}: write it as gpsd://HOST[:PORT].") from None


class GpsdPort:
    def __init__(self, url: str) -> None:
        host, port = gpsd_address(url)
        try:
            self._socket = socket.create_connection((host, port), CONNECT_TIMEOUT)
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot open {url}: {_cause(error, host, port)}") from None
        try:
            self._socket.sendall(_WATCH)
        except OSError as error:
            self.close()
            raise InputError(f"cannot open {url}: {_cause(error, host, port)}") from None

    def read(self, timeout: float) -> bytes:
        try:
            if not select.select([self._socket], [], [], timeout)[0]:
                return b""
            data = self._socket.recv(65536)
        except OSError:
            data = b""
        if not data:
            raise LinkError("gpsd closed the connection")
        return data

    def write(self, data: bytes) -> None:
        """Drops it all: gpsd would take a frame for a bad command."""

    def close(self) -> None:
        self._socket.close()


def _cause(error: Exception, host: str, port: int) -> str:
    if isinstance(error, ConnectionRefusedError):
        return f"nothing listens on port {port} of {host}. Start gpsd, with -G for other machines."
    if isinstance(error, socket.gaierror | UnicodeError):
        return f"there is no host '{host}'."
    if isinstance(error, TimeoutError):
        return f"{host} does not answer."
    return getattr(error, "strerror", None) or str(error)
