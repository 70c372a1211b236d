"""One run: a line, a train, a timetable, restrictions and conditions."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from advisor.base.errors import InputError
from advisor.base.units import KMH
from advisor.model.etcs import DEFAULT_NATIONAL_VALUES, NationalValues
from advisor.model.events import Lesson, ScriptedEvent
from advisor.model.line import Line, Restriction
from advisor.model.loading import AS_BOOKED, Loading
from advisor.model.rail import DRY, Rail
from advisor.model.reversal import for_length, turned, with_changes_of_ends
from advisor.model.signalling import Signalling
from advisor.model.timetable import Call, Timetable
from advisor.model.train import Train
from advisor.words.measures import Units

DEFAULT_MARGIN = 0.06


class OtherTrain(NamedTuple):
    name: str
    train: Train
    timetable: Timetable
    priority: float = 0.0
    """The higher goes first."""


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    line: Line
    """Turned so that the timetable's calls come at rising positions."""
    train: Train
    timetable: Timetable
    restrictions: tuple[Restriction, ...] = ()
    rail: Rail = DRY
    margin: float = DEFAULT_MARGIN
    """The share added to the fastest run wherever the timetable gives no time."""
    running_time: float | None = None
    """The time for the whole run, dwell apart. Takes the place of the margin."""
    events: tuple[ScriptedEvent, ...] = ()
    """What is scripted to happen in a run. A plan knows nothing of it."""
    lesson: Lesson | None = None
    traffic: tuple[OtherTrain, ...] = ()
    """A plan knows nothing of them. In a run they set the signals."""
    priority: float = 0.0
    signalling: Signalling = Signalling()  # noqa: RUF009
    national_values: NationalValues = DEFAULT_NATIONAL_VALUES
    real_train: Loading = AS_BOOKED
    """How the simulated train differs from `train`. The advisor has to find that out."""
    speed_hold: bool = False
    """The cab offers a key that holds the speed."""
    dormant: tuple[Restriction, ...] = ()
    """Restrictions whose hours the run is not expected to meet."""
    units: Units = Units.METRIC
    """Those of the driver's speedometer, on whose steps holds fall."""
    cab_times: bool = False
    """The driver's sheet keeps the cab's times, with its dwells and its reserves."""

    def __post_init__(self) -> None:
        # Here, so that the limits follow the train wherever one is put in the place of another.
        line = for_length(self.line, self.train.length).for_category(self.train.category)
        object.__setattr__(self, "line", line)
        object.__setattr__(self, "timetable", with_changes_of_ends(self.timetable, line))
        if line.reversals and self.traffic:
            raise InputError(
                f"line '{line.name}' has a reversal, and its signals cannot know that the ways in "
                "and out share a track. Leave out the other trains, or use one side of it."
            )

    @classmethod
    def calling_everywhere(cls, line: Line, train: Train) -> "Scenario":
        return cls(line.name, line, train, _all_stops(line, 0.0, line.length))

    def position(self, call: Call) -> float:
        return self.line.posts.position(call.post)

    @cached_property
    def entry_speed(self) -> float:
        """0 for a run that starts from a stop. One that starts at a passing point comes in at the
        timetable's pace, under the limit, and slowly enough to brake gently for what lies ahead."""
        first, second, *_ = calls = self.timetable.calls
        if first.stops:
            return 0.0
        start, limits = self.position(first), self.line.restricted(self.restrictions)
        stop = next((self.position(call) for call in calls if call.stops), math.inf)
        ahead = slice(limits.index_at(start), None)
        metres = np.maximum(np.append(limits.starts[ahead], stop) - start, 0)
        speeds = np.minimum(np.append(limits.values[ahead], 0), self.train.top_speed) - 3 * KMH
        safe = np.sqrt(np.maximum(speeds, 0) ** 2 + 0.5 * self.train.brakes.service * metres).min()
        seconds = second.arrival.latest - self.timetable.start
        pace = (self.position(second) - start) / seconds if 0 < seconds < math.inf else math.inf
        return float(min(safe, pace, self.train.top_speed - 3 * KMH))

    def timed_by(self, timetable: Timetable) -> "Scenario":
        """With this timetable, and the line turned if the timetable runs the other way."""
        is_backwards = self.position(timetable.calls[-1]) < self.position(timetable.calls[0])
        line = self.line.reversed() if is_backwards else self.line
        return replace(self, line=line, timetable=timetable)

    def run_of(self, other: OtherTrain) -> "Scenario":
        return replace(self, train=other.train, traffic=()).timed_by(other.timetable)

    def between(self, first: str | None, last: str | None) -> "Scenario":
        """The part between two stops; None is that end of the run.

        The timetable is kept if it stops at both in that order. Otherwise the train calls
        everywhere between them, backwards along the line if need be, on the margin.
        """
        calls, line = self.timetable.calls, self.line
        start = self.position(calls[0]) if first is None else line.stop(first).position
        end = self.position(calls[-1]) if last is None else line.stop(last).position
        if start == end:
            raise InputError(
                f"the run starts and ends at {line.posts.label(start)}. Name two different stops."
            )
        if start > end:
            back = turned(line)
            # A reversal's own stop is not mirrored, since the train stands on one side of it.
            start, end = (line.length - x + line.cut * line.reverses_at(x) for x in (start, end))
            return replace(self, line=back, timetable=_all_stops(back, start, end))
        kept = [call for call in calls if _within(self.position(call), start, end)]
        own_ends = (calls[0], calls[-1])
        ends = [c for c in kept if not start + 1e-3 < self.position(c) < end - 1e-3]
        ends = [call for call in ends if call.stops or call in own_ends]
        if len(ends) < 2:
            return replace(self, timetable=_all_stops(line, start, end))
        return replace(self, timetable=replace(self.timetable, calls=tuple(kept)))

    def starting_at(self, position: float) -> "Scenario":
        """The rest of the run from a position on it, with no times."""
        calls, posts = self.untimed().timetable.calls, self.line.posts
        first, last = self.position(calls[0]), self.position(calls[-1])
        if not first - 1e-3 <= position < last - 1:
            raise InputError(
                f"{posts.label(position)} is not on the run, which goes from {posts.label(first)} "
                f"to {posts.label(last)}"
            )
        start = Call(posts.label(position), posts.post(position))
        ahead = (call for call in calls if self.position(call) > position + 1)
        return replace(self, timetable=replace(self.timetable, calls=(start, *ahead)))

    def untimed(self) -> "Scenario":
        """The same stops and start, with no other times and no dwell."""
        first, *later = self.timetable.calls
        stops = [Call(call.name, call.post) for call in later[:-1] if call.stops]
        last = Call(later[-1].name, later[-1].post, later[-1].stops)
        return replace(
            self, timetable=replace(self.timetable, calls=(first, *stops, last)), cab_times=False
        )


def _within(position: float, start: float, end: float) -> bool:
    # Positions come back from posts with rounding error.
    return start - 1e-3 <= position <= end + 1e-3


def _all_stops(line: Line, start: float, end: float) -> Timetable:
    # By the posts of the whole line, which hold for a train of any length.
    whole = line.whole
    pairs = zip(line.stops, whole.stops, strict=True)
    stops = (listed for stop, listed in pairs if _within(stop.position, start, end))
    return Timetable(tuple(Call(stop.name, whole.posts.post(stop.position)) for stop in stops))
