"""One train's way through the blocks, and how long it blocks each."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.base.errors import InputError
from advisor.base.units import Floats
from advisor.model.line import Restriction
from advisor.model.scenario import Scenario
from advisor.model.signalling import AT_THE_PLATFORM, STANDOFF, Loop, Signalling
from advisor.model.timetable import OPEN, Call, Timetable, Window
from advisor.predict.planner import march
from advisor.predict.result import Profile
from advisor.predict.schedule import USUAL_DWELL


class Step(NamedTuple):
    """A block, in one train's own positions."""

    block: int
    """Its number, which rises with the posts and is the same in both directions."""
    entry: float
    distant: float
    clear: float
    """Where the front is when the block is free again."""
    loop: Loop | None


class BlockTrack(NamedTuple):
    """What only one train may hold at a time."""

    block: int
    is_siding: bool


class Movement:
    """The train runs its type march, stands at its stops until their times, and stops at each
    signal that it is held at. Times count from `zero`, in seconds after midnight.

    Holding it at a signal changes nothing before its braking for that signal.
    """

    def __init__(self, name: str, run: Scenario, signalling: Signalling, zero: float) -> None:
        self.name, self.run, self.signalling, self._zero = name, run, signalling, zero
        self.steps = list(_steps(run, signalling))
        self.holds: dict[int, float] = {}
        """By step: when its block is free."""
        self.sidings: set[int] = set()
        self._compute()

    def track(self, index: int) -> BlockTrack:
        return BlockTrack(self.steps[index].block, index in self.sidings)

    def turnouts(self) -> tuple[Restriction, ...]:
        loops = (self.steps[index].loop for index in sorted(self.sidings))
        return tuple(self.run.line.turnout(loop) for loop in loops if loop)

    def take_siding(self, index: int) -> None:
        self.sidings.add(index)
        self._compute()

    def hold(self, index: int, time: float, now: float | None = None) -> None:
        """Until a step's block is free. Before the run, which is with no `now`, that undoes what
        was decided further on."""
        while index and (loop := self.steps[index - 1].loop):
            if loop.holds(self.run.train.length) or (
                now is not None and self.starts[index - 1] < now
            ):
                break
            # Too long to wait in the loop, so it waits outside.
            time, index = self.starts[index - 1] + time - self.starts[index] + 1, index - 1
        if now is None:
            self.holds = {i: held for i, held in self.holds.items() if i < index}
            self.sidings = {i for i in self.sidings if i < index}
        self.holds[index] = float(time)
        self._compute()

    def _compute(self) -> None:
        run, calls = self.run, self._calls()
        timetable, restrictions = Timetable(calls), (*run.restrictions, *self.turnouts())
        result = march(replace(run, timetable=timetable, restrictions=restrictions))
        for problem in result.problems:
            raise InputError(f"train '{self.name}': {problem.message}")
        times = result.profile.time + (calls[0].departure.earliest - self._zero)
        self.profile: Profile = replace(result.profile, time=times)
        _, entries, distants, clears = np.array([step[:4] for step in self.steps]).T
        first, last = self.profile.position[[0, -1]]
        # A train that stands between the distant and the signal needs the block only to leave.
        stands = np.array([run.position(call) for call in calls])
        stood = stands[np.maximum(stands.searchsorted(entries) - 1, 0)] + 1e-3
        seen = self.profile.time_at(np.clip(np.maximum(distants, stood), first, last))
        starts = seen - self.signalling.sighting - self.signalling.setting
        for index, time in self.holds.items():
            starts[index] = max(starts[index], time)
        self.starts: Floats = np.maximum.accumulate(starts)
        self.ends: Floats = self.profile.time_at(np.minimum(clears, last))

    def _calls(self) -> tuple[Call, ...]:
        """Its stops and its waits, with no times but those of leaving."""
        run, (first, *_, last) = self.run, self.run.timetable.calls
        calls = {
            run.position(call): replace(
                call,
                arrival=OPEN,
                departure=Window(run.timetable.start if call is first else call.departure.earliest),
                dwell=USUAL_DWELL if call.dwell is None else call.dwell,
            )
            for call in run.timetable.calls
            if call.stops or call in (first, last)
        }
        for index, time in self.holds.items():
            entry, posts = self.steps[index].entry, run.line.posts
            place = max((x for x in calls if x < entry), default=min(calls))
            if entry - place > AT_THE_PLATFORM:
                place = entry - STANDOFF
                calls[place] = Call(posts.label(entry), posts.post(place), dwell=0.0)
            leaves = max(
                calls[place].departure.earliest, self._zero + time + self.signalling.setting
            )
            calls[place] = replace(calls[place], departure=Window(leaves))
        return tuple(calls[place] for place in sorted(calls))


def _steps(run: Scenario, signalling: Signalling) -> Iterator[Step]:
    line, calls = run.line, run.timetable.calls
    start, end = run.position(calls[0]), run.position(calls[-1])
    edges = [(0.0, 0.0), *((s.position, s.distant) for s in line.boundaries), (line.length, 0.0)]
    blocks = list(pairwise(edges))
    for number, ((entry, distant), (exit_, _)) in enumerate(blocks):
        if entry < end and exit_ > start:
            overlap = 0.0 if line.loop_at(exit_ + 0.5) else signalling.overlap
            yield Step(
                number if line.posts.heading > 0 else len(blocks) - 1 - number,
                entry,
                entry - distant,
                exit_ + run.train.length + overlap,
                line.loop_at((entry + exit_) / 2),
            )
