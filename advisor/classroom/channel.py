"""Messages between the server and a cab's process, over a socket pair that only they hold."""

import asyncio
import contextlib
import pickle
import socket
from collections.abc import AsyncIterator
from typing import Generic, Self, TypeVar

Sent = TypeVar("Sent")
Received = TypeVar("Received")
_LENGTH_BYTES = 4


class Channel(Generic[Sent, Received]):
    """Sending never blocks, so that a cab that hangs cannot hold up the server."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer, self._has_ended = reader, writer, False

    @classmethod
    async def open(cls, end: socket.socket) -> Self:
        return cls(*await asyncio.open_connection(sock=end))

    def send(self, message: Sent) -> None:
        if not (self._has_ended or self._writer.is_closing()):
            data = pickle.dumps(message)
            self._writer.write(len(data).to_bytes(_LENGTH_BYTES) + data)

    async def __aiter__(self) -> AsyncIterator[Received]:
        """Until the other side ends its sending, or dies."""
        with contextlib.suppress(asyncio.IncompleteReadError, OSError):
            while True:
                length = int.from_bytes(await self._reader.readexactly(_LENGTH_BYTES))
                yield pickle.loads(await self._reader.readexactly(length))

    def end(self) -> None:
        """Sends no more, and still receives."""
        self._has_ended = True
        with contextlib.suppress(OSError):
            self._writer.write_eof()

    async def close(self) -> None:
        """Returns once all that was sent has gone."""
        self._writer.close()
        with contextlib.suppress(OSError):
            await self._writer.wait_closed()

    def abort(self) -> None:
        """Ends both ways at once."""
        self._writer.transport.abort()
