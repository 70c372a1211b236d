"""How many tonnes a train's locomotives can haul over each section."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.base.units import GRAVITY
from advisor.model.freight import continuous_effort
from advisor.model.scenario import Scenario


class Rating(NamedTuple):
    start: str
    end: str
    ruling_grade: float
    """The steepest gradient, with its curve's resistance."""
    starting: float
    continuous: float
    """Trailing loads, in kilograms."""


def ratings(scenario: Scenario) -> Iterator[Rating]:
    """Between each two stations of the run. Resistance is taken at the continuous speed."""
    train, line, calls = scenario.train, scenario.line, scenario.timetable.calls
    wagons = [vehicle for vehicle in train.vehicles if not vehicle.traction]
    if not wagons:
        return
    speeds = np.linspace(0, train.top_speed, 1000)
    efforts = train.traction(speeds, scenario.rail)
    continuous = min(continuous_effort(train), float(efforts[0]))
    speed = float(speeds[efforts >= continuous].max())
    trailing, drag = sum(w.mass for w in wagons), sum(w.resistance.at(speed) for w in wagons)
    first, last = scenario.position(calls[0]) - 1, scenario.position(calls[-1]) + 1
    for start, end in pairwise(stop for stop in line.stops if first < stop.position < last):
        under = slice(
            line.grade.index_at(start.position), line.grade.index_at(end.position - 1) + 1
        )
        grade = max(float(line.grade.values[under].max()), 0.0)
        own = train.resistance.at(speed) - drag + (train.mass - trailing) * GRAVITY * grade
        each = max(drag / trailing + GRAVITY * grade, 1e-6)
        loads = (max(effort - own, 0.0) / each for effort in (float(efforts[0]), continuous))
        yield Rating(start.name, end.name, grade, *loads)
