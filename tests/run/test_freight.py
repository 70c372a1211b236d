from dataclasses import replace
from itertools import pairwise

from advisor import Advisor, Sample, load_scenario
from advisor.base.units import KMH
from advisor.model.levers import DETENTS, Levers
from advisor.onboard.guidance.long_train.slack import SlackWatch
from advisor.predict.route import Route
from advisor.training.playback import Playback
from advisor.training.record import read_record
from tests.builders import make_line, make_scenario
from tests.cli.running import advisor_json
from tests.training.trainee import debrief, drive, exercise_of, told

LESSON = "lesson-6-long-train"


def test_every_position_of_the_handle_survives_the_wire():
    assert [Levers.of(round(levers.handle, 3)) for levers in DETENTS] == list(DETENTS)
    assert (DETENTS[0].handle, DETENTS[-1].handle) == (-1, 1)


def test_follow_beats_flat_out_on_fuel_and_coupler_force():
    follow, flat_out = (
        advisor_json("drive", LESSON, "--headless", "--driver", name)
        for name in ("follow", "flat-out")
    )
    assert (follow["passed"], follow["overspeed_kmh"]) == (True, 0)
    assert follow["fuel_l"] < 0.9 * flat_out["fuel_l"]
    assert follow["max_coupler_kn"] < 0.9 * flat_out["max_coupler_kn"]


def test_advice_steps_gently_uses_the_dynamic_brake_first_and_replays(tmp_path):
    line = make_line(7000, [(0, 0), (1000, -11), (4000, 6), (4800, 0)], [(0, 60), (5200, 30)])
    exercise = exercise_of(make_scenario(line, "ore-44"), record=tmp_path / "run")
    moments = drive(exercise)
    outcome = exercise.debrief.outcome
    assert (outcome.arrived, outcome.overspeed, outcome.interventions) == (True, 0, 0)
    assert outcome.stop_error < 10
    moving = [m.advice.levers for m in moments if m.truth.speed > KMH]
    assert all(abs(a.notch - b.notch) <= 1 for a, b in pairwise(moving))
    assert not any(0 < b.reduction_psi < a.reduction_psi for a, b in pairwise(moving))
    applications = [b for a, b in pairwise(moving) if b.reduction_psi > a.reduction_psi]
    assert {levers.notch for levers in applications} == {-8}

    playback = Playback(*read_record(tmp_path / "run")[:2])
    while not playback.session.finished:
        playback.session.step()
    assert (playback.answers, playback.differences) == (len(moments), 0)


def test_rough_handling_costs_comfort():
    result = debrief(LESSON, lambda time, *_: 1.0 if 0 < time < 60 else None)
    assert "kN through a coupler" in told(result)
    assert result.parts["comfort"] < 7


def test_a_parted_coupler_ends_the_run():
    lesson = load_scenario(LESSON)
    weak = replace(lesson.train, couplers=lesson.train.couplers._replace(strength=600e3))
    result = debrief(replace(lesson, train=weak), lambda time, *_: 1.0 if time > 0 else None)
    assert (str(result.verdict), result.passed) == ("The train parted behind vehicle 1", False)
    assert result.outcome.time < 40


def alerts(line, position, kmh):
    advisor = Advisor(make_scenario(line, "ore-44"))
    samples = (Sample(300 + t, position + kmh * KMH * t, kmh * KMH) for t in range(12))
    return " ".join(advisor.advise(sample).alert for sample in samples)


def test_a_train_too_slow_for_a_climb_is_warned_of_the_stall():
    line = make_line(9000, [(0, 0), (6000, 14), (7700, 0)])
    assert "will stall at km 7" in alerts(line, 5900, 10)
    assert "stall" not in alerts(line, 5900, 65)


def test_a_dip_is_warned_of_before_the_slack_runs_in():
    watch = SlackWatch(Route.of(make_scenario(make_line(9000, [(0, -8), (4000, 5)]), "ore-44")))
    assert not watch.warning(0, 3000, 15, 0.0)
    assert not watch.warning(0, 3800, 15, 0.1), "a hard pull keeps it stretched"
    assert "run-in" in str(watch.warning(0, 3800, 15, 0.0))
