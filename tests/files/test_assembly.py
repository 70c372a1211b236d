import pytest

from advisor.base.errors import InputError
from advisor.files import assemble
from advisor.model.posts import Direction
from advisor.model.rail import GREASY, WET


def names(scenario):
    return [call.name for call in scenario.timetable.calls]


def test_nothing_given_is_the_regional_scenario():
    scenario = assemble()
    assert (scenario.name, scenario.timetable.service) == ("regional", "R 4415")


def test_a_train_alone_runs_the_regional_scenario():
    scenario = assemble(train="udd450")
    assert (scenario.train.name, scenario.timetable) == ("UDD 450", assemble().timetable)


def test_a_line_alone_calls_everywhere_with_the_default_train(samples):
    scenario = assemble(line=str(samples / "line.csv"))
    assert names(scenario) == ["Alder", "Birch", "Cedar", "Damson"]
    assert (scenario.train.name, scenario.restrictions) == ("UTE 2240", ())


def test_another_line_drops_the_timetable_and_restrictions_only(samples):
    scenario = assemble(scenario=str(samples / "scenario_format1_inline.toml"), line="regional")
    assert (scenario.restrictions, scenario.timetable.start) == ((), 0)
    assert (scenario.train.name, scenario.rail, scenario.margin) == ("Sample unit", WET, 0.08)


def test_restrictions_and_rail_replace_those_of_the_scenario(samples):
    scenario = assemble(restrictions=str(samples / "restrictions.csv"), rail="greasy")
    assert ([r.from_post for r in scenario.restrictions], scenario.rail) == ([11e3, 17e3], GREASY)


def test_first_and_last_cut_the_run_either_way():
    assert names(assemble(last="castelo")) == ["Ribeira", "Vale Verde", "Castelo"]
    back = assemble(first="Castelo", last="Vale Verde")
    assert names(back) == ["Castelo", "Vale Verde"]
    assert back.line.posts.direction is Direction.DECREASING


def test_an_empty_option_is_not_taken_for_the_default():
    with pytest.raises(InputError, match="empty"):
        assemble(train="")
