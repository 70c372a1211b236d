"""The class in Chromium."""

import csv
import re
from pathlib import Path

import pytest

from advisor.training.history import History
from advisor.training.mode import Mode
from advisor.words.language import _, use_language
from tests.cab.driving import synchronous
from tests.classroom.chromium import CHROMIUM, LAPTOP, TABLET, tabs
from tests.classroom.classes import holding
from tests.support.pages import until

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="it needs Chromium on the PATH")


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
