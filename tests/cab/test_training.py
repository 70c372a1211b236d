"""The cab on real runs. ADVISOR_SNAPSHOTS=update writes the snapshots anew."""

import os
from itertools import pairwise
from pathlib import Path

import pytest

from advisor.cab.bell import Bell
from advisor.cli.start import menu
from advisor.training.history import History
from advisor.training.mode import Mode
from advisor.words.language import use_language
from tests.cab.driving import LARGE, SMALL, driving, synchronous
from tests.cab.fakes import FakeRun
from tests.training.trainee import drive, exercise_of

SNAPSHOTS = Path(__file__).with_name("snapshots")


class StillRun(FakeRun):
    def step(self):
        return self.moment


@pytest.mark.parametrize(
    ("name", "size", "language", "changes"),
    [
        ("guided_80x24", SMALL, "en", {}),
        ("guided_160x48", LARGE, "en", {}),
        ("exam_80x24", SMALL, "en", {"mode": Mode.EXAM, "shows_advice": False}),
        ("portuguese_80x24", SMALL, "pt", {}),
    ],
)
@synchronous
async def test_snapshot(name, size, language, changes):
    use_language(language)
    path = SNAPSHOTS / f"{name}.txt"
    async with driving(StillRun(**changes), size) as cab:
        await cab.shows("kWh")
        if os.environ.get("ADVISOR_SNAPSHOTS") == "update":
            await cab.press("space")
            path.write_text(cab.text + "\n", encoding="utf-8")
        await cab.until(lambda: cab.text + "\n" == path.read_text("utf-8"))


@synchronous
async def test_from_the_start_screen_to_the_debrief_and_back():
    async with driving(menu()) as cab:
        await cab.shows("Stop within 2 m of each mark", "Pass mark: 90", "guided: full advice")
        await cab.press("shift+tab", "ctrl+e", "ctrl+u", *"[bold]")
        await cab.press("shift+tab", "enter", "down", "enter", "tab", "enter")
        await cab.shows("Escola > Moinho", "practice")
        await cab.press(*"+++", "f")
        await cab.shows_large("LIMIT")
        await cab.press("p", "3")
        await cab.shows("The rail is now greasy")
        await cab.press("q")
        await cab.shows("[bold] · lesson-1-stop", "Did not arrive")
        await cab.press("enter")
        await cab.shows("Trainee")
    (entry,) = History().entries()
    assert (entry.trainee, entry.mode, entry.arrived) == ("[bold]", "practice", False)


@synchronous
async def test_a_finished_run_shows_its_debrief():
    exercise = exercise_of("lesson-3-coasting", lambda t, x, v: 1.0 if 5300 < x < 6900 else None)
    drive(exercise)
    async with driving(exercise) as cab:
        await cab.shows("of 100", "Not passed", "1. coasted", "driven", "advised")
        await cab.press("tab")
        await cab.shows("late coasting", "The train's mass")


def test_the_bell_rings_once_before_each_change():
    bell, moments = Bell(is_on=True), drive(exercise_of("lesson-1-stop"))
    rings = [m.sample.time for m in moments if bell.is_due(m.advice)]
    changes = [
        b.sample.time
        for a, b in pairwise(moments)
        if a.advice.now.regime is not b.advice.now.regime
    ]
    assert len(rings) == len(changes)
    assert all(0 < change - ring < 6 for ring, change in zip(rings, changes, strict=True))


@synchronous
async def test_a_long_train_shows_its_levers_pipe_and_couplers():
    exercise = exercise_of("lesson-6-long-train")
    exercise.controls.driver = None
    async with driving(exercise) as cab:
        await cab.shows("advised     air 12 psi", "78 psi, tail 78", "▄" * 12 + "▶", "pull 0")
        await cab.press("space", "up", "up")
        await cab.shows("notch 2", "90 psi")
        await cab.press("down", "down", "down")
        await cab.shows("dynamic 1")
        await cab.press(*["down"] * 10)
        await cab.shows("8 psi, dyn 8", "82 psi")
        await cab.press("up", "up")
        await cab.shows("8 psi, dyn 6")
        await cab.press("v")
        await cab.shows("dynamic 6")


@synchronous
async def test_other_trains_bring_aspects_and_a_graph():
    exercise = exercise_of("single-track")
    drive(exercise, until=300)
    async with driving(exercise) as cab:
        await cab.shows("signal at km 9.0 clears at 10:54:06", "CLEAR", "+10 min")
        await cab.press("x")
        await cab.shows("▲", "⊠")
