"""The class in Chromium. ADVISOR_PICTURES=FOLDER keeps screenshots."""

import contextlib
import csv
import os
import re
import shutil
from pathlib import Path

import pytest

from advisor.training.history import History
from advisor.training.mode import Mode
from advisor.words.language import _, use_language
from tests.cab.driving import synchronous
from tests.classroom.classes import holding
from tests.support.pages import PATIENCE, until

playwright = pytest.importorskip("playwright.async_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="it needs Chromium on the PATH")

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
            path = Path(folder, f"{_('Join')}-{width}-{name}.png")
            await self.page.screenshot(path=path, full_page=name == "report")


@contextlib.asynccontextmanager
async def tabs(*devices):
    async with playwright.async_playwright() as driver:
        browser = await driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        opened = [Tab(await browser.new_page(**device)) for device in devices]
        yield opened
        await browser.close()
    assert [tab.errors for tab in opened] == [[]] * len(opened)


@synchronous
async def test_from_the_link_to_the_report(tmp_path):
    report = tmp_path / "class.html"
    async with holding() as held, held.station(report) as station, tabs(LAPTOP) as (tab,):
        page = tab.page
        await tab.join(held.link, "Ana <b>[i]")
        await page.keyboard.press("Enter")
        await tab.shows("depart in")
        await station.shows("Ana <b>[i]", "km 0.0", "NORMAL")
        await station.press("3")
        await station.shows("for all at km 0.05: greasy rail")

        await tab.shows("Press f (full power) or hold")
        await page.keyboard.press("f")
        await tab.shows("The rail is now greasy")
        await page.keyboard.press("Space")
        await tab.shows("P coast")
        await tab.picture("driving")

        (seat,) = held.room.seats
        before = seat.progress
        await page.reload()
        await tab.shows("P coast")
        await until(lambda: seat.progress.position > before.position)
        assert seat.progress.number == before.number

        # With no hand on the brake, supervision stops the train beyond each mark.
        for key in "f++++":
            await page.keyboard.press(key)
        await tab.shows("of 100")
        await tab.picture("debrief")
        async with page.expect_download() as download:
            await page.get_by_role("link", name="Download the debrief").click()
        debrief = Path(await (await download.value).path()).read_text("utf-8")
        assert "Ana &lt;b&gt;[i] · lesson-1-stop" in debrief
        assert all(url.startswith(held.link.partition("?")[0]) for url in tab.requests)

        await station.press("r")
        await station.shows("Wrote")
        await page.goto(report.as_uri())
        await tab.shows("km 0.05: greasy rail", "body")
        await tab.shows("To Fonte: had to be braked by supervision1/1Ana <b>[i]", "body")
        assert await page.locator("img").evaluate("image => image.naturalWidth") > 0
        await tab.picture("report")
    (entry,) = History().entries()
    (row,) = csv.DictReader(report.with_suffix(".csv").read_text("utf-8-sig").splitlines())
    assert (row["trainee"], float(row["score"])) == (entry.trainee, entry.score)
    assert entry.trainee == "Ana <b>[i]"


@synchronous
async def test_a_tablet_in_portuguese_drives_by_touch_and_outlasts_a_lost_connection():
    use_language("pt")
    async with holding(Mode.PRACTICE) as held, tabs(TABLET) as (tab,):
        await tab.join(held.link, "João")
        await tab.picture("ready")
        await tab.tap("km/h")
        await tab.shows("kWh")
        await tab.tap(" f ")
        await tab.shows(f"{_('power')} 100%")
        await tab.tap(" ↓ ")
        await tab.shows(f"{_('power')} 90%")
        await tab.tap(" t ")
        await tab.shows("folha de marcha")
        await tab.picture("timetable")
        await tab.tap(" ? ")
        await tab.shows("horário ou gráfico")
        await tab.picture("help")
        await tab.tap("horário ou gráfico")
        await tab.shows("‰")

        (seat,) = held.room.seats
        lost = seat.page
        lost.dismiss("")
        await tab.shows("A ligação caiu", "#notice")
        await until(lambda: seat.page not in (None, lost) and not seat.waiting.is_away)
        await tab.shows(f"{_('power')} 90%")

        await tab.page.set_viewport_size({"width": 768, "height": 980})
        await tab.page.wait_for_function(
            "() => document.querySelector('#text').children.length > 45"
        )
        await tab.shows(re.compile(rf"╰─*{_('quit')}─*╯"))
        await tab.picture("upright")
        drawn = "c => new Set(c.getContext('2d').getImageData(0, 0, c.width, c.height).data).size"
        assert await tab.page.locator("canvas").evaluate(drawn) > 100
        assert await tab.page.evaluate("[...document.fonts].every(x => x.status == 'loaded')")

        await held.room.close()
        await tab.shows("A aula terminou.", "#notice")
