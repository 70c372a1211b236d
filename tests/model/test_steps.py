from advisor.model.steps import Steps


def test_a_value_holds_from_its_start_and_beyond_the_ends():
    assert list(Steps.of([0, 10], [1, 2]).at([-5, 0, 9.9, 10, 99])) == [1, 1, 1, 2, 2]


def test_empty_steps_are_dropped_and_equal_ones_joined():
    steps = Steps.of([0, 5, 5, 8, 10], [1, 9, 1, 1, 2])
    assert (list(steps.starts), list(steps.values)) == ([0, 10], [1, 2])


def test_mirroring_measures_from_the_far_end():
    steps = Steps.of([0, 10, 30], [1, 2, 3]).mirrored(100, sign=-1)
    assert (list(steps.starts), list(steps.values)) == ([0, 70, 90], [-3, -2, -1])
