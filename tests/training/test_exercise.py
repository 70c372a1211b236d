import shutil
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from advisor import InputError, load_scenario
from advisor.base.units import KMH
from advisor.cli.training import open_record, print_debrief, replay_of, run_out
from advisor.files import built_in_names
from advisor.training.history import History
from advisor.training.instructor import Lever
from advisor.training.mode import Mode
from advisor.training.record import read_record
from advisor.training.scenario_json import SCENARIO
from tests.cli.running import advisor, advisor_json
from tests.training.trainee import debrief, drive, exercise_of, recorded

SAMPLES = Path(__file__).parents[1] / "samples"


def test_scripted_events_happen_and_replay_to_the_same_advice(tmp_path):
    exercise = exercise_of(
        load_scenario(SAMPLES / "scenario_events_1.toml"), record=tmp_path / "a.run"
    )
    moments = drive(exercise)
    assert max(m.truth.speed for m in moments if 3000 < m.truth.position < 3200) < 40 * KMH
    assert moments[-1].scenario.rail.name == "greasy"
    assert {m.advice.now.reason for m in moments if m.advice.now.regime == "NONE"} == {
        "the sensor is frozen"
    }
    assert next(m.sample.time for m in moments if m.truth.position > 1801) > 30 + 120
    assert exercise.debrief.outcome.arrived
    replayed = advisor_json("replay", tmp_path / "a.run", "--headless")
    assert (replayed["samples"], replayed["differences"]) == (len(moments), 0)
    assert replayed["score"] == exercise.debrief.score


def test_the_instructors_keys_and_a_restart_replay_too(tmp_path):
    exercise = exercise_of("lesson-3-coasting", record=tmp_path / "a.run")
    drive(exercise, 40)
    exercise.pull(Lever.RESTRICTION)
    assert exercise.notice.startswith("New restriction: 30 km/h at km")
    exercise.pull(Lever.DELAY)
    assert "no room" in exercise.notice
    drive(exercise, 100)
    exercise.restart_leg()
    first = exercise.step()
    assert (first.truth.position, first.advice.now.regime) == (5000, "STAND")
    assert (first.sample.time, first.energy) == (pytest.approx(-9.9), 0)
    drive(exercise)
    result = exercise.debrief
    assert (result.restarts, result.outcome.arrived, len(result.legs)) == (1, True, 1)
    replayed = advisor_json("replay", tmp_path / "a.run", "--headless")
    assert (replayed["differences"], replayed["score"]) == (0, result.score)


def test_a_delay_that_is_not_the_trainees_costs_no_points():
    exercise = exercise_of("lesson-3-coasting")
    drive(exercise, -5)
    exercise.pull(Lever.DELAY)
    exercise.pull(Lever.DELAY)
    drive(exercise)
    assert 60 < exercise.debrief.excused <= exercise.debrief.outcome.lateness
    assert exercise.debrief.parts["punctuality"] == 20


def test_no_more_lateness_is_excused_than_there_was():
    exercise = exercise_of("lesson-3-coasting")
    drive(exercise, -5)
    exercise.pull(Lever.DELAY)
    exercise.pull(Lever.DELAY)
    drive(exercise, 5)
    assert exercise.debrief.excused == exercise.debrief.outcome.lateness == 0


def test_practice_shows_advice_when_asked_and_after_a_mistake():
    exercise = exercise_of("lesson-1-stop", lambda t, x, v: 1.0 if t > 25 else None, Mode.PRACTICE)
    drive(exercise, 2)
    assert not exercise.shows_advice
    exercise.ask_for_advice()
    assert exercise.shows_advice
    drive(exercise, 20)
    assert not exercise.shows_advice
    drive(exercise, 45)
    assert exercise.shows_advice


def test_an_exam_shows_no_advice_and_has_no_restart():
    exercise = exercise_of("lesson-1-stop", mode=Mode.EXAM)
    drive(exercise, 30)
    exercise.ask_for_advice()
    exercise.restart_leg()
    assert not exercise.shows_advice
    assert exercise.step().truth.position > 100


@pytest.mark.parametrize("name", built_in_names("scenario"))
def test_a_record_holds_its_whole_scenario(name):
    scenario = load_scenario(name)
    copy = recorded(scenario)
    # Only the studies ask which part of the mass is payload.
    vehicles = tuple(replace(each, load=0.0, empty=None) for each in scenario.train.vehicles)
    assert (copy.train, copy.timetable, copy.rail) == (
        replace(scenario.train, vehicles=vehicles),
        scenario.timetable,
        scenario.rail,
    )
    assert SCENARIO.write(copy) == SCENARIO.write(scenario)


def test_a_record_of_format_1_opens():
    result = advisor_json("debrief", SAMPLES / "record_1.run")
    assert (result["arrived"], result["time_s"]) == (True, pytest.approx(30, abs=15))


def test_a_history_of_format_1_opens(tmp_path):
    (tmp_path / "data").mkdir()
    with sqlite3.connect(tmp_path / "data" / "history.sqlite") as database:
        database.executescript((SAMPLES / "history_1.sql").read_text())
    (entry,) = History().entries()
    assert (entry.trainee, entry.arrived, entry.scenario) == ("Ana", True, "short")


def test_a_record_cut_anywhere_opens_up_to_the_cut(tmp_path):
    whole = (SAMPLES / "record_1.run").read_bytes()
    for size in (whole.index(b"\n") + 1, len(whole) // 2, len(whole) // 2 + 17):
        (tmp_path / "cut.run").write_bytes(whole[:size])
        exercise, playback = replay_of(open_record(str(tmp_path / "cut.run")))
        assert not run_out(exercise).outcome.arrived
        assert whole[:size].count(b"@ADV") - playback.answers in (0, 1)


def test_a_killed_run_is_in_the_history_and_replays(tmp_path):
    record = tmp_path / "killed.run"
    command = [sys.executable, "-m", "advisor", "drive", "--headless", "--record", record]
    with subprocess.Popen(command) as run:
        while run.poll() is None and not (record.exists() and record.stat().st_size > 100_000):
            time.sleep(0.005)
        run.kill()
    assert "cut off" in advisor("history").stdout
    replayed = advisor_json("replay", "1", "--headless")
    assert (replayed["samples"], replayed["differences"]) == (record.read_bytes().count(b"@ADV"), 0)


def test_a_run_in_the_cab_is_on_disk_after_every_step(tmp_path):
    exercise = exercise_of("lesson-1-stop", record=tmp_path / "live.run")
    for count in range(1, 4):
        exercise.step()
        assert (tmp_path / "live.run").read_bytes().count(b"@ADV") == count


def test_a_full_disk_stops_the_record_and_not_the_run(tmp_path):
    resource = pytest.importorskip("resource")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    record = tmp_path / "full.run"
    command = [sys.executable, "-m", "advisor", "drive", "lesson-1-stop", "--headless"]
    run = subprocess.run(
        [*command, "--record", record], preexec_fn=small_disk, capture_output=True, text=True
    )
    assert (run.returncode, "recording stopped" in run.stderr) == (0, True)
    assert advisor_json("replay", record, "--headless")["samples"] > 300


def test_a_record_is_never_overwritten_and_a_newer_one_is_refused(tmp_path):
    path = Path(shutil.copy(SAMPLES / "record_1.run", tmp_path))
    assert advisor("drive", "--headless", "--record", path).exit_code == 2
    path.write_bytes(path.read_bytes().replace(b'"format": 1', b'"format": 99'))
    with pytest.raises(InputError, match="format 99"):
        read_record(path)


def test_cabs_at_once_all_reach_the_history(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(
            pool.map(
                lambda n: debrief("lesson-1-stop", record=tmp_path / f"{n}.run", until=5), range(4)
            )
        )
    assert [entry.score for entry in History().entries()] == [0] * 4


def test_names_show_as_typed(tmp_path):
    lesson = load_scenario("lesson-1-stop")
    first, second, last = lesson.timetable.calls
    calls = (first, replace(second, name="<script>"), replace(last, name="[bold]"))
    scenario = replace(lesson, timetable=replace(lesson.timetable, calls=calls))
    debrief(scenario, record=tmp_path / "a.run", name="=1+1")
    shown = advisor("debrief", "--html", tmp_path / "a.html").stdout
    assert all(name in shown for name in ("=1+1", "<script>", "[bold]"))
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "http" not in page.partition("base64")[0]
    assert "=1+1" in advisor("history", "--trainee", "=1+1").stdout
    assert ",'=1+1," in advisor("history", "--csv", "-").stdout
    assert advisor_json("history")["runs"][0]["trainee"] == "=1+1"


@pytest.mark.parametrize(("rows", "is_whole"), [(24, False), (50, True)])
def test_the_score_stays_on_the_screen_after_the_cab(rows, is_whole, monkeypatch, capsys):
    monkeypatch.setenv("LINES", str(rows))
    print_debrief(run_out(exercise_of("lesson-1-stop")), as_json=False, after_cab=True)
    text = capsys.readouterr().out
    assert ("Score" in text, len(text.splitlines()) < rows) == (True, True)
    assert ("You answered advice" in text) is is_whole


def test_the_debrief_in_portuguese():
    shown = advisor("debrief", SAMPLES / "record_1.run", "--lang", "pt").stdout
    assert all(word in shown for word in ("Nota", "segurança", "aconselhada"))


def test_follow_scores_90_on_regional_and_beats_the_others():
    follow, steady, flat_out = (
        advisor_json("drive", "--headless", "--no-record", "--driver", driver)["score"]
        for driver in ("follow", "steady", "flat-out")
    )
    assert follow >= 90
    assert follow > steady > flat_out
