from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from advisor.files import load_scenario, load_train
from advisor.model.scenario import OtherTrain
from advisor.model.signalling import Loop, Signal
from advisor.model.timetable import Call, Timetable, Window
from advisor.traffic.dispatch import Dispatcher, movements_of
from tests.builders import make_line, make_scenario
from tests.traffic.crowding import crowded


def occupations(movement):
    """From the run alone: each track, from when the front enters until the tail has left."""
    line, profile = movement.run.line, movement.profile
    edges = [0, *(signal.position for signal in line.boundaries), line.length]
    first, last = profile.position[[0, -1]]
    for index, (entry, exit_) in enumerate(
        e for e in pairwise(edges) if e[0] < last and e[1] > first
    ):
        times = profile.time_at(np.clip([entry, exit_ + movement.run.train.length], first, last))
        yield (round(line.posts.post((entry + exit_) / 2)), index in movement.sidings), times


def assert_no_track_is_shared(movements):
    for one, other in combinations([dict(occupations(m)) for m in movements], 2):
        for track in one.keys() & other.keys():
            assert one[track][1] <= other[track][0] or other[track][1] <= one[track][0]


@given(st.integers(0, 10**6))
def test_no_block_is_shared_every_train_arrives_and_none_waits_in_too_short_a_loop(seed):
    movements = Dispatcher(crowded(seed)).movements
    assert_no_track_is_shared(movements)
    for movement in movements:
        run = movement.run
        assert movement.profile.position[-1] == run.position(run.timetable.calls[-1])
        waited_in = [movement.steps[i - 1].loop for i in movement.holds if i]
        waited_in += [movement.steps[i].loop for i in movement.sidings]
        assert all(loop.end - loop.start > run.train.length for loop in waited_in if loop)


@given(st.integers(0, 10**6), st.floats(1, 3000))
def test_the_order_holds_however_late_the_driven_train_is(seed, delay):
    dispatcher = Dispatcher(crowded(seed))
    dispatcher.own.ends += delay
    dispatcher.retime(-1000)
    assert_no_track_is_shared(dispatcher.movements[1:])
    for bookings in dispatcher.orders.values():
        for ahead, behind in pairwise(bookings):
            assert behind.movement is dispatcher.own or behind.start > ahead.end - 0.01


def test_priority_decides_who_waits_at_a_meet():
    scenario = load_scenario("single-track")
    own, express, _freight = Dispatcher(scenario).movements
    assert (bool(own.holds), bool(own.sidings), bool(express.holds)) == (True, True, False)
    own, express, _freight = Dispatcher(replace(scenario, priority=9)).movements
    assert (bool(own.holds), bool(express.holds)) == (False, True)


def test_an_express_overtakes_in_a_loop():
    line = replace(
        make_line(30_000),
        loops=(Loop("", 14_000, 15_000, 10.0),),
        signals=tuple(Signal("", x) for x in (3000, 7000, 11_000, 19_000, 24_000)),
    )
    times = Timetable((Call("A", 0, departure=Window(720)), Call("B", 30_000)))
    slow = replace(load_train("udd450"), top_speed=15.0)
    scenario = make_scenario(line, slow, traffic=(OtherTrain("", load_train("ute2240"), times, 1),))
    slow, fast = Dispatcher(scenario).movements
    assert slow.profile.time[0] == 0
    assert (
        slow.profile.time[-1] > fast.profile.time[-1] == movements_of(scenario)[1].profile.time[-1]
    )
    assert [slow.steps[i].loop for i in slow.sidings] == list(line.loops)
