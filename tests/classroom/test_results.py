"""Where a trouble for all falls, what a page is sent, and the report."""

import base64
import csv
import json
import pickle
import re
from pathlib import Path

import pytest

from advisor import load_scenario
from advisor.base.errors import InputError, InputWarning
from advisor.classroom.painting import Painter
from advisor.classroom.progress import ProgressMeter, RunProgress
from advisor.classroom.reporter import Reporter
from advisor.classroom.shared_trouble import shared_trouble
from advisor.model.rail import DRY, GREASY
from advisor.onboard.advice import Status
from advisor.training.class_results import Assignment, ClassRun, Trouble
from advisor.training.history import History
from advisor.training.instructor import Lever
from advisor.training.mode import Mode
from tests.training.trainee import drive, exercise_of


def at(position, speed=10.0, next_departure=1, speed_up=1.0):
    return RunProgress(
        1, position, speed, Status.NORMAL, 0, 0, 0, 100, "", next_departure, speed_up
    )


def test_a_trouble_for_all_falls_ahead_of_the_furthest_train():
    lesson = Assignment(load_scenario("lesson-1-stop"), Mode.EXAM)

    def place(lever, *runs):
        trouble = shared_trouble(lever, lesson, runs)
        return trouble and trouble.position

    assert place(Lever.SENSOR) == 50
    assert place(Lever.SENSOR, at(100), at(400)) == 450
    assert place(Lever.SENSOR, at(100, speed_up=32), at(400)) == 800
    assert place(Lever.SENSOR, at(1790)) is None
    assert place(Lever.RESTRICTION, at(1300)) is None
    assert place(Lever.DELAY, at(0, 0, 0)) == 0
    assert place(Lever.DELAY, at(0, 0, 0), at(400)) == 900
    assert place(Lever.DELAY, at(1000, next_departure=2)) is None
    for _ in range(2):
        lesson.troubles.append(shared_trouble(Lever.RAIL, lesson, []))
    assert [trouble[:2] for trouble in lesson.troubles] == [(GREASY, 50), (DRY, 100)]


def test_a_driver_who_does_not_move_off_needs_help_and_one_who_follows_does_not():
    for errs, concerns in ((None, {""}), (lambda t, x, v: -1.0, {"", "not moving off"})):
        run = exercise_of("lesson-1-stop", errs)
        meter, seen = ProgressMeter(run), set()
        for until in range(0, 200, 10):
            drive(run, until)
            seen.add(meter.latest.concern)
        assert seen == concerns


def test_a_page_is_sent_only_the_runs_that_changed():
    sent = []
    painter = Painter(lambda text: sent.append(json.loads(text)["runs"]))
    red = "\x1b[1;7;38;2;255;0;0;48;2;0;0;16m東a\x1b[0m"
    for word in ("one", "two", "two"):
        painter.write(f"\x1b[2;3H{red}{word}\n\x1b[1;1H")
    painter.forget()
    painter.write(f"\x1b[2;3H{red}")
    wide = [2, 1, ["東", "", "a"], "#000010", "#ff0000", True]
    one, two = ([5, 1, word, "#ffffff", "#000000", False] for word in ("one", "two"))
    assert sent == [[wide, one], [two], [wide]]


@pytest.fixture(scope="module")
def lesson():
    def driven(name, errs, until=3000, **more):
        run = exercise_of("lesson-1-stop", errs, name=name)
        meter = ProgressMeter(run)
        drive(run, until)
        meter.score_now()
        result = ClassRun(name, 1, run.debrief, frozenset(meter.scoreboard.mistakes()), **more)
        return pickle.loads(pickle.dumps(result))

    def late(time, position, speed):
        return 0.6 if 400 < position < 780 else None

    runs = [driven("=1+1", late), driven("_$x^$<i>", late, away=7.0), driven("Ana", None)]
    runs += [driven("Ana", None, until=20, troubles=(Trouble(GREASY, 12.0),))]
    return Assignment(
        load_scenario("lesson-1-stop"), Mode.GUIDED, [], [*runs, ClassRun("Rui", 5, None)]
    )


def test_the_report_has_every_run_and_ranks_the_mistakes(lesson, tmp_path):
    assert lesson.debriefs()["Ana"].outcome.arrived
    assert ("To Fonte: overran the mark", ["=1+1", "_$x^$<i>"]) in lesson.common_mistakes()
    Reporter(tmp_path / "a.html").write([lesson])

    page = (tmp_path / "a.html").read_text("utf-8")
    for text in ("2/4", "Disconnected for 7 s", "Also met km 0.01: greasy rail", "The cab failed"):
        assert text in page
    assert "<i>" not in page
    chart = base64.b64decode(re.search(r'base64,([^"]+)', page)[1]).decode()
    assert all(f">{name}<" in chart for name in ("=1+1", "_$x^$&lt;i&gt;", "Ana"))

    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert [row["trainee"] for row in rows] == ["'=1+1", "_$x^$<i>", "Ana", "Ana", "Rui"]
    assert [row["passed"] for row in rows] == ["False", "False", "True", "False", ""]


def test_a_report_that_cannot_be_written_at_the_end_goes_to_the_data_folder(lesson, tmp_path):
    (folder := tmp_path / "stick").mkdir()
    History().folder.mkdir()
    reporter, failed = Reporter(folder / "a.html"), Assignment(lesson.scenario, Mode.EXAM)
    failed.runs.append(ClassRun("Rui", 5, None))
    folder.rmdir()
    with pytest.raises(InputError, match="cannot write"):
        reporter.write([failed])
    with pytest.warns(InputWarning):
        reporter.write([failed], has_ended=True)
    assert Path(reporter.as_json([failed])["html"]) == History().folder / "a.html"
    assert "Rui" in (History().folder / "a.csv").read_text("utf-8")
