"""A trainee's page with no browser: it joins a class, sends keys, and reads the screen."""

import asyncio
import contextlib
import json
import time
from collections.abc import AsyncIterator, Callable
from typing import Any

import aiohttp
from yarl import URL

# Only there so that a broken class fails instead of hanging.
PATIENCE = 120.0


async def until(condition: Callable[[], object], describe: Callable[[], str] = str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"it never happened\n{describe()}"
        await asyncio.sleep(0.02)


class Page:
    def __init__(self, http: aiohttp.ClientSession, url: URL, size: tuple[int, int]) -> None:
        self.http, self.url, self._size = http, url, size
        self.beat: dict[str, Any] = {}
        self.answers_beats = True
        self.closing: tuple[int, str] | None = None
        self.on_paint: Callable[[], None] = lambda: None
        self.received = 0

    async def connect(self) -> None:
        columns, rows = self._size
        self._cells, self.closing = [[" "] * columns for _ in range(rows)], None
        self.socket = await self.http.ws_connect(self.url / "socket")
        await self.send(type="size", columns=columns, rows=rows)
        self._reader = asyncio.create_task(self._read())

    async def disconnect(self) -> None:
        await self.socket.close()
        await self._reader

    async def _read(self) -> None:
        while (frame := await self.socket.receive()).type is aiohttp.WSMsgType.TEXT:
            self.received += len(frame.data.encode())
            message = json.loads(frame.data)
            if message["type"] == "paint":
                for x, y, cells, *_style in message["runs"]:
                    if y < len(self._cells):
                        self._cells[y][x : x + len(cells)] = cells
                self.on_paint()
            elif message["type"] == "beat":
                self.beat = message
                if self.answers_beats:
                    with contextlib.suppress(OSError):
                        await self.send(type="beat")
        if frame.type is aiohttp.WSMsgType.CLOSE:
            self.closing = frame.data, frame.extra or ""

    async def send(self, **message: object) -> None:
        await self.socket.send_json(message)

    async def press(self, *keys: str) -> None:
        for key in keys:
            await self.send(type="key", key=key)

    def row(self, y: int) -> str:
        return "".join(self._cells[y])

    @property
    def text(self) -> str:
        return "\n".join("".join(row) for row in self._cells)

    async def shows(self, *texts: str) -> None:
        await until(lambda: all(text in self.text for text in texts), lambda: self.text)

    async def start(self) -> None:
        await self.shows("Press any key")
        await self.press("enter")
        await self.shows("kWh")


def new_browser() -> aiohttp.ClientSession:
    """Its jar keeps the cookies of a server that has only an address."""
    return aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True))


@contextlib.asynccontextmanager
async def joined(link: str, name: str, size: tuple[int, int] = (80, 24)) -> AsyncIterator[Page]:
    form = {"code": URL(link).query["code"], "name": name}
    async with new_browser() as http:
        async with http.post(URL(link).with_path("/join"), data=form) as answer:
            assert answer.status == 200, await answer.text()
        page = Page(http, answer.url, size)
        await page.connect()
        try:
            yield page
        finally:
            await page.disconnect()
