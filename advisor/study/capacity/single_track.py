"""How many pairs of trains a single track can carry."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.base.units import KMH
from advisor.files.tables.section_times import SectionTime
from advisor.model.freight import emptied
from advisor.model.scenario import Scenario
from advisor.model.signalling import STANDOFF, Loop
from advisor.model.timetable import Call, Timetable
from advisor.study.type_march import type_march

DAY = 86_400.0
COLSON_EFFICIENCY = 0.82
NEW_TURNOUT = 40 * KMH


class Passing(NamedTuple):
    """A train at a passing place. Times are seconds after the first midnight."""

    place: int
    arrival: float
    departure: float


class Capacity(NamedTuple):
    sections: Sequence[SectionTime]
    crossing: float
    """What a meet adds to a section's cycle: half of it at each end."""

    @property
    def critical(self) -> SectionTime:
        return max(self.sections, key=lambda section: section.up + section.down)

    @property
    def cycle(self) -> float:
        return self.critical.up + self.critical.down + self.crossing

    def pairs(self, maintenance: float = 0.0) -> int:
        return math.floor((DAY - maintenance) / self.cycle + 1e-9)

    def colson(self, maintenance: float) -> float:
        return COLSON_EFFICIENCY * (DAY - maintenance) / self.cycle

    def graph(self, maintenance: float = 0.0) -> Iterator[tuple[str, list[Passing]]]:
        """A day's trains, which repeat on the next. Up trains never wait, and down trains wait at
        every loop. The rest of the day leaves each section in turn free for maintenance."""
        pairs, passes = self.pairs(maintenance), self.up_passes()

        def start(cycle: int) -> float:
            return cycle // pairs * DAY + cycle % pairs * self.cycle

        for number in range(pairs):
            times = [start(number) + time for time in passes]
            yield f"U{number + 1}", [Passing(i, time, time) for i, time in enumerate(times)]
            entries: list[Passing] = []
            arrival = math.nan
            for run, index in enumerate(reversed(range(len(self.sections)))):
                ends = start(number + run) + passes[index] + self.cycle - self.crossing / 2
                leaves = ends - self.sections[index].down
                entries.append(Passing(index + 1, arrival if entries else leaves, leaves))
                arrival = ends
            yield f"D{number + 1}", [*entries, Passing(0, arrival, arrival)]

    def up_passes(self) -> list[float]:
        """When the day's first up train passes each place."""
        return [0.0, *np.cumsum([section.up for section in self.sections]).tolist()]

    def with_critical_halved(self) -> "Capacity":
        """With a loop that halves both its times, which is the best that one can do."""
        start, end, up, down = critical = self.critical
        halves = [
            SectionTime(a, b, up / 2, down / 2) for a, b in pairwise((start, "new loop", end))
        ]
        split = [
            part for each in self.sections for part in (halves if each is critical else [each])
        ]
        return self._replace(sections=split)


def sections_of(scenario: Scenario) -> list[SectionTime]:
    """From a stand to a stand at every loop that holds the train. It runs up loaded on the main
    track, and down empty through the turnouts."""
    places, up, down = _marches(scenario)
    names = [name for name, _ in places]
    return [
        SectionTime(*ends, a, b) for ends, a, b in zip(pairwise(names), up, down[::-1], strict=True)
    ]


def with_another_loop(scenario: Scenario, critical: int) -> tuple[Scenario, Loop] | None:
    """One just long enough, where it halves that section's running. None if there is no room."""
    line, (places, _, _) = scenario.line, _marches(scenario)
    (_, (_, start)), (_, (end, _)) = places[critical : critical + 2]
    length = scenario.train.length + 3 * STANDOFF
    if end - start < 3 * length:
        return None
    ends = Timetable(tuple(Call("", line.posts.post(x)) for x in (start, end)))
    profile = type_march(replace(scenario, timetable=ends)).profile
    middle = float(np.interp(profile.time[-1] / 2, profile.time, profile.position))
    middle = min(max(middle, start + length), end - length)
    speed = min((loop.turnout_speed for loop in line.loops), default=NEW_TURNOUT)
    loop = Loop(line.posts.label(middle), middle - length / 2, middle + length / 2, speed)
    loops = tuple(sorted((*line.loops, loop), key=lambda each: each.start))
    return replace(scenario, line=replace(line, loops=loops)), loop


_Place = tuple[str, tuple[float, float]]


def _marches(scenario: Scenario) -> tuple[list[_Place], list[float], list[float]]:
    line, (first, *_, last) = scenario.line, scenario.timetable.calls
    start, end, post = scenario.position(first), scenario.position(last), line.posts.post
    loops = [
        loop
        for loop in line.loops
        if loop.holds(scenario.train.length) and start < loop.start and loop.end < end
    ]
    places = [
        (first.name, (start, start)),
        *((loop.name, (loop.start + STANDOFF, loop.end - STANDOFF)) for loop in loops),
        (last.name, (end, end)),
    ]
    up = replace(scenario, timetable=Timetable(tuple(Call(n, post(x)) for n, (_, x) in places)))
    turnouts = tuple(line.turnout(loop) for loop in loops)
    down = replace(
        scenario, train=emptied(scenario.train), restrictions=scenario.restrictions + turnouts
    ).timed_by(Timetable(tuple(Call(n, post(x)) for n, (x, _) in reversed(places))))
    return places, _leg_times(up), _leg_times(down)


def _leg_times(run: Scenario) -> list[float]:
    profile = type_march(run).profile
    stops = np.array([run.position(call) for call in run.timetable.calls])
    times: list[float] = np.diff(np.interp(stops, profile.position, profile.time)).tolist()
    return times
