from dataclasses import replace

import pytest

from advisor import load_scenario, load_train, plan
from advisor.model.rail import GREASY, WET
from advisor.model.timetable import Timetable, Window
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.supervision.supervisor import Supervisor
from advisor.onboard.supervision.targets import Targets
from advisor.predict.route import Route
from tests.builders import make_line, make_scenario
from tests.support.plan_faults import fault_of, has_fallen_back
from tests.support.traps import crossed, planned
from tests.training.trainee import debrief


@pytest.mark.parametrize("first", [0, 100])
def test_traps_give_a_valid_plan_or_a_reason(first):
    outcomes = {planned(seed).partition(":")[0] for seed in range(first, first + 100)}
    assert outcomes == {"planned", "reason"}


def test_a_long_train_that_stalls_with_no_time_left_is_given_its_reason():
    line = make_line(8000, [(0, -15), (900, -7), (4000, 19)], [(0, 60), (1200, 30)], stops=[2700])
    scenario = make_scenario(line, "ore-104", margin=0.0, rail=WET)
    result = plan(scenario)
    assert (fault_of(scenario, result), has_fallen_back(result)) == ("", False)
    assert [problem.kind for problem in result.problems] == ["stall"]


def test_a_start_that_a_descent_carries_over_the_limit_is_told_of():
    line = make_line(6000, [(0, -45), (700, 0)], [(0, 80)])
    (problem,) = plan(make_scenario(line, "ore-44"), start_speed=20).problems
    assert (problem.kind, round(problem.position, -3)) == ("too_fast", 1000)


def test_a_freight_train_with_all_the_time_in_the_world_still_coasts():
    result = plan(make_scenario(make_line(38_000, limits=[(0, 80)]), "ore-44", margin=5))
    assert not result.notes
    assert "COAST" in [phase.regime for phase in result.phases]


@pytest.mark.parametrize("train", ["allan350", "u20c"])
def test_a_train_on_a_line_that_was_not_made_for_it(train):
    assert crossed(("saddle", train, True, "greasy")) == "driven"


def test_a_driver_told_early_to_brake_on_a_descent_keeps_the_limit():
    scenario = load_scenario("mountain-diesel").between("Fraga", "Fundo do Vale")
    outcome = debrief(replace(scenario, train=load_train("ute2240"), rail=GREASY)).outcome
    assert (outcome.arrived, outcome.overspeed) == (True, 0)


def test_supervision_credits_an_air_brake_that_is_already_on():
    def permitted(psi):
        route = Route(make_line(limits=[(0, 80), (5000, 20)]), load_train("ore-104"))
        supervisor = Supervisor(Targets(route))
        supervisor.reservoirs.note_reduction(psi)
        return supervisor.check(Estimate(0, 4300, 12)).permitted

    released, applied = permitted(0), permitted(18)
    assert applied > released + 0.5


def test_a_timed_train_that_cannot_start_is_told_so():
    scenario = make_scenario(make_line(gradients=[(0, 30)]), "ore-44")
    first, last = scenario.timetable.calls
    timetable = Timetable((first, replace(last, arrival=Window(900, 900))))
    assert [p.kind for p in plan(replace(scenario, timetable=timetable)).problems] == ["stall"]
