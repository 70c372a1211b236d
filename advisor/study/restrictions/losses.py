"""The time and energy that restrictions add to the type march.

The march under several is, at every point, the slowest of the marches under each alone. So each is
run once, over the stretch that it affects, and any set of them is priced from those runs.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from advisor.base.errors import warn
from advisor.base.steps import Steps
from advisor.base.units import KMH, Floats
from advisor.model.line import Restriction
from advisor.model.scenario import Scenario
from advisor.predict.leg import Leg
from advisor.predict.result import Profile
from advisor.predict.route import Route
from advisor.predict.trace import State
from advisor.study.type_march import type_march

COMPARED_CELL = 4.0
"""Metres. Runs are compared cell by cell."""
REJOINED = 0.01
"""In m/s."""
FIRST_REACH = 1500.0
"""Metres either side that are tried first."""


class Loss(NamedTuple):
    time: float = 0.0
    energy: float = 0.0


class RunByCell(NamedTuple):
    """What one restriction alone adds in each cell from `first` on."""

    first: int
    time: Floats
    energy: Floats

    @property
    def last(self) -> int:
        return self.first + len(self.time)


class March:
    """One train's fastest run, with its stops and no restrictions."""

    def __init__(self, run: Scenario) -> None:
        self.run = replace(run.untimed(), restrictions=())
        self._route = Route.of(self.run)
        self._dynamics = self._route.dynamics()

    @cached_property
    def profile(self) -> Profile:
        return type_march(self.run).profile

    def span(self, restriction: Restriction) -> tuple[float, float] | None:
        """Where it binds the train's front. None if the train never meets it."""
        span, ends = self.run.line.span(restriction), self.profile.position
        if span is None or span[0] >= ends[-1] or span[1] + self.run.train.length <= ends[0]:
            return None
        return span[0], max(span[1], span[0] + 0.01) + self.run.train.length

    def trail(self, restriction: Restriction) -> RunByCell | None:
        """None if it costs this train nothing."""
        base, span = self.profile, self.span(restriction)
        if span is None or (alone := self._alone(restriction, *span)) is None:
            return None
        start, end = alone.position[[0, -1]]
        first = math.floor(start / COMPARED_CELL)
        edges = np.clip(
            np.arange(first, math.ceil(end / COMPARED_CELL) + 1) * COMPARED_CELL, start, end
        )
        time = np.diff(alone.time_at(edges) - base.time_at(edges))
        drawn = [np.interp(edges, each.position, each.energy) for each in (alone, base)]
        behind = base.speed_at(edges) - alone.speed_at(edges)
        is_slower = (np.maximum(behind[1:], behind[:-1]) > REJOINED) & (time > 0)
        if not len(cells := np.flatnonzero(is_slower)):
            return None
        kept = slice(cells[0], cells[-1] + 1)
        energy = np.diff(drawn[0] - drawn[1])
        return RunByCell(
            first + int(cells[0]), (time * is_slower)[kept], (energy * is_slower)[kept]
        )

    def _alone(self, restriction: Restriction, start: float, end: float) -> Profile | None:
        """The march under this limit only, from where it leaves the free one until it rejoins."""
        base, train, reach = self.profile, self.run.train, FIRST_REACH
        top, (first, last) = train.top_speed, base.position[[0, -1]]
        limits = Steps.of([start - 1, start, end], [top, min(restriction.limit, top), top])
        while True:
            ends = np.array([max(start - reach, first), min(end + 2 * reach, last)])
            speeds, reach = base.speed_at(ends), 3 * reach
            leg = Leg(self._dynamics, self._route.course(ends[0], ends[1], limits), None)
            if ends[0] > first and leg.envelope.speed_at(ends[0]) < speeds[0]:
                continue
            trace = leg.march(State(ends[0], speeds[0])).trace
            if not trace.arrives:
                posts = self.run.line.posts
                warn(
                    f"{train.name} on {self.run.line.name} stalls at "
                    f"{posts.label(trace.end.position)} after the {restriction.limit / KMH:g} km/h "
                    f"restriction at {posts.label(start)}, so that has no price for it."
                )
                return None
            if ends[1] == last or trace.end.speed > speeds[1] - REJOINED:
                return trace.profile(train.inertia).drawing(train.auxiliary_power)


def clusters(trails: dict[int, RunByCell]) -> Iterator[tuple[int, ...]]:
    """The keys, in groups whose stretches touch."""
    group: list[int] = []
    reach = 0
    for key in sorted(trails, key=lambda key: trails[key].first):
        if group and trails[key].first >= reach:
            yield tuple(group)
            group = []
        reach = max(reach, trails[key].last) if group else trails[key].last
        group.append(key)
    if group:
        yield tuple(group)


def shares(trails: Sequence[RunByCell]) -> list[Loss]:
    """The Shapley values, which add up to the loss of them all.

    In each cell, what the mildest costs is shared by all, the next step by the rest, and so on.
    """
    if len(trails) == 1:
        return [Loss(float(trails[0].time.sum()), float(trails[0].energy.sum()))]
    first, last = min(t.first for t in trails), max(t.last for t in trails)
    added = np.zeros((2, len(trails), last - first))
    for row, trail in enumerate(trails):
        added[:, row, trail.first - first : trail.last - first] = trail.time, trail.energy
    order = np.broadcast_to(added[0].argsort(axis=0), added.shape)
    steps = np.diff(np.take_along_axis(added, order, axis=1), axis=1, prepend=0.0)
    sharers = np.arange(len(trails), 0, -1)[:, np.newaxis]
    np.put_along_axis(added, order, np.cumsum(steps / sharers, axis=1), axis=1)
    return [Loss(*pair) for pair in added.sum(axis=2).T.tolist()]


def stop_loss(march: March, index: int, dwell: float) -> Loss:
    """Of calling at this one of the run's calls, against passing it."""
    calls = march.run.timetable.calls[index - 1 : index + 2]
    with_it, without = (
        type_march(replace(march.run, timetable=replace(march.run.timetable, calls=kept)))
        for kept in (calls, calls[::2])
    )
    standing = march.run.train.auxiliary_power * dwell
    return Loss(with_it.time - without.time + dwell, with_it.energy - without.energy + standing)
