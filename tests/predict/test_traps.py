import pytest

from advisor import plan
from benchmarks.sweep import crossed, planned
from tests.builders import make_line, make_scenario


@pytest.mark.parametrize("first", [0, 100])
def test_traps_give_a_valid_plan_or_a_reason(first):
    outcomes = {planned(seed).partition(":")[0] for seed in range(first, first + 100)}
    assert outcomes == {"planned", "reason"}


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
