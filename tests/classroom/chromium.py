"""Tabs in a real browser. ADVISOR_PICTURES=FOLDER keeps screenshots."""

import contextlib
import os
import shutil
from pathlib import Path

from playwright import async_api as playwright

from advisor.words.language import _, current_language
from tests.support.pages import PATIENCE

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
QUIET += ["--disable-quic", "--disable-gpu", "--no-first-run"]
LAPTOP = {"viewport": {"width": 1366, "height": 680}}
TABLET = {"viewport": {"width": 1024, "height": 720}, "has_touch": True, "is_mobile": True}


class Tab:
    def __init__(self, page):
        self.page, self.requests, self.errors = page, [], []
        page.set_default_timeout(PATIENCE * 1000)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(error))

    async def join(self, link, name):
        await self.page.goto(link)
        await self.page.get_by_label(_("Your name")).fill(name)
        await self.picture("door")
        await self.page.get_by_role("button", name=_("Join")).click()
        await self.shows(_("Press any key, or tap, to start"))

    async def rows(self):
        return await self.page.locator("#text div").all_text_contents()

    async def shows(self, text, selector="#text"):
        check = playwright.expect(self.page.locator(selector))
        await check.to_contain_text(text, timeout=PATIENCE * 1000)

    async def place_of(self, text):
        """The middle of its last appearance, in pixels."""
        rows, box = await self.rows(), await self.page.locator("canvas").bounding_box()
        y = max(y for y, row in enumerate(rows) if text in row)
        x = rows[y].rindex(text) + len(text) / 2
        across, down = x / len(rows[y]), (y + 0.5) / len(rows)
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    async def tap(self, text):
        await self.page.touchscreen.tap(*await self.place_of(text))

    async def picture(self, name):
        if folder := os.environ.get("ADVISOR_PICTURES"):
            width = self.page.viewport_size["width"]
            path = Path(folder, f"{current_language()}-{width}-{name}.png")
            await self.page.screenshot(path=path, full_page=name == "report")


@contextlib.asynccontextmanager
async def tabs(*devices):
    async with playwright.async_playwright() as driver:
        browser = await driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        opened = [Tab(await browser.new_page(**device)) for device in devices]
        yield opened
        await browser.close()
    assert [tab.errors for tab in opened] == [[]] * len(opened)
