"""The clock, the result and the score of a train that only reports."""

import re

import pytest

from advisor import load_scenario
from advisor.base.units import KMH, KWH
from advisor.model.timetable import Call, Timetable, Window
from advisor.run.session import Installation
from advisor.training import words
from tests.builders import make_line, make_scenario
from tests.cli.running import advisor, advisor_json
from tests.run.devices import Train, mapped, obeys, odometer, receiver, run
from tests.training.trainee import told

LINE = mapped(make_line(8000, limits=[(0, 65)], stops=[3000]))
CALLS = (
    Call("A", 0, departure=Window(36_000, 36_000)),
    Call("B", 3000, arrival=Window(36_230, 36_230), departure=Window(36_360, 36_360)),
    Call("C", 8000, arrival=Window(36_710, 36_710)),
)
TIMED = make_scenario(LINE, timetable=Timetable(CALLS))


def test_the_receivers_clock_runs_the_timetable_and_replays(tmp_path):
    train = Train(receiver(utc=36_000 - 7200 + 250))
    exercise, moments = run(TIMED, train, Installation(utc_offset=2), record=tmp_path / "run")
    assert moments[0].sample.time == 250
    assert 210 < exercise.debrief.outcome.lateness < 250
    assert (exercise.warnings, exercise.debrief.parts["punctuality"]) == ([], 20)
    assert advisor_json("replay", tmp_path / "run", "--headless")["differences"] == 0


def test_a_receiver_gets_no_orders_from_the_cabs_handle_and_replays(tmp_path):
    train = Train(receiver())
    exercise, _ = run(TIMED, train, until=20, record=tmp_path / "run")
    exercise.controls.handle, exercise.controls.emergency = 1.0, True
    while not exercise.finished:
        exercise.step()
    assert exercise.debrief.outcome.arrived
    assert {line[:4] for line in train.heard.splitlines()} == {b"@ADV"}
    assert advisor_json("replay", tmp_path / "run", "--headless")["differences"] == 0


def test_without_an_offset_that_clock_is_told_of_once():
    exercise, moments = run(TIMED, Train(receiver(utc=36_000 - 3600 + 250)), until=60)
    assert moments[0].sample.time == 0
    assert exercise.warnings == ["It is 09:04:10 UTC: --utc-offset 1 would make us 250 s late"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--utc-offset", 1), "Add --port"),
        (("--utc-offset", 1, "--port", "loop://", "--depart-in", 5), "Give one"),
        (("--utc-offset", 1, "--port", "loop://", "--line", "school"), "needs a timetable"),
    ],
)
def test_an_offset_that_can_do_nothing_is_refused(options, cause):
    result = advisor("drive", "--headless", *options)
    assert (result.exit_code, cause in result.stderr) == (2, True)


@pytest.mark.parametrize(("position", "speed"), [(1200, 15), (3000, 0), (5000, 0), (5000, 17)])
def test_a_train_joins_on_time_and_is_scored_on_what_it_drove(position, speed):
    exercise, _ = run(TIMED, Train(receiver(noise=1.5), position=position, speed=speed))
    debrief = exercise.debrief
    assert (debrief.outcome.arrived, debrief.parts["safety"]) == (True, 30)
    assert abs(debrief.outcome.lateness) < 15
    assert exercise.warnings[0].startswith("Joined at km")


@pytest.mark.parametrize("wheel", [0.98, 1.0, 1.02])
def test_a_worn_wheel_keeps_the_restriction_and_the_result_owns_up(wheel):
    scenario, train = load_scenario("regional"), Train(odometer(wheel))
    exercise, moments = run(scenario, train)
    limits = exercise.session.advisor.itinerary.route.limits
    assert max(v - limits.value_at(x) for x, v in train.track if x < 14_000) < 1 * KMH
    assert exercise.debrief.outcome.arrived
    assert "uncertain" in str(exercise.debrief.caution)
    assert any("drive by the signs" in moment.advice.alert for moment in moments[-100:])


def test_a_stated_drift_of_nothing_costs_nothing():
    exercise, moments = run(load_scenario("regional"), Train(odometer()), Installation(drift=0.0))
    assert (exercise.debrief.caution, {m.advice.alert for m in moments}) == (None, {""})
    assert abs(exercise.debrief.outcome.lateness) < 15


def test_an_overspeed_is_charged_only_if_the_error_cannot_explain_it():
    scenario = make_scenario(make_line(8000, limits=[(0, 80), (5000, 30), (5050, 80)]))

    def late(time, position, speed, advice):
        return (28 * KMH if 4990 < position < 5200 else 60 * KMH) - speed

    def heedless(time, position, speed, advice):
        return min(60 * KMH - speed, 0.5)

    doubtful, sure = (
        run(scenario, Train(odometer(), driver), until=450)[0].debrief
        for driver in (late, heedless)
    )
    assert doubtful.outcome.overspeed == 0
    assert sure.outcome.overspeed == pytest.approx(30 * KMH, abs=0.1)


def test_a_train_that_we_cannot_brake_is_warned_and_advised_on_after_a_skipped_stop():
    def skips(time, position, speed, advice):
        return 0.0 if 2000 < position < 3400 else obeys(time, position, speed, advice)

    exercise, moments = run(TIMED, Train(receiver(), skips))
    assert max(moment.advice.status for moment in moments).name == "WARNING"
    assert "missed the stop at B" in {moment.advice.alert for moment in moments}
    assert exercise.session.advisor.finished
    assert (exercise.debrief.outcome.arrived, exercise.debrief.outcome.interventions) == (False, 0)
    assert "supervision" not in told(exercise.debrief)


def test_a_stand_at_an_unknown_signal_is_not_the_drivers_fault():
    def halts(time, position, speed, advice):
        return -0.45 if 60 < time < 190 else obeys(time, position, speed, advice)

    debrief = run(TIMED.between("A", "B"), Train(receiver(noise=1.5), halts))[0].debrief
    assert debrief.outcome.lateness > 60
    assert (debrief.parts["punctuality"], debrief.parts["safety"]) == (20, 30)
    assert "without need" not in told(debrief)


def test_errors_cost_no_more_than_the_run_had():
    def saws(time, position, speed, advice):
        if (advice.regime == "BRAKE" and advice.target_speed == 0) or advice.regime == "STAND":
            return obeys(time, position, speed, advice)
        return 0.6 if time % 20 < 12 and speed < 17.5 else -0.3

    debrief = run(TIMED, Train(receiver(noise=1.5), saws))[0].debrief
    costs = [float(kwh) for kwh in re.findall(r"([\d.]+) kWh", told(debrief))]
    assert 0 < sum(costs) <= debrief.outcome.energy / KWH
    assert sum(remark.points for remark in debrief.moments) <= 100.1 - debrief.score
    assert "energy, estimated" in dict(words.figures(debrief))
