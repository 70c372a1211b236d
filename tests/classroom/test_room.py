"""The instructor, the trainees and their cabs."""

import asyncio
import multiprocessing
import os
import signal
from pathlib import Path

import pytest

from advisor.training.history import History
from advisor.training.instructor import Lever
from advisor.training.mode import Mode
from advisor.training.record import read_record
from tests.cab.driving import synchronous
from tests.classroom.classes import holding, no_exercise
from tests.support.pages import joined, until


def frames_of(entry):
    return read_record(Path(entry.record)).frames


async def stands_still(page):
    """Whether the run's clock does, while the cab still answers."""
    await page.press("z")
    await page.shows("2.0 km across")
    await asyncio.sleep(0.3)
    clock = page.row(0)
    await asyncio.sleep(1.2)
    await page.press("x")
    await page.shows("4.0 km across")
    return page.row(0) == clock


@synchronous
async def test_the_station_shows_assigns_pauses_and_removes(tmp_path):
    async with (
        holding() as held,
        held.station(tmp_path / "a.html", (80, 24)) as station,
        joined(held.link, "Ana", (120, 40)) as ana,
        joined(held.link, "Rui [/]") as rui,
    ):
        await station.shows(held.link, "Only this machine", "2 of 40 cabs", "not started")
        await ana.start()
        await ana.press("f", "plus", "plus", "plus")
        await station.shows("need help: 1", "!Ana")
        await station.press("p", "enter")
        await station.shows("Esc back", "power 100%", "The instructor has paused the room")
        assert await stands_still(ana)
        await station.press("p", "3")
        await station.shows("greasy rail")
        await ana.shows("The rail is now greasy")

        await station.press("escape", "down", "1")
        await station.shows("Rui [/] is not driving")
        await station.press("l")
        await station.shows("A lesson for Rui [/]")
        await station.press("enter", "down", "enter", "tab", "enter", "down", "down", "enter")
        await station.press("tab", "enter")
        await rui.shows("Moinho > Lagoa")
        assert [x.assignment.mode for x in held.room.seats] == [Mode.GUIDED, Mode.EXAM]

        await station.press("up", "x")
        await station.shows("Press x again to remove Ana")
        await station.press("x")
        await until(lambda: ana.closing)
        assert ana.closing == (4000, "The instructor has closed this cab.")
        await station.press("q", "q")
        await until(lambda: station.app.return_code == 0)
    # Rui never began, and so has no run.
    assert [(x.trainee, x.score is not None) for x in History().entries()] == [("Ana", True)]


@synchronous
async def test_an_exam_cannot_be_paused_sped_up_troubled_or_sat_again():
    async with holding(Mode.EXAM) as held, joined(held.link, "Ana") as page:
        await page.start()
        assert "pause" not in page.text
        await page.press("p", "plus", "3", "question_mark")
        await page.shows("The train is still running")
        assert "For the instructor" not in page.text
        await page.press("escape")
        await page.shows("exam", "km across")
        assert not await stands_still(page)
        assert "×" not in page.row(0)
        assert "greasy" not in page.text
        await page.press("q")
        await page.shows("Wait for the instructor")
        await page.press("enter", "tab")
        await page.shows("Tab score")
    assert len(History().entries()) == 1


@synchronous
async def test_the_run_waits_for_a_silent_page_and_a_second_tab_takes_over():
    async with holding() as held, joined(held.link, "Ana") as page:
        await page.start()
        (seat,) = held.room.seats
        page.answers_beats = False
        await page.shows("Waiting for the connection")
        await asyncio.sleep(0.3)
        clock = page.row(0)
        await asyncio.sleep(1.2)
        assert page.row(0) == clock

        second = type(page)(page.http, page.url, (100, 30))
        await second.connect()
        await second.shows("kWh", "╰──")
        await until(lambda: page.closing)
        assert page.closing == (4000, "This cab is now open in another tab.")
        await second.press("q")
        await until(lambda: seat.result)
        assert seat.result.away > 1
        await second.shows("drive again")
        await second.press("enter")
        await second.shows("Press any key")
        await until(lambda: seat.debrief_page)
        await second.disconnect()


@synchronous
async def test_trouble_for_all_comes_at_one_place_even_for_a_latecomer():
    async with holding(Mode.DEMO) as held, joined(held.link, "Ana") as ana:
        await ana.start()
        await ana.press("plus", "plus")
        await until(lambda: (x := held.room.seats[0].progress) and x.position > 20)
        told = [held.room.make_trouble(lever) for lever in Lever]
        assert all("for all at km" in each for each in told), told
        async with joined(held.link, "Rui") as rui:
            await rui.start()
            for page in (ana, rui):
                await page.press(*["plus"] * 5)
            await until(lambda: all(seat.result for seat in held.room.seats))
    assignment = held.room.assignment
    assert [run.troubles for run in assignment.runs] == [tuple(assignment.troubles)] * 2
    first, second = (frames_of(entry) for entry in History().entries())
    assert first == second


@pytest.mark.skipif(os.name != "posix", reason="it kills a cab by a signal")
@synchronous
async def test_one_cab_s_death_harms_no_other_and_is_reported():
    async with holding() as held, joined(held.link, "Ana") as ana, joined(held.link, "Rui") as rui:
        await asyncio.gather(ana.start(), rui.start())
        await until(lambda: all(seat.progress for seat in held.room.seats))
        (process,) = (each for each in multiprocessing.active_children() if each.name == "Ana")
        os.kill(process.pid, signal.SIGKILL)
        await until(lambda: "The cab failed" in ana.beat["notice"])
        await ana.shows("Press any key")
        await rui.press("f")
        await rui.shows("power 100%")
    assert not multiprocessing.active_children()
    kept = {run.trainee: run.debrief is not None for run in held.room.assignment.runs}
    assert kept == {"Ana": False, "Rui": True}
    assert all(frames_of(entry) for entry in History().entries())


@synchronous
async def test_a_cab_that_cannot_begin_says_why_and_is_not_tried_again():
    async with holding(make_exercise=no_exercise) as held, joined(held.link, "Ana") as page:
        await until(lambda: page.beat.get("notice") == "The cab failed: no train today")
        assert not multiprocessing.active_children()
    assert "RuntimeError" in (History().folder / "class.log").read_text()
