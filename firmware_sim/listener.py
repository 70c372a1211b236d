"""The device's end of a TCP connection, which `socket://` opens."""

import contextlib
import select
import socket

from advisor.base.errors import InputError
from advisor.link.transport import LinkError

LOOPBACK = "127.0.0.1"


class Listener:
    """Serves one peer. `address` is `PORT` or `HOST:PORT`; port 0 takes any that is free."""

    def __init__(self, address: str) -> None:
        host, _, port = address.rpartition(":")
        try:
            self._server = socket.create_server((host or LOOPBACK, int(port)))
        except (OSError, ValueError, OverflowError) as error:
            raise InputError(f"cannot listen on {address}: {error}. Give [HOST:]PORT.") from None
        self.address = "{}:{}".format(*self._server.getsockname())
        self._peer: socket.socket | None = None

    @property
    def has_peer(self) -> bool:
        return self._peer is not None

    def read(self, timeout: float) -> bytes:
        if not select.select([self._peer or self._server], [], [], timeout)[0]:
            return b""
        if self._peer is None:
            self._peer = self._server.accept()[0]
            self._peer.setblocking(False)
            self._peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return b""
        with contextlib.suppress(OSError):
            if data := self._peer.recv(65536):
                return data
        raise LinkError("the peer closed the connection")

    def write(self, data: bytes) -> None:
        with contextlib.suppress(OSError):
            if self._peer:
                self._peer.send(data)

    def close(self) -> None:
        if self._peer:
            self._peer.close()
        self._server.close()
