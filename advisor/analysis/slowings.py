"""The places where every ride slows down, which are taken for limits that the line lacks.

A line that was imported or guessed misses points, curves and works. An optimum that runs through
them saves energy that no driver could. So wherever even the fastest ride is well under both the
limit and the speed that the rides reach elsewhere, the optimum may run no faster than that ride.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from advisor.base.steps import Steps
from advisor.base.stretches import stretches
from advisor.base.units import KMH, Floats
from advisor.predict.result import Profile
from advisor.predict.route import Route

SPEED_CELL = 25.0
"""Metres of line for which the highest speed is kept."""
WELL_UNDER = 10 * KMH
"""Less than this under a limit is a driver's own reserve."""
ONE_SPEED = 1 * KMH
"""Speeds within this of each other make one step of a limit."""
LIMIT_REACH = 200.0
"""Metres before or after a limit of the line, within which a driver is down to it."""
CREEPING_REACH = 100.0
"""Metres from a stand, within which a train may creep and still be starting or stopping."""
TREND_SECONDS, BRISK_GAIN = 10, 1.0
"""A speed that changes by these m/s within those seconds is under power or the brake."""


class Slowing(NamedTuple):
    start: float
    end: float
    lowest: float
    """The fastest ride's speed where that is lowest."""
    rides: int
    """How many passed there."""


class ShownLimits(NamedTuple):
    """For one direction."""

    limits: Steps
    """By the position of the front. Infinite where the rides show none."""
    slowings: list[Slowing]


def shown_limits(rides: Iterable[Sequence[Profile]], route: Route) -> ShownLimits:
    """Each ride is the sections that it ran in the route's direction, from stand to stand."""
    count = math.ceil(route.line.length / SPEED_CELL)
    edges = SPEED_CELL * np.arange(count + 1, dtype=float)
    fastest, passed = np.zeros(count), np.zeros(count, dtype=int)
    is_under_way = np.zeros(count, dtype=bool)
    for sections in rides:
        was_there = np.zeros(count, dtype=bool)
        for section in sections:
            cells = (section.position // SPEED_CELL).astype(int).clip(0, count - 1)
            first, last = _under_way(section)
            # Starting and stopping show no limit, so they count at the speed that they end in.
            speed = section.speed.copy()
            speed[:first] = np.maximum(speed[:first], speed[first])
            speed[last:] = np.maximum(speed[last:], speed[last])
            run = slice(cells[0], cells[-1] + 1)
            at_edges = np.interp(edges[run.start : run.stop + 1], section.position, speed)
            fastest[run] = np.maximum.reduce([fastest[run], at_edges[1:], at_edges[:-1]])
            np.maximum.at(fastest, cells, speed)
            was_there[run] = is_under_way[cells[first] : cells[last]] = True
        passed += was_there
    usual = np.minimum(route.limits.at(edges[:-1]), fastest.max())
    starts, values, slowings = [0.0], [math.inf], []
    for run in stretches((passed > 0) & (fastest < usual - WELL_UNDER)):
        start, end = edges[[run.start, run.stop]].tolist()
        slowest = run.start + int(fastest[run].argmin())
        lowest = float(fastest[slowest])
        is_explained = (
            lowest > route.limits.least(start - LIMIT_REACH, end + LIMIT_REACH) - WELL_UNDER
        )
        if is_explained or not is_under_way[run].any():
            continue
        for cell, limit in (*_steps(fastest[run].tolist()), (run.stop - run.start, math.inf)):
            starts.append(start + cell * SPEED_CELL)
            values.append(limit)
        slowings.append(Slowing(start, min(end, route.line.length), lowest, int(passed[slowest])))
    if starts[-1] == edges[-1]:
        # A ride may end beyond the line, where the last limit goes on.
        del starts[-1], values[-1]
    return ShownLimits(Steps.of(starts, values), slowings)


def _under_way(section: Profile) -> tuple[int, int]:
    """The rows at which the start is over, and at which the slowing for the stand begins."""
    position, speed = section.position, section.speed
    first = _end_of_gain(position - position[0], speed)
    return first, len(speed) - 1 - _end_of_gain(position[-1] - position[::-1], speed[::-1])


def _end_of_gain(metres: Floats, speed: Floats) -> int:
    """A brisk gain and then a gentle one. Backwards from a stop, that is a brake and a coast."""
    gain = speed[np.minimum(np.arange(len(speed)) + TREND_SECONDS, len(speed) - 1)] - speed
    row = min(int(metres.searchsorted(CREEPING_REACH)), len(speed) - 1)
    # The last row gains nothing, so both searches end.
    row += int((gain[row:] <= BRISK_GAIN).argmax())
    return row + int(((gain[row:] <= 0) | (gain[row:] > BRISK_GAIN)).argmax())


def _steps(speeds: list[float]) -> Iterator[tuple[int, float]]:
    """The first cell of each run of much the same speed, and its highest."""
    first, low, high = 0, speeds[0], speeds[0]
    for cell, speed in enumerate(speeds):
        if max(high, speed) - min(low, speed) > ONE_SPEED:
            yield first, high
            first, low, high = cell, speed, speed
        low, high = min(low, speed), max(high, speed)
    yield first, high
