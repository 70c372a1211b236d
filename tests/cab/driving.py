"""Sits a test in the cab: it presses keys and reads the screen."""

import asyncio
import functools
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from typing import Any

from textual.pilot import Pilot

from advisor.cab.app import CabApp
from advisor.cab.drawing.large import large
from advisor.training.exercise import Exercise

SMALL, LARGE = (80, 24), (160, 48)

# Only there so that a broken cab fails instead of hanging.
_PATIENCE = 4000


class Cab:
    def __init__(self, app: CabApp, pilot: Pilot[None]) -> None:
        self.app, self.press, self.resize = app, pilot.press, pilot.resize_terminal
        self.pilot = pilot

    @property
    def text(self) -> str:
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    def place_of(self, text: str) -> tuple[int, int]:
        """Where it last appears."""
        y, row = max(each for each in enumerate(self.text.splitlines()) if text in each[1])
        return row.rindex(text), y

    async def tap(self, text: str) -> None:
        await self.pilot.click(offset=self.place_of(text))

    async def until(self, condition: Callable[[], object]) -> None:
        for _ in range(_PATIENCE):
            if condition():
                return
            await asyncio.sleep(0.01)
        raise AssertionError(f"it never happened. The screen:\n{self.text}")

    async def shows(self, *texts: str) -> None:
        await self.until(lambda: all(text in self.text for text in texts))

    async def shows_large(self, *texts: str, scale: int = 1) -> None:
        await self.shows(*(row for text in texts for row in large(text, scale)))


@asynccontextmanager
async def driving(run: Exercise, size: tuple[int, int] = SMALL) -> AsyncIterator[Cab]:
    app = CabApp(run)
    async with app.run_test(size=size) as pilot:
        yield Cab(app, pilot)


def synchronous(test: Callable[..., Coroutine[Any, Any, None]]) -> Callable[..., None]:
    @functools.wraps(test)
    def run(*args: Any, **kwargs: Any) -> None:
        asyncio.run(test(*args, **kwargs))

    return run
