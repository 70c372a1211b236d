"""Draws the pictures of a class, from a real one in Chromium: python -m docs.class_pictures

The trainees are invented.
"""

import asyncio
import contextlib
import os
import tempfile
from pathlib import Path

from advisor import load_scenario
from docs.screenshot import save
from tests.classroom.chromium import LAPTOP, tabs
from tests.classroom.classes import holding
from tests.support.pages import Page, joined, until

COASTS_FROM = {"Bruno": 60, "Carla": 85, "Duarte": None, "Eva": 75}
"""The km/h at which each shuts off. Duarte never moves off."""


async def main(folder: Path) -> None:
    async with (
        holding(first=load_scenario("regional")) as held,
        held.station(folder / "class.html", (100, 15)) as station,
        tabs(LAPTOP) as (tab,),
        contextlib.AsyncExitStack() as stack,
    ):

        async def drive(page: Page, name: str) -> None:
            (seat,) = (each for each in held.room.seats if each.name == name)
            await page.start()
            await page.shows("Press f (full power) or hold")
            if kmh := COASTS_FROM[name]:
                await page.press("f")
                await until(lambda: seat.progress.speed * 3.6 > kmh)
                await page.press("space")

        await tab.join(held.link, "Ana")
        pages = {x: await stack.enter_async_context(joined(held.link, x)) for x in COASTS_FROM}
        others = asyncio.gather(*(drive(page, name) for name, page in pages.items()))
        await tab.page.keyboard.press("Enter")
        await tab.shows("Press f (full power) or hold")
        await tab.page.keyboard.press("f")
        await others
        await tab.page.screenshot(path=Path(__file__).with_name("browser.png"))
        await station.press("3")
        save(station.app, "station.svg")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["ADVISOR_DATA"] = scratch
        asyncio.run(main(Path(scratch)))
