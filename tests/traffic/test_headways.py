from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.model.scenario import OtherTrain
from advisor.model.signalling import Signal, Signalling
from advisor.model.timetable import Window
from advisor.traffic.dispatch import Dispatcher, movements_of
from advisor.traffic.headways import (
    Stairs,
    arrival_interval,
    departure_interval,
    overtaking_window,
    shared_blocks,
)
from tests.builders import make_line, make_scenario, plain_train

FAST_MIN, SLOW_MIN, OWN_INTERVALS = (12, 6, 7, 4, 8), (22, 11, 12, 8, 12), (16, 10, 10, 9, 10)
LINE = replace(
    make_line(20_000, limits=[(0, 108)]),
    signals=tuple(Signal("", x, 1200) for x in range(4000, 20_000, 2000)),
)


def stairs(running, blocking):
    passes = np.cumsum([0.0, *running])
    return Stairs(passes[:-1], passes[:-1] + blocking, passes)


SLOW, FAST = stairs(SLOW_MIN, OWN_INTERVALS), stairs(FAST_MIN, (5, 4, 4, 3, 4))


def test_the_table_from_a_to_f():
    table = [[departure_interval(SLOW, FAST, a, b) for b in range(a + 1, 6)] for a in range(5)]
    assert table == [[16, 20, 25, 29, 34], [10, 15, 19, 24], [10, 14, 19], [9, 14], [10]]
    assert arrival_interval(SLOW, FAST, 0, 5) == 34 - (sum(SLOW_MIN) - sum(FAST_MIN))


def test_blocking_time_at_a_steady_speed_is_the_formula():
    (train,) = movements_of(make_scenario(LINE, plain_train(length=200)))
    setting, sighting, overlap = Signalling()
    expected = (200 + 1200 + 2000 + overlap) / 30 + sighting + setting
    assert (train.ends - train.starts)[2:-2] == pytest.approx(expected, abs=0.01)


def test_a_train_at_the_least_headway_is_unchecked_and_one_sooner_is_held():
    run = make_scenario(LINE, "allan350", priority=1)

    def followed_after(seconds):
        first, last = run.timetable.calls
        times = replace(run.timetable, calls=(replace(first, departure=Window(seconds)), last))
        return replace(run, traffic=(OtherTrain("fast", plain_train(), times),))

    slow, fast = movements_of(followed_after(0))
    blocks = shared_blocks(slow, fast)
    least = departure_interval(Stairs.of(slow, blocks), Stairs.of(fast, blocks))
    assert not Dispatcher(followed_after(least + 0.1)).movements[1].holds
    assert Dispatcher(followed_after(least - 1)).movements[1].holds


@given(st.integers(16, 40), st.integers(0, 4), st.integers(0, 2))
def test_the_overtaking_window_is_what_a_train_graph_leaves_free(every, more, passed):
    withdrawn = passed + more
    # The paths that slow trains use before and after the loop, which lies between C and D.
    before = [*range(-9, 1), *range(withdrawn + 1, 20)]
    after = [*range(-9, 1 - passed), *range(withdrawn - passed + 1, 20)]

    def fits(shift):
        for block, paths in enumerate([before] * 2 + [after] * 3):
            last_ahead = 0 if paths is before else -passed
            for path in paths:
                ahead = SLOW.ends[block] + path * every <= FAST.starts[block] + shift
                behind = FAST.ends[block] + shift <= SLOW.starts[block] + path * every
                if not (ahead if path <= last_ahead else behind):
                    return False
        return True

    free = [shift for shift in range(-50, 300) if fits(shift)]
    window = overtaking_window(SLOW, FAST, slice(2, 2), every, withdrawn, passed)
    assert max(window, -1) == len(free) - 1
