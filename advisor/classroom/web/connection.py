"""A page's socket: what it may send, how fast, and whether it is still there."""

import asyncio
import contextlib
import json
import time

import msgspec
from aiohttp import WSMsgType, web

from advisor.classroom.messages import Heartbeat, PageMessage, PageSize
from advisor.classroom.seat import PageLink, Seat
from advisor.classroom.web.guard import TokenBucket
from advisor.words.language import _

LARGEST_MESSAGE = 256
"""Bytes. The longest that our page sends has about 60."""
MESSAGES_AT_ONCE, MESSAGES_PER_SECOND = 300, 100
COST_OF_A_PICTURE = 20
"""A new size repaints the whole screen, and counts as this many messages."""
BEAT_INTERVAL, AWAY_AFTER, GONE_AFTER = 0.5, 1.5, 30.0
"""Seconds. A page answers each beat. When it falls silent its run waits, and later it is closed."""
MOST_UNSENT = 500
"""Messages. A page that falls so far behind is closed, and starts again from a whole picture."""
FOR_GOOD = 4000
"""The code that tells a page not to connect again."""
_DECODER = msgspec.json.Decoder[PageMessage](PageMessage)


def new_allowance() -> TokenBucket:
    return TokenBucket(MESSAGES_AT_ONCE, MESSAGES_PER_SECOND)


class PageConnection:
    def __init__(self, seat: Seat, allowance: TokenBucket) -> None:
        self._seat, self._allowance = seat, allowance
        self._socket = web.WebSocketResponse(
            timeout=1, max_msg_size=LARGEST_MESSAGE, compress=False
        )
        self._unsent: asyncio.Queue[str] = asyncio.Queue(MOST_UNSENT)
        self._heard = time.monotonic()
        self._ending: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        """With the reason, if it is for good."""

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        await self._socket.prepare(request)
        self._seat.attach(link := PageLink(self._send, self._end))
        tasks = [asyncio.create_task(job) for job in (self._read(), self._write(), self._beat())]
        for task in tasks:
            task.add_done_callback(lambda _task: self._end(""))
        try:
            reason = await self._ending
        finally:
            self._seat.detach(link)
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
        with contextlib.suppress(OSError, TimeoutError):
            async with asyncio.timeout(AWAY_AFTER):
                await self._socket.close(code=FOR_GOOD if reason else 1001, message=reason.encode())
        return self._socket

    def _end(self, reason: str) -> None:
        if not self._ending.done():
            self._ending.set_result(reason)

    def _send(self, text: str) -> None:
        try:
            self._unsent.put_nowait(text)
        except asyncio.QueueFull:
            self._end("")

    async def _write(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                await self._socket.send_str(await self._unsent.get())

    async def _beat(self) -> None:
        seat = self._seat
        while (silence := time.monotonic() - self._heard) < GONE_AFTER:
            if silence > AWAY_AFTER:
                seat.wait(is_away=True)
            notice = seat.failure or ("" if seat.has_cab else _("Opening the cab…"))
            state = {"type": "beat", "notice": notice, "debrief": bool(seat.debrief_page)}
            self._send(json.dumps(state))
            await asyncio.sleep(BEAT_INTERVAL)

    async def _read(self) -> None:
        async for frame in self._socket:
            if frame.type is WSMsgType.ERROR or self._ending.done():
                return
            try:
                message = _DECODER.decode(frame.data)
            except (msgspec.DecodeError, UnicodeError):
                self._end(_("The page sent a message that a cab does not take."))
                return
            if not self._allowance.spend(COST_OF_A_PICTURE if type(message) is PageSize else 1):
                self._end(_("Over {most} messages a second. Reload.", most=MESSAGES_PER_SECOND))
                return
            self._heard = time.monotonic()
            self._seat.wait(is_away=False)
            if not isinstance(message, Heartbeat):
                self._seat.take(message)
