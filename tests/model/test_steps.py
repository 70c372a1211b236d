import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.base.lookup import Graph
from advisor.base.steps import Steps


def test_a_value_holds_from_its_start_and_beyond_the_ends():
    assert list(Steps.of([0, 10], [1, 2]).at([-5, 0, 9.9, 10, 99])) == [1, 1, 1, 2, 2]


def test_empty_steps_are_dropped_and_equal_ones_joined():
    steps = Steps.of([0, 5, 5, 8, 10], [1, 9, 1, 1, 2])
    assert (list(steps.starts), list(steps.values)) == ([0, 10], [1, 2])


def test_mirroring_measures_from_the_far_end():
    steps = Steps.of([0, 10, 30], [1, 2, 3]).mirrored(100, sign=-1)
    assert (list(steps.starts), list(steps.values)) == ([0, 70, 90], [-3, -2, -1])


@given(st.sets(st.integers(0, 50), min_size=1), st.lists(st.integers(-10, 110), max_size=30))
def test_a_reading_does_not_depend_on_the_one_before(starts, half_metres):
    positions = [float(start) for start in sorted(starts)]
    values = [start**2 for start in positions]
    steps, graph = Steps.of(positions, values), Graph(positions, values)
    for position in (each / 2 for each in half_metres):
        assert steps.value_at(position) == steps.at(position)
        assert steps.least(position, position + 9) == steps.at(position)
        assert graph.at(position) == pytest.approx(np.interp(position, positions, values))
