import re

import pytest

from tests.builders import make_line, make_scenario
from tests.cab.driving import LARGE, SMALL, driving, synchronous
from tests.training.trainee import drive, exercise_of


@pytest.mark.parametrize("size", [SMALL, LARGE])
@synchronous
async def test_an_application_is_seen_to_travel_from_the_front_to_the_tail(size):
    scenario = make_scenario(make_line(4000), "ore-104")
    exercise = exercise_of(scenario, lambda time, *_: -1.0 if time > 200 else None)
    drive(exercise, until=204)
    async with driving(exercise, size) as cab:
        await cab.shows("cylinders")
        (strip,) = re.findall(r"cylinders +(\S+)▶", cab.text)
        assert ("fuel" in cab.text) == (size == LARGE)
    levels = ["·▁▂▃▄▅▆▇█".index(block) for block in strip]
    assert levels == sorted(levels)
    assert levels[0] == 0 < levels[-1]
