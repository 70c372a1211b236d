import pytest

from advisor.base.errors import InputError
from advisor.model.scenario import Scenario
from advisor.model.timetable import Call, Timetable, Window

CALLS = (
    Call("Alder", 10_000, departure=Window(100, 100)),
    Call("Birch", 12_000, arrival=Window(250, 250), departure=Window(280, 280), dwell=30),
    Call("Cedar", 15_000, stops=False, arrival=Window(450, 470)),
    Call("Damson", 16_000, arrival=Window(550, 550)),
)


@pytest.fixture
def scenario(line, train):
    return Scenario("test", line, train, Timetable(CALLS, "T 1"))


def test_calling_everywhere_stops_at_each_post(line, train):
    calls = Scenario.calling_everywhere(line, train).timetable.calls
    assert calls == tuple(Call(call.name, call.post) for call in CALLS)


def test_a_part_between_timetabled_stops_keeps_its_times(scenario):
    assert scenario.between("Birch", None).timetable == Timetable(CALLS[1:], "T 1")


def test_a_part_that_ends_at_a_passing_point_loses_its_times(scenario):
    calls = scenario.between("Birch", "Cedar").timetable.calls
    assert calls == (Call("Birch", 12_000), Call("Cedar", 15_000))


def test_a_backward_part_turns_the_line(scenario):
    back = scenario.between("Cedar", "Alder")
    assert [back.position(call) for call in back.timetable.calls] == [1000, 4000, 6000]


def test_a_part_needs_two_stops(scenario):
    with pytest.raises(InputError, match="two different stops"):
        scenario.between(None, "Alder")


def test_untimed_keeps_the_stops_and_the_start(scenario):
    calls = scenario.untimed().timetable.calls
    assert calls == (CALLS[0], Call("Birch", 12_000), Call("Damson", 16_000))


def test_starting_on_the_way_keeps_the_stops_ahead(scenario):
    calls = scenario.starting_at(2500).timetable.calls
    assert calls == (Call("km 12.5", 12_500), Call("Damson", 16_000))
    with pytest.raises(InputError, match="not on the run"):
        scenario.starting_at(6000)
