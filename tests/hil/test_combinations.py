"""Events that each pass alone, and once failed together."""

import pytest

from advisor.hil.bench import witnessed
from advisor.training.driven import Driven
from advisor.training.faults import WEIGHTS, Part
from tests.hil.drafts import debriefed, draft, line

HELD_BACK = {"from_s": 0, "to_s": 10, "at": -1}
LONG_TRAIN = {
    "top_speed_kmh": 80,
    "efficiency": 0.33,
    "couplers": {"gear": "mark-50"},
    "vehicles": [{"like": "u20c"}, {"like": "box-car", "count": 10}],
}


@pytest.mark.parametrize("sensor", ["wheel", "tachometer"])
@pytest.mark.parametrize("rate", [0.5, 10])
def test_the_emergency_brake_outlasts_a_locked_wheel(tmp_path, sensor, rate):
    handle = [{"from_s": 60, "to_s": 62, "at": -1, "emergency": True}]
    case = draft(
        line(4000), "emu160", {"rail": "greasy"}, sensor=sensor, rate_hz=rate, handle=handle
    )
    # The sliding wheel misses so much of the distance that the result must own to it.
    assert debriefed(case, tmp_path).outcome.position_error > 50


@pytest.mark.parametrize("more", [[], ["wrap"], ["delay=0.8"]])
def test_a_board_that_restarts_its_distance_is_not_believed(tmp_path, more):
    rows = line(4000, limits=((0, 100), (2500, 30), (2700, 100)))
    outcome = debriefed(draft(rows, faults=["restart@70+3", *more]), tmp_path).outcome
    assert outcome.overspeed == 0
    assert outcome.stop_error < 150 < outcome.position_error


def test_a_beacon_makes_good_a_restart(tmp_path):
    case = draft(line(4000), sensor="tachometer", faults=["restart@70+3"])
    outcome = debriefed(case, tmp_path).outcome
    assert (outcome.arrived, outcome.stop_error < 3, outcome.untrusted > 0) == (True, True, True)


def test_a_rail_that_turns_greasy_in_good_time_costs_no_overrun(tmp_path):
    case = draft(line(5000), "ute2240", {"events": [{"at_km": 1, "rail": "greasy"}]})
    assert debriefed(case, tmp_path).outcome.stop_error < 1


def test_a_restriction_too_near_to_brake_for_is_not_the_driver_s_fault(tmp_path):
    restriction = {"from_km": 2.05, "to_km": 2.2, "limit_kmh": 30}
    case = draft(line(5000), scenario={"events": [{"at_km": 2, "restriction": restriction}]})
    debrief = debriefed(case, tmp_path)
    assert debrief.outcome.overspeed > 10
    assert debrief.parts[Part.SAFETY] == WEIGHTS[Part.SAFETY]


@pytest.mark.parametrize("gap", [1, 5, 10, 15, 35])
@pytest.mark.parametrize("gradient", [-22, 0, 17])
def test_two_stops_close_together_are_both_made(tmp_path, gap, gradient):
    rows = line(300, 300 + gap, 600, gradients=((0, gradient),))
    debrief = debriefed(draft(rows), tmp_path)
    assert (debrief.outcome.arrived, debrief.stops_reached) == (True, 3)
    assert debrief.outcome.stop_error < 5


@pytest.mark.parametrize("train", ["ute2240", LONG_TRAIN])
def test_a_run_of_two_metres_ends(tmp_path, train):
    assert debriefed(draft(line(2, 500), train), tmp_path).outcome.arrived


def test_a_train_that_rolls_back_is_stopped(tmp_path):
    handle = [{"from_s": 0, "to_s": 15, "at": 0}]
    case = draft(line(500, gradients=((0, 25),)), handle=handle)
    assert debriefed(case, tmp_path).outcome.arrived


def test_a_train_that_cannot_make_its_stop_is_still_told_to(tmp_path):
    case = draft(
        line(500, gradients=((0, -21),)), "emu160", {"rail": "greasy"}, join_km=0.4, join_kmh=40
    )
    outcome = debriefed(case, tmp_path).outcome
    assert outcome.stop_error < 200


@pytest.mark.parametrize("sensor", ["odometer", "gnss"])
def test_a_slow_feed_still_stops_a_train_on_a_climb(tmp_path, sensor):
    case = draft(line(600, limits=((0, 30),), gradients=((0, 39),)), sensor=sensor, rate_hz=0.2)
    assert debriefed(case, tmp_path).outcome.stop_error < 15


def test_etcs_lets_a_train_reach_a_stop_on_a_descent_that_outweighs_its_service_brake(tmp_path):
    rates = {"service_ms2": 0.46, "emergency_ms2": 0.65}
    etcs = {"position": "passenger-p", "kdry": 0.85, "kwet": 0.9, **rates}
    train = {
        "top_speed_kmh": 160,
        "efficiency": 0.85,
        "mass_t": 544,
        "length_m": 25,
        "rotating_factor": 1.06,
        "resistance_permille": [1.3, 0.01, 0.0004],
        "traction": {"force_kn": 318, "power_kw": 3908},
        "brakes": {"service_ms2": 0.48, "emergency_ms2": 0.68, "build_up_s": 0, "regulated": True},
        "etcs": etcs | {"emergency_build_up_s": 1, "service_build_up_s": 1},
    }
    case = draft(line(1500, gradients=((0, 10), (1300, -40))), train, {"rail": "greasy"})
    outcome = debriefed(case, tmp_path).outcome
    assert (outcome.arrived, outcome.interventions) == (True, 0)


def test_a_receiver_that_never_has_a_fix_ends_its_run(tmp_path):
    case = draft(line(500), sensor="gnss", tunnels_km=[0, 0.1], rate_hz=20)
    assert not debriefed(case, tmp_path).outcome.arrived


@pytest.mark.parametrize(
    "change",
    [
        {"rail": "greasy"},
        {"real_train": {"mass_percent": 120, "head_wind_kmh": -40}},
        {"restriction": {"from_km": 0.5, "to_km": 0.7, "limit_kmh": 30}},
    ],
)
def test_a_change_at_time_zero_is_as_if_it_had_always_been_so(tmp_path, change):
    case = draft(line(1500), scenario={"events": [{"at_s": 0, **change}]})
    assert debriefed(case, tmp_path).outcome.arrived


def test_a_board_that_restarts_before_the_train_has_moved_is_found_again(tmp_path):
    case = draft(line(500), sensor="wheel", faults=["restart@2.5+3"], handle=[HELD_BACK])
    assert debriefed(case, tmp_path).outcome.arrived


def test_a_long_train_that_its_air_holds_on_a_descent_is_told_so(tmp_path):
    rows = line(512, limits=((0, 120), (425, 10), (435, 120)), gradients=((0, -13),))
    train = LONG_TRAIN | {"vehicles": [{"like": "u20c"}, {"like": "box-car", "count": 13}]}
    real = {"mass_percent": 90, "resistance_percent": 157, "head_wind_kmh": -38}
    scenario = {"rail": "greasy", "real_train": real}
    case = draft(rows, train, scenario, rate_hz=1, join_km=0.141, join_kmh=60)
    assert debriefed(case, tmp_path).outcome.interventions == 1


@pytest.mark.parametrize("seed", range(3))
def test_a_signal_that_clears_between_two_samples_of_one_read_replays_alike(tmp_path, seed):
    rows = line(1500)
    rows.insert(1, {"km": 0.7, "signal": "S1"})
    ahead = {"name": "X", "train": "allan350", "stops": ["A", "B"], "departure": "09:59:30"}
    calls = [{"station": "A", "departure": "10:00:00"}, {"station": "B"}]
    scenario = {"timetable": calls, "traffic": [ahead | {"priority": 1}]}
    case = draft(rows, scenario=scenario, faults=["split=0.5"], seed=seed)
    assert debriefed(case, tmp_path).outcome.arrived


def unit(force_kn, service):
    return {
        "top_speed_kmh": 60,
        "efficiency": 0.85,
        "mass_t": 100,
        "length_m": 25,
        "resistance_permille": [1.3, 0.01, 0.0004],
        "traction": {"force_kn": force_kn, "power_kw": 900},
        "brakes": {"service_ms2": service, "emergency_ms2": 1.2 * service, "build_up_s": 1},
    }


def test_the_emergency_brake_holds_a_train_whose_sensor_has_never_worked(tmp_path):
    handle = [{"from_s": 0, "to_s": 3, "at": 1, "emergency": True}]
    joins = {"join_km": 0.3, "join_kmh": 40, "faults": ["freeze@0.1+20"], "handle": handle}
    assert debriefed(draft(line(1500), sensor="wheel", **joins), tmp_path).outcome.arrived


def test_a_restart_is_seen_even_as_the_clock_is_about_to_wrap(tmp_path):
    faults, late = ["wrap", "restart@90.1+2.9"], {"from_s": 0, "to_s": 84, "at": -1}
    case = draft(line(1500), sensor="tachometer", faults=faults, handle=[late])
    assert debriefed(case, tmp_path).outcome.position_error > 100


@pytest.mark.parametrize("jump", [1080, 1100])
def test_readings_off_the_line_do_not_open_the_way_for_a_jump(tmp_path, jump):
    case = draft(line(3000), sensor="tachometer", rate_hz=1, faults=[f"jump=-{jump}@13+7"])
    assert debriefed(case, tmp_path).outcome.stop_error < 3


def test_a_train_that_rolls_back_under_full_power_is_told_that_it_has_stalled(tmp_path):
    heavy = {"events": [{"at_s": 10, "real_train": {"mass_percent": 130}}]}
    case = draft(line(400, gradients=((0, 35),)), unit(40, 0.7), heavy)
    witness, exercise = witnessed(case.loaded(tmp_path), tmp_path / "record.run")
    assert witness.breaches == []
    assert "will stall" in exercise.step().advice.alert


def test_power_is_kept_on_a_climb_that_the_brake_cannot_hold(tmp_path):
    rows = line(800, gradients=((0, 42), (200, 0)))
    case = draft(rows, unit(45, 0.41), {"rail": "wet"}, rate_hz=1)
    assert debriefed(case, tmp_path).outcome.arrived


def test_an_intervention_that_lasts_into_a_stop_is_charged_once(tmp_path):
    events = [{"at_km": 0.5, "rail": "greasy"}]
    handle = [{"from_s": 0, "to_s": 75, "at": 1}]
    case = draft(line(700, 2000), scenario={"events": events}, handle=handle)
    _witness, exercise = witnessed(case.loaded(tmp_path), tmp_path / "record.run")
    first, second = map(Driven, exercise.log.legs)
    assert second.log.was_braked
    assert second.interventions == []
    assert len(first.interventions) == exercise.debrief.outcome.interventions
