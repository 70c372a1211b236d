import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from advisor import InputError, plan
from advisor.base.steps import Steps
from advisor.base.units import KMH
from advisor.model.timetable import Call, Timetable, Window
from advisor.predict import leg
from tests.builders import make_line, make_scenario, plain_train, regimes
from tests.predict.reference import Motion
from tests.strategies import numbers, scenarios
from tests.support.drivability import measure
from tests.support.synthetic import random_scenario


def drawn(run):
    return np.maximum(np.diff(run.profile.energy), 0).sum()


@given(scenarios(), st.booleans())
def test_no_plan_exceeds_a_limit_anywhere_under_the_train(scenario, ideal):
    run = plan(scenario, ideal=ideal)
    assert not run.problems
    limits, train = scenario.line.restricted(scenario.restrictions), scenario.train
    ends = [*limits.starts[1:], np.inf]
    for start, end, limit in zip(limits.starts, ends, limits.values, strict=True):
        last = min(end + train.length, scenario.line.length)
        inside = run.profile.position[
            (run.profile.position > start) & (run.profile.position < last)
        ]
        speeds = run.profile.speed_at(np.array([min(start, last), *inside, last]))
        assert start > last or speeds.max() <= min(limit, train.top_speed) + 1e-3


@given(scenarios(), st.booleans())
def test_phases_tile_the_run_and_keep_its_time(scenario, ideal):
    run = plan(scenario, ideal=ideal)
    assert -1 <= run.time - run.min_time * (1 + scenario.margin) <= 0.1
    assert (run.phases[0].start, run.phases[0].start_time) == (0, 0)
    assert (run.phases[-1].end, run.phases[-1].end_time) == (scenario.line.length, run.time)
    assert run.phases[-1].end_speed == pytest.approx(0, abs=1e-3)
    for before, after in pairwise(run.phases):
        assert before.regime != after.regime
        assert (before.end, before.end_time) == (after.start, after.start_time)
    assert all(phase.reason for phase in run.phases)


@given(scenarios(), st.booleans())
def test_the_train_has_the_force_that_the_plan_needs(scenario, ideal):
    profile, train = plan(scenario, ideal=ideal).profile, scenario.train
    motion = Motion(scenario.line, train, scenario.rail)
    for (x0, v0), (x1, v1) in pairwise(zip(profile.position, profile.speed, strict=True)):
        if x1 - x0 > 1:
            x, v = (x0 + x1) / 2, (v0 + v1) / 2
            force = train.inertia * (v1**2 - v0**2) / (2 * (x1 - x0))
            force += train.resistance.at(v) + motion.pull(x)
            slack = 0.02 * train.inertia
            assert motion.brake(x, v) - slack <= force <= motion.traction(x, v) * 1.03 + slack


@given(scenarios(), st.lists(numbers(0, 1), min_size=1, max_size=5))
def test_splitting_a_section_changes_nothing(scenario, cuts):
    def split(steps):
        starts = np.union1d(steps.starts, np.array(cuts) * scenario.line.length)
        return Steps(starts, steps.at(starts))

    line = scenario.line
    parts = {name: split(getattr(line, name)) for name in ("gradient", "curvature", "limit")}
    whole, cut = plan(scenario), plan(replace(scenario, line=replace(line, **parts)))
    assert (cut.time, cut.energy) == (whole.time, whole.energy)
    assert [phase[:7] for phase in cut.phases] == [phase[:7] for phase in whole.phases]


@given(scenarios(), numbers(0.005, 0.2))
def test_more_time_never_costs_more_energy(scenario, more):
    sooner = plan(scenario, ideal=True)
    later = plan(replace(scenario, margin=scenario.margin + more), ideal=True)
    assert later.energy <= sooner.energy + 1e-3 * max(drawn(sooner), abs(sooner.energy))


@pytest.mark.parametrize("seconds", [480, 550, 800])
def test_the_optimum_with_constant_drag_has_its_closed_form(seconds):
    """Power, hold, coast, brake. The energy is the drag's work plus what the brake wastes."""
    push, stop, drag, length, top = 0.5, 0.6, 0.03, 10_000, 90 * KMH
    train = plain_train(push + drag, stop, drag=(drag, 0, 0))

    def time_error(peak, braking):
        ramps = peak**2 / (2 * push) + (peak**2 - braking**2) / (2 * drag) + braking**2 / (2 * stop)
        time = peak / push + (peak - braking) / drag + braking / stop + (length - ramps) / peak
        return abs(time - seconds) + 1e3 * max(ramps - length, 0)

    def least_braking(peak):
        found = minimize_scalar(lambda v: time_error(peak, v), bounds=(0, peak), method="bounded")
        return found.x if found.fun < 0.01 else np.inf

    braking = min(least_braking(peak) for peak in np.linspace(10, top, 400))
    energy = 100e3 * (drag * length + (stop - drag) * braking**2 / (2 * stop))
    scenario = make_scenario(make_line(length, limits=[(0, 90)]), train, running_time=seconds)
    assert plan(scenario, ideal=True).energy == pytest.approx(energy, rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_a_grid_ten_times_finer_finds_nothing_better(seed, monkeypatch):
    scenario = random_scenario(seed)
    coarse = plan(scenario, ideal=True)
    monkeypatch.setattr(leg, "CELL_TIME", leg.CELL_TIME / 10)
    monkeypatch.setattr(leg, "FEWEST_CELLS", leg.FEWEST_CELLS * 10)
    assert coarse.energy <= plan(scenario, ideal=True).energy + 0.003 * drawn(coarse)


def test_drivable_plans_are_cheap_simple_and_on_steps():
    results = [measure(random_scenario(seed)) for seed in range(100)]
    assert max(result.excess for result in results) <= 0.02
    assert np.mean([result.excess for result in results]) <= 0.005
    assert sum(r.unforced for r in results) <= 0.003 * sum(r.phases for r in results)
    assert not any(result.off_step or result.fell_back for result in results)


def test_a_level_run_powers_holds_coasts_and_brakes():
    run = plan(make_scenario(make_line(30_000), "udd450", margin=0.3))
    assert regimes(run) == ["POWER", "HOLD", "COAST", "BRAKE"]
    assert run.phases[1].end_speed / KMH / 5 == pytest.approx(
        round(run.phases[1].end_speed / KMH / 5)
    )
    assert [phase.reason for phase in run.phases[2:]] == ["stop at B", "stop at B"]


def test_an_electric_train_brakes_electrically_first():
    brake = plan(make_scenario(margin=0.1)).phases[-1]
    assert brake.start < brake.electric_until < brake.end


@pytest.mark.parametrize("margin", [1e-5, 1e-3, 1.0, 5.0, 20.0])
@pytest.mark.parametrize("gradient", [0, -12])
def test_margins_near_zero_and_huge(margin, gradient):
    run = plan(make_scenario(make_line(gradients=[(0, gradient)]), "allan350", margin=margin))
    assert not run.problems
    assert -1 <= run.time - run.min_time * (1 + margin) <= 0.1


def test_from_any_position_and_speed_to_any_speed():
    run = plan(
        make_scenario(margin=0.2), start_position=3000, start_speed=100 * KMH, end_speed=90 * KMH
    )
    assert (run.distance, run.problems) == (pytest.approx(7000), ())
    assert run.phases[0].start_speed == pytest.approx(100 * KMH)
    assert run.phases[-1].end_speed == pytest.approx(90 * KMH, abs=0.01)
    assert run.time == pytest.approx(1.2 * run.min_time, abs=1)


def test_a_smaller_brake_share_brakes_earlier():
    scenario = make_scenario(train=plain_train(brake=0.8), margin=0.0)
    whole, half = (plan(scenario, brake_share=share).phases[-1] for share in (1, 0.5))
    assert half.end - half.start == pytest.approx(2 * (whole.end - whole.start))


def test_one_running_time_is_shared_better_than_in_proportion():
    scenario = make_scenario(
        make_line(20_000, [(0, 0), (10_000, -12)], stops=[10_000]), "udd450", margin=0.1
    )
    in_proportion = plan(scenario, ideal=True)
    shared = plan(replace(scenario, running_time=in_proportion.time), ideal=True)
    assert shared.time == pytest.approx(in_proportion.time, abs=0.1)
    assert shared.energy < 0.999 * in_proportion.energy


def timed(*calls):
    return make_scenario(make_line(15_000), timetable=Timetable((Call("A", 0), *calls)))


@pytest.mark.parametrize("window", [Window(-np.inf, 255), Window(330, np.inf), Window(300, 300)])
def test_a_passing_window_is_kept(window):
    free = plan(timed(Call("B", 15_000, arrival=Window(650, 650))))
    assert abs(window.miss(free.profile.time_at(np.array([7000.0]))[0])) > 5
    run = plan(timed(Call("P", 7000, False, window), Call("B", 15_000, arrival=Window(650, 650))))
    assert abs(window.miss(run.profile.time_at(np.array([7000.0]))[0])) <= 0.5
    assert run.time == pytest.approx(650, abs=1)
    assert not run.problems
    assert run.energy > free.energy


def test_a_passing_time_out_of_reach_is_reported():
    run = plan(timed(Call("P", 7000, False, Window(0, 200)), Call("B", 15_000)))
    assert [(p.kind, p.position) for p in run.problems] == [("late", 7000)]


def test_the_train_stands_for_its_dwell_and_until_its_departure():
    stop = Call("M", 7000, arrival=Window(300, 330), departure=Window(400, 400), dwell=30)
    run = plan(timed(stop, Call("B", 15_000, arrival=Window(780, 780))))
    (stand,) = (phase for phase in run.phases if phase.regime == "STAND")
    assert (stand.start_time, stand.end_time) == (pytest.approx(330, abs=1), 400)


def test_a_late_leg_is_recovered_on_the_next():
    stop = Call("M", 7000, arrival=Window(250, 250), departure=Window(280, 280), dwell=30)
    run = plan(timed(stop, Call("B", 15_000, arrival=Window(700, 700))))
    assert [(p.kind, p.position) for p in run.problems] == [("late", 7000)]
    assert run.time == pytest.approx(700, abs=1)


def test_a_failed_solver_falls_back_to_one_speed_and_says_so(monkeypatch):
    monkeypatch.setattr(leg.Refinement, "solve", lambda _: None)
    run = plan(make_scenario(margin=0.2))
    assert regimes(run) == ["POWER", "HOLD", "BRAKE"]
    assert run.time == pytest.approx(1.2 * run.min_time, abs=0.1)
    assert "holds one speed" in run.notes[0]


@pytest.mark.parametrize(
    "request_",
    [{"brake_share": 0}, {"start_speed": np.nan}, {"end_speed": -1}, {"start_position": 1e6}],
)
def test_bad_requests_are_refused(request_):
    with pytest.raises(InputError):
        plan(make_scenario(), **request_)


def test_the_first_plan_imports_nothing():
    """An import would be timed with it, and would hold up the cab's first advice."""
    code = """
import sys
from advisor import Advisor, load_scenario, plan
scenario, before = load_scenario("regional"), set(sys.modules)
plan(scenario), Advisor(scenario)
print(*set(sys.modules) - before, *{"numpy.ma"} & before)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.split() == []


def test_a_limit_that_rises_twice_is_named_by_the_one_that_allows_the_speed():
    line = make_line(6000, limits=[(0, 40), (1000, 60), (1050, 120)])
    phases = plan(make_scenario(line, margin=0)).phases
    (rising,) = (phase for phase in phases if "rises" in phase.reason)
    assert (rising.end_speed > 60 * KMH, rising.reason) == (True, "limit rises to 120 km/h")
