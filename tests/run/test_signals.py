from dataclasses import replace

import pytest

from advisor import load_scenario
from advisor.link.messages import SignalState
from advisor.model.regime import Regime
from advisor.training.playback import Playback
from advisor.training.record import read_record
from tests.builders import make_line, make_scenario
from tests.cli.running import advisor_json
from tests.traffic.crowding import crowded
from tests.training.trainee import drive, exercise_of

PLAIN = make_scenario(make_line(6000, limits=[(0, 100)]), margin=0.1)


def test_flat_out_is_stopped_by_the_signal_and_follow_is_not():
    follow, flat_out = (
        advisor_json("drive", "single-track", "--headless", "--driver", name)
        for name in ("follow", "flat-out")
    )
    assert (follow["signal_stops"], flat_out["signal_stops"], follow["interventions"]) == (0, 1, 0)
    assert follow["energy_kwh"] < 0.85 * flat_out["energy_kwh"]
    assert follow["time_s"] < flat_out["time_s"] + 1
    assert follow["score"] >= 90


def test_the_lesson_names_the_signal_is_passed_and_replays(tmp_path):
    exercise = exercise_of("lesson-7-signals", record=tmp_path / "run")
    moments = drive(exercise)
    assert (exercise.debrief.passed, exercise.debrief.outcome.signal_stops) == (True, 0)
    assert any("signal at km 3.5 clears at 09:04" in m.advice.now.reason for m in moments)
    playback = Playback(*read_record(tmp_path / "run")[:2])
    while not playback.session.finished:
        playback.session.step()
    assert (playback.answers, playback.differences) == (len(moments), 0)


@pytest.mark.parametrize("expected", [None, 200.0])
def test_a_signal_stays_a_target_until_it_really_clears(expected):
    exercise = exercise_of(PLAIN)
    exercise.session.inject(SignalState(0, 3000, False, expected))
    waiting = drive(exercise, until=400)[-1]
    assert (waiting.truth.speed, waiting.advice.now.regime) == (0, Regime.STAND)
    assert 2940 < waiting.truth.position < 2990
    exercise.session.inject(SignalState(0, 3000, True))
    drive(exercise)
    outcome = exercise.debrief.outcome
    assert (outcome.arrived, outcome.signal_stops, outcome.interventions) == (True, 1, 0)


def test_a_window_that_moves_is_planned_for_at_once():
    exercise = exercise_of(PLAIN)
    exercise.session.inject(SignalState(0, 4000, False, 200))
    drive(exercise, until=40)
    exercise.session.inject(SignalState(0, 4000, False, 330))
    assert min(m.truth.speed for m in drive(exercise, until=330)) > 4
    exercise.session.inject(SignalState(0, 4000, True))
    drive(exercise)
    assert exercise.debrief.outcome.signal_stops == 0


def test_passing_a_signal_at_danger_fails_the_run():
    exercise = exercise_of(PLAIN)
    position = drive(exercise, until=100)[-1].truth.position
    exercise.session.inject(SignalState(0, round(position + 100), False))
    drive(exercise)
    assert str(exercise.debrief.verdict).startswith("Failed: passed the signal at km")
    assert (exercise.debrief.passed, exercise.debrief.parts["safety"]) == (False, 0)


def test_a_late_driver_holds_up_the_train_that_he_is_to_meet():
    scenario = load_scenario("single-track")
    scenario = replace(scenario, traffic=scenario.traffic[:1])
    moments = drive(exercise_of(scenario, lambda time, *_: -1.0 if time < 400 else None), until=900)
    first, last = (moment.traffic[0] for moment in (moments[0], moments[-1]))
    in_the_loop = next(m.truth.time for m in moments if m.truth.position > 7000 + 80)
    assert first.time[first.position > 7000][-1] < in_the_loop < last.time[last.position < 7000][0]


@pytest.mark.parametrize("seed", [1, 2])
def test_follow_gets_through_a_crowded_line(seed):
    exercise = exercise_of(crowded(seed, most=4))
    drive(exercise, until=6000)
    outcome = exercise.debrief.outcome
    assert (outcome.arrived, outcome.overspeed, outcome.interventions) == (True, 0, 0)


def test_supervision_stops_a_driver_who_ignores_the_signal():
    exercise = exercise_of(PLAIN, lambda time, _, speed: float(speed < 25) if time > 0 else None)
    exercise.session.inject(SignalState(0, 3000, False))
    moments = drive(exercise, until=230)
    assert min(m.truth.speed for m in moments if m.truth.position > 2000) < 1
    assert exercise.debrief.outcome.interventions > 0
