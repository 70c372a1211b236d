"""Long trains on steep lines, driven by a person's hands against the plant."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pytest

from advisor import Advisor, load_scenario, plan
from advisor.base.steps import Steps
from advisor.base.units import GRAVITY, KMH
from advisor.files import load_train
from advisor.kernels.lever_forces import LongState
from advisor.model.line import Restriction
from advisor.model.loading import Loading
from advisor.model.rail import GREASY, WET
from advisor.model.regime import Regime
from advisor.model.train import Energy
from advisor.onboard.advice import Sample
from advisor.predict.long_train.lever_forces import lever_forces_of
from advisor.predict.route import Route
from tests.builders import make_line, make_scenario
from tests.support import hills
from tests.support.air_brake import by_formula


def driven(scenario):
    moments = []
    trial = hills.drive(Advisor(scenario), 0, moments)
    assert trial.failures == []
    assert abs(trial.outcome.lateness) <= 30
    assert trial.rolled_back < 1
    return moments


@pytest.fixture(scope="module")
def descent():
    return driven(load_scenario("lesson-9-descent"))


@pytest.mark.parametrize("seed", range(7, 11))
def test_a_sample_of_the_sweep(seed):
    driven(hills.case(seed))


def test_a_refusal_is_borne_out_by_the_plant():
    line = make_line(5644, [(0, 9.244), (2427, 0.065), (4514, 2.698)], [(0, 40)])
    scenario = make_scenario(line, "ore-104")
    (problem,) = Advisor(scenario).problems
    assert problem.kind == "stall"
    assert hills.is_borne_out(scenario, problem)
    assert plan(scenario).problems == (problem,)
    assert not hills.is_borne_out(make_scenario(make_line(4443, [(0, -6)]), "ore-44"), problem)


def test_a_descent_takes_one_light_reduction_and_the_dynamic_brake_trims(descent):
    on_it = [m for m in descent if 600 < m.truth.position < 3700]
    reductions = [psi for psi, _ in groupby(m.advice.levers.reduction_psi for m in on_it)]
    assert reductions[0] == 0 < reductions[1] <= reductions[-1] <= 12
    assert 0 not in reductions[1:]
    held = [m for m in on_it if m.advice.levers.reduction_psi]
    assert held[0].truth.speed < 37 * KMH
    assert len({m.advice.levers.notch for m in held}) >= 3
    assert all(34 < m.truth.speed / KMH < 40 for m in held)


def test_each_reason_fits_its_instruction(descent):
    reasons = {regime: set() for regime in Regime}
    for moment in descent:
        reasons[moment.advice.now.regime].add(moment.advice.now.reason)
        assert moment.advice.handle == moment.advice.levers.handle
    assert reasons[Regime.COAST] == {"16‰ descent at km 0.6"}
    assert reasons[Regime.HOLD] == {"40 km/h limit, on a descent"}
    assert reasons[Regime.BRAKE] == {"stop at Várzea"}


def test_the_stopping_prediction_closes_on_the_mark(descent):
    assert all(m.advice.overshoot is None for m in descent if m.advice.now.regime != "BRAKE")
    end = descent[-1].truth.position
    braking = [(end - m.truth.position, m.advice.overshoot) for m in descent if m.advice.overshoot]
    assert braking[0][1] < -50, "the descent's air would stop it short, under this dynamic brake"
    assert max(abs(overshoot) for left, overshoot in braking if left < 30) < 10


@pytest.mark.parametrize("length", [2500, 6000])
def test_a_start_on_a_steep_descent_waits_for_its_time_and_keeps_the_air_on_to_the_stop(length):
    moments = driven(make_scenario(make_line(length, [(0, -26)], [(0, 40)]), "ore-44"))
    assert max(m.truth.speed for m in moments if m.truth.time <= 0) < 0.05
    reductions = [m.advice.levers.reduction_psi for m in moments if m.truth.time > 0]
    assert all(a <= b for a, b in pairwise(reductions))


def test_air_that_was_set_for_a_steep_descent_does_not_stop_the_train_where_it_eases():
    gradients, limits = [(0, -23.701), (2446.1, -12.699)], [(0, 80), (3186.9, 40), (3738.7, 80)]
    line = make_line(4340, gradients, limits)
    driven(make_scenario(line, by_formula(load_train("ore-104"))))
    driven(make_scenario(line, "ore-44"))


def test_a_descent_on_which_a_long_pipe_could_not_recharge_is_refused():
    scenario = make_scenario(make_line(4000, [(0, -20)], [(0, 40)], stops=[2000]), "grain-80")
    (problem,) = Advisor(scenario).problems
    assert "cannot recharge in time" in problem.message
    assert hills.is_borne_out(scenario, problem)
    assert not Advisor(replace(scenario, train=by_formula(scenario.train))).problems


@pytest.mark.parametrize(("level", "releases"), [(300, False), (3000, True)])
def test_the_air_is_released_between_two_descents_only_if_it_can_recharge(level, releases):
    gradients = [(0, -2), (500, -11), (3000, -4), (3000 + level, -11), (5500 + level, 0)]
    moments = driven(make_scenario(make_line(7500 + level, gradients, [(0, 40)]), "grain-80"))
    running = [m for m in moments if m.long_train and 500 < m.truth.position < 5500 + level]
    applications = [
        before.long_train.tail_psi
        for before, after in pairwise(running)
        if after.long_train.reduction_psi > before.long_train.reduction_psi == 0
    ]
    assert len(applications) == 1 + releases
    assert all(tail > 90 - hills.RECHARGED_PSI for tail in applications[1:])


def test_time_is_kept_where_the_air_is_released_and_set_again():
    scenario = hills.case(6316)
    scenario, moments = replace(scenario, train=by_formula(scenario.train)), []
    trial = hills.drive(Advisor(scenario), 6316, moments)
    moves = [is_on for is_on, _ in groupby(m.advice.levers.reduction_psi > 0 for m in moments)]
    assert moves.count(False) >= 2
    assert trial.failures == []
    assert abs(trial.outcome.lateness) <= 30


def test_the_force_that_the_air_really_gives_is_learned_before_the_stop():
    line = make_line(1500, [(0, -13)], [(0, 40)])
    scenario = make_scenario(line, "grain-80", real_train=Loading(mass=1.1))
    trial = hills.drive(Advisor(scenario), 0)
    assert trial.failures == []
    assert trial.outcome.stop_error < 6


def test_the_notches_keep_their_pace_when_reports_do_not_fall_on_whole_seconds(descent):
    steps = [b for a, b in pairwise(descent) if b.advice.levers.notch == a.advice.levers.notch - 1]
    gaps = [b.truth.time - a.truth.time for a, b in pairwise(steps)]
    assert np.median([gap for gap in gaps if gap < 3]) == pytest.approx(2, abs=0.1)


def test_the_locomotives_brakes_share_their_grip():
    route = Route.of(make_scenario(make_line(1000), "grain-80", rail=GREASY))
    forces, speed = lever_forces_of(route), 2.0
    braking = -LongState(forces, 0.0, speed, 0.0, 12).effort(forces) * route.train.inertia
    weight = GRAVITY * sum(vehicle.driven_mass for vehicle in route.train.vehicles)
    assert braking == pytest.approx(GREASY.adhesion_at(np.array([speed]))[0] * weight, rel=0.01)


@pytest.mark.parametrize("has_pipe", [False, True])
def test_a_new_restriction_just_beyond_the_braking_distance_is_met(has_pipe):
    line, train = make_line(4750, [(0, -5), (425, -10)], [(0, 80)]), load_train("gbmx-83")
    advisor = Advisor(make_scenario(line, train if has_pipe else by_formula(train), rail=GREASY))

    class Dispatcher(list):
        def append(self, moment):
            if moment.truth.position > 1990 and not advisor.scenario.restrictions:
                advisor.restrict(Restriction(3640, 3920, 20 * KMH))

    # A pipe needs its whole brake for that, which stops the train and is not back by the mark.
    costs = {"stand", "off the mark"} if has_pipe else set()
    assert set(hills.drive(advisor, 0, Dispatcher()).failures) <= costs
    assert advisor.scenario.restrictions


@pytest.mark.parametrize(("train", "permille"), [("gbmx-80", -26), ("ore-52", -25.8)])
def test_a_descent_that_the_air_may_not_hold_is_refused(train, permille):
    line = make_line(670, [(0, permille)], [(0, 40)])
    (problem,) = Advisor(make_scenario(line, train, rail=WET)).problems
    assert (problem.kind, "cannot be sure to stop" in problem.message) == ("runaway", True)


STEEP_CLIMB = make_line(
    5876,
    [(0, 8.293), (883.8, -12.231), (3077.9, 4.054), (3770, 11.635), (5238.2, 1.76)],
    [(0, 80), (1803.7, 20), (2589.8, 80)],
)
DOUBTFUL_START = make_line(
    6757,
    [(0, 9.215), (992.7, 2.197), (2453.6, -21.143), (4103.2, -13.637), (4774.6, -16.285)],
    [(0, 40), (5262.2, 20), (5731.4, 40)],
)


@pytest.mark.parametrize(
    ("line", "train", "is_sure"),
    [(STEEP_CLIMB, "ore-104", True), (DOUBTFUL_START, "ore-52", False)],
)
def test_a_stall_is_stated_as_sure_only_if_the_plant_cannot_keep_moving(line, train, is_sure):
    scenario = make_scenario(line, train)
    (problem,) = plan(scenario).problems
    assert hills.is_borne_out(scenario, problem) is is_sure
    assert ("the train stalls" in problem.message) is is_sure
    assert ("reserve is too small to be sure" in problem.message) is not is_sure


def test_the_motors_are_still_hot_after_a_short_stop_on_a_climb():
    gradients = [(0, 9.629), (2006.4, -6.358), (2910.3, -9.494)]
    line = make_line(4166, gradients, [(0, 60), (3029.6, 30), (3409.9, 60)], stops=[1660])
    scenario = make_scenario(line, "ore-44")
    for (problem,) in (plan(scenario).problems, Advisor(scenario).problems):
        assert "short-time rating" in problem.message
        assert problem.position > scenario.line.stops[1].position


def test_a_start_on_a_climb_keeps_time_and_does_not_roll_back():
    driven(make_scenario(make_line(1000, [(0, 6)], [(0, 60)]), "ore-44"))


def test_power_is_stepped_down_for_a_neutral_section_and_a_tunnel_is_allowed_for():
    train = replace(load_train("ore-44"), energy=Energy.ELECTRIC)
    line = make_line(4000, [(0, 1)], [(0, 60)])
    line = replace(line, neutral=Steps.of([0, 1200, 1400], [0, 1, 0]))
    moments = driven(make_scenario(line, train))
    assert max(m.handle for m in moments if 900 < m.truth.position < 1000) == 1
    inside = [m for m in moments if 1200 < m.truth.position < 1400]
    assert {m.handle for m in inside} == {0}
    assert inside[0].advice.now.reason == "neutral section at km 1.2"
    tunnel = replace(line, tunnel_factor=Steps.constant(4.0))
    assert plan(make_scenario(tunnel, train)).min_time > plan(make_scenario(line, train)).min_time


def test_the_plan_lowers_its_speed_for_a_descent_and_says_why():
    line = make_line(9000, [(0, 0), (500, -26), (7000, 0)], [(0, 80)])
    result = plan(make_scenario(line, "ore-44", margin=0.0))
    assert not result.problems
    assert "for a descent of 26‰" in result.notes[0]
    assert result.profile.speed_at([3000, 5000]).max() < 60 * KMH
    assert any("most that the brakes can hold" in phase.reason for phase in result.phases)


@pytest.mark.parametrize(
    ("permille", "kind", "words"),
    [(-32, "runaway", "no safe way down"), (10, "stall", "short-time rating")],
)
def test_what_cannot_be_driven_is_refused_before_departure(permille, kind, words):
    scenario = make_scenario(make_line(13_000, [(0, 0), (2000, permille), (12_000, 0)]), "ore-44")
    assert [p.kind for p in plan(scenario).problems] == [kind]
    (problem,) = Advisor(scenario).problems
    assert (problem.kind, words in problem.message) == (kind, True)


def test_no_notch_is_advised_that_could_part_the_train():
    train = load_train("ore-44")
    weak = replace(train, couplers=train.couplers._replace(strength=550e3))
    (problem,) = plan(make_scenario(make_line(2000, [(0, 6)]), weak)).problems
    assert "strength of its couplers" in problem.message


@pytest.mark.parametrize(("has_pipe", "waits"), [(False, (10, 40, 300)), (True, (10, 130, 600))])
def test_supervision_counts_on_the_charge_that_the_reservoirs_have(has_pipe, waits):
    train = load_train("ore-44") if has_pipe else by_formula(load_train("ore-44"))
    limit = Restriction(5000, 5200, 20 * KMH)
    scenario = make_scenario(make_line(9000, limits=[(0, 60)]), train, restrictions=(limit,))

    def permitted(seconds_since_release):
        advisor = Advisor(scenario)
        for time, psi in ((0, 26), (1, 0), (1 + seconds_since_release, 0)):
            advisor.note_reduction(psi)
            advice = advisor.advise(Sample(300 + time, 4600, 0.0))
        return advice.permitted

    spent, recharging, charged = map(permitted, waits)
    assert spent < recharging < charged
    # Much of a pipe's distance is its delay, which spent reservoirs do not lengthen.
    assert spent < (0.93 if has_pipe else 0.9) * charged


@pytest.mark.parametrize("seed", [7110, 7170])
def test_a_stop_that_may_leave_too_little_air_for_the_descent_beyond_it_is_refused(seed):
    (problem,) = Advisor(hills.case(seed)).problems
    assert problem.kind == "runaway"
