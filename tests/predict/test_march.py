import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from advisor import Restriction, plan
from advisor.base.units import KMH
from advisor.model.rail import GREASY
from tests.builders import make_line, make_scenario, plain_train, regimes
from tests.predict.reference import Motion
from tests.strategies import lines, numbers, rails, trains


def march(*args, start_speed=0.0, end_speed=0.0, **changes):
    scenario = make_scenario(*args, margin=0.0, **changes)
    return plan(scenario, start_speed=start_speed, end_speed=end_speed)


def test_ute_2240_accelerates_as_its_table_says():
    run = march(make_line(20_000))
    assert regimes(run) == ["POWER", "HOLD", "BRAKE"]
    assert run.phases[0].end == pytest.approx(2636, rel=0.01)
    assert run.phases[0].end_time == pytest.approx(116.25, rel=0.01)
    assert run.phases[-1].end - run.phases[-1].start == pytest.approx(770, rel=0.01)


@given(numbers(1, 20_000), numbers(0.1, 1.2), numbers(0.2, 1.0), numbers(20, 160))
def test_closed_form(length, accelerate, brake, kmh):
    run = march(make_line(length, limits=[(0, kmh)]), plain_train(accelerate, brake))
    ramps = 1 / accelerate + 1 / brake
    peak = min(kmh * KMH, math.sqrt(2 * length / ramps))
    assert run.time == pytest.approx(length / peak + peak * ramps / 2, rel=1e-3)
    assert run.energy == pytest.approx(100e3 * peak**2 / 2, rel=1e-3)


@settings(max_examples=25)
@given(lines(), trains(), rails)
def test_power_agrees_with_solve_ivp(line, train, rail):
    run = march(line, train, rail=rail)
    end = run.phases[0].end
    motion = Motion(line, train, rail)
    seconds, _, speed, work = motion.run(motion.traction, 0.0, 0.0, until=lambda x, _: x - end)
    assert run.phases[0].end_time == pytest.approx(seconds, rel=1e-3)
    assert run.phases[0].end_speed == pytest.approx(speed, rel=1e-3)
    energy = np.interp(end, run.profile.position, run.profile.energy)
    assert energy == pytest.approx(work / train.efficiency, rel=1e-3)


def test_a_limit_holds_until_the_tail_has_cleared_it():
    line = make_line(limits=[(0, 40), (1000, 120)])
    run = march(line, plain_train(length=400))
    assert regimes(run) == ["POWER", "HOLD", "POWER", "HOLD", "BRAKE"]
    assert run.phases[2].start == pytest.approx(1400)


def test_a_restriction_of_one_metre_binds_the_whole_train():
    run = march(restrictions=(Restriction(5000, 5001, 30 * KMH),))
    slow = run.phases[3]
    assert (slow.regime, slow.start, slow.end) == (
        "HOLD",
        pytest.approx(5000),
        pytest.approx(5071.5),
    )
    assert run.phases[2].reason == "30 km/h restriction at km 5.0"
    assert slow.reason == "30 km/h restriction to km 5.0"


def test_a_stall_says_where_and_keeps_the_run_up_to_it():
    run = march(make_line(gradients=[(0, 0), (2000, 90)]), "udd450")
    (problem,) = run.problems
    assert problem.kind == "stall"
    assert 2000 < problem.position == pytest.approx(run.distance)
    assert "90‰" in problem.message


def test_a_start_on_too_steep_a_climb():
    run = march(make_line(gradients=[(0, 40)]), "udd450", rail=GREASY)
    assert [(p.kind, p.position) for p in run.problems] == [("stall", 0)]
    assert "greasy" in run.problems[0].message
    assert run.distance == 0


def test_a_descent_that_the_brake_cannot_hold_ends_the_plan_at_its_top():
    line = make_line(20_000, gradients=[(0, 0), (3000, -70), (15_000, 0)], limits=[(0, 60)])
    run = march(line, "utd600")
    (problem,) = run.problems
    assert problem.kind == "runaway"
    assert 3000 < run.distance < 3080
    assert run.phases[-1].end_speed == pytest.approx(0, abs=1e-3)


def test_a_short_steep_descent_is_entered_slowly_enough():
    line = make_line(gradients=[(0, 0), (3000, -70), (3500, 0)], limits=[(0, 60)])
    run = march(line, "utd600")
    assert not run.problems
    assert run.profile.speed.max() <= 60 * KMH + 1e-9
    assert run.profile.speed_at(np.array([3060.0]))[0] < 50 * KMH


def test_too_fast_to_stop_says_by_how_much():
    run = march(make_line(500), start_speed=120 * KMH)
    assert [p.kind for p in run.problems] == ["too_fast"]
    assert "overrun the stop at B by 267 m" in run.problems[0].message
    assert regimes(run) == ["BRAKE"]


def test_an_end_speed_out_of_reach():
    run = march(make_line(500), end_speed=120 * KMH)
    assert [p.kind for p in run.problems] == ["too_slow"]


def test_too_little_time_gives_the_march():
    scenario = make_scenario()
    run = plan(replace(scenario, running_time=100.0))
    assert [p.kind for p in run.problems] == ["late"]
    assert run.time == pytest.approx(run.min_time)
    assert f"{run.time - 100:.1f} s late at B" in run.problems[0].message
