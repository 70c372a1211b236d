"""What a record keeps, and that it replays."""

import json
import lzma
from pathlib import Path

import pytest

from advisor import Advisor
from advisor.cli.training import header_of
from advisor.cli.wiring import simulated_session
from advisor.link.frames import encode
from advisor.link.messages import DeskHandle
from advisor.training import debrief as scoring
from advisor.training import faults
from advisor.training.exercise import Exercise
from advisor.training.keeper import Keeper
from advisor.training.mode import Mode
from advisor.training.summary import summary
from tests.builders import make_line, make_scenario
from tests.cli.running import advisor, advisor_json
from tests.run import devices
from tests.training.trainee import debrief, drive

RECORDS = Path(__file__).parents[1] / "samples" / "records"
SHORT = make_scenario(make_line(300, limits=[(0, 30)]), speed_hold=True)
FIGURES = ("overspeed_kmh", "stop_error_m", "lateness_s", "energy_kwh", "time_s", "score")


def sample(name, folder):
    """The record, and the JSON that the version which wrote it printed."""
    path = folder / f"{name}.run"
    path.write_bytes(lzma.decompress((RECORDS / f"{name}.run.xz").read_bytes()))
    return path, json.loads((RECORDS / f"{name}.json").read_text())


@pytest.mark.parametrize("name", sorted(path.stem for path in RECORDS.glob("release_*.json")))
def test_a_record_of_format_1_debriefs_as_its_release_did(name, tmp_path):
    path, then = sample(name, tmp_path)
    now = advisor_json("debrief", path)
    for key in ("arrived", "passed", "interventions", "signal_stops", "failure"):
        assert now[key] == then[key]
    assert [now[key] for key in FIGURES] == pytest.approx([then[key] for key in FIGURES], abs=0.11)
    assert now["energy_kwh"] == pytest.approx(then["energy_kwh"], abs=0.011)
    assert now["score_parts"] == pytest.approx(then["score_parts"], abs=0.11)


def test_a_record_of_format_2_keeps_its_debrief_under_other_rules(tmp_path, monkeypatch):
    monkeypatch.setitem(faults.WEIGHTS, faults.Part.STOPPING, 1)
    monkeypatch.setattr(scoring, "ENERGY_FREE", 0.19)
    path, then = sample("format_2", tmp_path)
    replayed = json.loads(advisor("replay", path, "--headless", "--json").stdout)
    for now in (advisor_json("debrief", path), replayed):
        assert now["learned"].pop("brake_factor") == 1
        assert {key: now[key] for key in then} == then


def test_a_stored_debrief_is_shown_in_the_reader_s_language_and_units(tmp_path):
    path, _then = sample("format_2", tmp_path)
    options = "--lang", "pt", "--units", "imperial", "--html", tmp_path / "a.html"
    texts = advisor("debrief", path, *options).stdout, (tmp_path / "a.html").read_text("utf-8")
    for text in texts:
        assert all(part in text for part in ("supervisão", "22 mph", "marco 0,05", "Chegou"))
        assert "km/h" not in text


def test_a_new_record_shows_the_sheet_that_its_run_ended_with(tmp_path):
    words = "lesson-1-stop", "--headless", "--driver", "flat-out", "--record", tmp_path / "a.run"
    sheet = advisor("drive", *words).stdout
    assert "Score" in sheet
    assert advisor("debrief", tmp_path / "a.run").stdout.startswith(sheet)


def test_a_record_cut_within_its_debrief_is_debriefed_anew(tmp_path):
    result = debrief(SHORT, record=(path := tmp_path / "a.run"))
    path.write_bytes(path.read_bytes()[:-100])
    shown = advisor("debrief", path, "--json")
    assert "cut short" in shown.stderr
    assert json.loads(shown.stdout) == json.loads(json.dumps(summary(result)))


def test_a_run_that_reached_no_stop_has_no_worst_stop_and_is_not_on_time(tmp_path):
    debrief(SHORT, record=tmp_path / "a.run", until=10)
    sheet = advisor("debrief", "--html", tmp_path / "a.html").stdout
    for text in (sheet, (tmp_path / "a.html").read_text("utf-8")):
        assert "none reached" in text
        assert "on time" not in text
        assert "0.0 m" not in text
    result = advisor_json("debrief")
    assert (result["stops_reached"], result["stop_error_m"], result["lateness_s"]) == (0, 0, 0)


def replays_the_same(path):
    result = advisor_json("replay", path, "--headless")
    return (result["samples"], result["differences"]) == (path.read_bytes().count(b"@ADV"), 0)


def test_a_run_at_the_keyboard_replays_with_its_speed_hold_and_emergency_brake(tmp_path):
    session = simulated_session(Advisor(SHORT), None, 0)
    header = header_of(session, "Ana", Mode.GUIDED, None)
    exercise, controls = (
        Exercise(session, header, Keeper(header, tmp_path / "a.run")),
        session.controls,
    )
    drive(exercise, 0)
    controls.handle = 0.7
    drive(exercise, 10)
    exercise.hold_speed()
    drive(exercise, 20)
    assert controls.held_speed
    controls.held_speed, controls.emergency, controls.handle = None, True, -1.0
    assert drive(exercise, 32)[-1].truth.speed == 0
    controls.handle = 1.0
    drive(exercise, 60)
    assert exercise.debrief.outcome.interventions
    assert replays_the_same(tmp_path / "a.run")


@pytest.mark.parametrize("has_desk", [False, True])
@pytest.mark.parametrize("sensor", [devices.odometer, devices.receiver])
def test_a_device_replays_with_or_without_a_desk(sensor, has_desk, tmp_path):
    report = sensor()

    def sends(time, position, speed):
        desk = DeskHandle(0, 0.0 if time < 2 else 0.8 if time < 15 else -0.2)
        return encode(desk) * has_desk + report(time, position, speed)

    scenario = make_scenario(devices.mapped(SHORT.line))
    exercise, _moments = devices.run(scenario, devices.Train(sends), record=tmp_path / "a.run")
    assert exercise.debrief.outcome.arrived
    assert replays_the_same(tmp_path / "a.run")
