"""The posts along a line, which may jump, repeat or turn round."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from advisor.base.errors import InputError
from advisor.words.measures import MEASURES, Units
from advisor.words.posts import Repeated, post_label, which_of

OFF_THE_END = 0
"""The `which` of a place beyond an end of the line, whose post is also found on the line."""
_ROUNDING = 0.006
"""Metres. The wire gives posts to the centimetre."""


class Direction(IntEnum):
    """Whether kilometre posts rise or fall as the train runs."""

    INCREASING = 1
    DECREASING = -1

    @property
    def opposite(self) -> "Direction":
        return Direction(-self)


class Jump(NamedTuple):
    """From this position on, posts count from `post` in `direction`."""

    position: float
    post: float
    direction: Direction


class PostRun(NamedTuple):
    """A stretch over which posts count evenly."""

    start: float
    end: float
    origin: float
    direction: Direction

    def post(self, position: float) -> float:
        return self.origin + self.direction * (position - self.start)

    def position(self, post: float) -> float:
        return self.start + (post - self.origin) * self.direction


@dataclass(frozen=True)
class Posts:
    """The one conversion between position (distance run from the start) and posts, in metres."""

    origin: float = 0.0
    direction: Direction = Direction.INCREASING
    """At the start."""
    jumps: tuple[Jump, ...] = ()
    length: float = math.inf
    is_reversed: bool = False
    """Whether the train runs against the order of the line's file. This and the length are given
    only with jumps."""
    is_in_miles: bool = field(default=False, compare=False)
    """As its file gives them."""

    @cached_property
    def runs(self) -> tuple[PostRun, ...]:
        starts = (Jump(0.0, self.origin, self.direction), *self.jumps)
        ends = (*(jump.position for jump in self.jumps), self.length)
        return tuple(PostRun(x, end, *rest) for (x, *rest), end in zip(starts, ends, strict=True))  # type: ignore[arg-type]

    @property
    def heading(self) -> Direction:
        """Which way along the whole line the train runs, by the posts that its file starts with."""
        return self.runs[-1].direction if self.is_reversed else self.direction

    def run_at(self, position: float) -> PostRun:
        """A jump itself has the post that the line's file comes to first."""
        find = bisect_right if self.is_reversed else bisect_left
        inside = position + (1e-6 if self.is_reversed else -1e-6)
        return self.runs[find(self.jumps, inside, key=lambda jump: jump.position)]

    def post(self, position: float) -> float:
        """`position` turns it back, even where the post repeats."""
        if not self.jumps:
            return self.origin + position * self.direction
        post = self.run_at(position).post(position)
        places = self.places(post)
        is_on_line = -_ROUNDING <= position <= self.length + _ROUNDING
        if not is_on_line:
            is_plain = not places and abs(self._nearest(post) - position) < _ROUNDING
            return post if is_plain else Repeated(post, OFF_THE_END)
        if len(places) < 2:
            return post
        return Repeated(post, 1 + min(range(len(places)), key=lambda n: abs(places[n] - position)))

    def position(self, post: float, near: float | None = None) -> float:
        """A post that repeats must say which it is, unless the one nearest to `near` will do."""
        if not self.jumps:
            return (post - self.origin) * self.direction
        places = self.readings(post)
        if near is not None:
            if not which_of(post):
                places += self._off_the_ends(post)
            return min(places, key=lambda place: abs(place - near))
        if len(places) > 1:
            raise InputError(self._ambiguity(post, places))
        return places[0]

    def readings(self, post: float) -> list[float]:
        """Every position that a post may mean. One that is jumped over means the jump."""
        places, which = self.places(post), which_of(post)
        if which == OFF_THE_END and (beyond := self._off_the_ends(post)):
            return [min(beyond, key=lambda x: max(-x, x - self.length))]
        if which and which <= len(places):
            return [places[which - 1]]
        return places or [self._nearest(post)]

    def places(self, post: float) -> list[float]:
        """Where the line has this post, in the order of its file."""
        places: list[float] = []
        for run in self.runs:
            x = run.position(post)
            is_new = not places or x - places[-1] > 2 * _ROUNDING
            if run.start - _ROUNDING <= x <= run.end + _ROUNDING and is_new:
                places.append(x)
        return places[::-1] if self.is_reversed else places

    def checked(self, post: float) -> float:
        """The position of a user's post, which must name one place. It may be off the ends."""
        places, which = self.places(post), which_of(post)
        if which is not None and not 1 <= which <= max(len(places), 1):
            times = "only once" if len(places) < 2 else f"{len(places)} times"
            raise InputError(
                f"the line has {self.as_written(float(post))} {times}. Correct #{which}."
            )
        position = self.position(post)
        if self.jumps and not places and 0 < position < self.length:
            jump = min(self.jumps, key=lambda each: abs(each.position - position))
            ends = (self.runs[self.jumps.index(jump)].post(jump.position), jump.post)
            raise InputError(
                f"the line has no {self.as_written(post)}: its posts jump from "
                f"{' to '.join(map(self.as_written, ends))}. Give a post that it has."
            )
        return position

    def label(self, position: float) -> str:
        return post_label(self.post(position))

    def as_written(self, post: float) -> str:
        """For a message about a file, which gives its posts as the line does."""
        return post_label(post, MEASURES[self.units].post)

    @property
    def units(self) -> Units:
        """Those of the line's file."""
        return Units.IMPERIAL if self.is_in_miles else Units.METRIC

    def round_posts(self, start: float, end: float, step: float) -> Iterator[tuple[float, float]]:
        """The position and the post of each multiple of `step` between two positions, in order."""
        for run in self.runs:
            first = start if run is self.runs[0] else max(run.start, start)
            last = end if run is self.runs[-1] else min(run.end, end)
            if first < last:
                low, high = sorted((run.post(first) / step, run.post(last) / step))
                counts = range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1)
                for count in counts[:: run.direction]:
                    yield run.position(count * step), count * step

    def mirrored(self, length: float) -> "Posts":
        """The same posts, seen from the far end of a line."""
        if not self.jumps:
            return replace(self, origin=self.post(length), direction=self.direction.opposite)
        first, *later = (
            Jump(length - run.end, run.post(run.end), run.direction.opposite)
            for run in reversed(self.runs)
        )
        is_reversed = not self.is_reversed
        return Posts(
            first.post, first.direction, tuple(later), length, is_reversed, self.is_in_miles
        )

    def _off_the_ends(self, post: float) -> list[float]:
        before, beyond = self.runs[0].position(post), self.runs[-1].position(post)
        return [before] * (before < 0) + [beyond] * (beyond > self.length)

    def _nearest(self, post: float) -> float:
        """Of a post that the line lacks: off an end, or else at the jump nearest to it."""
        # In the order of the file, so that a tie falls alike for trains that run either way.
        runs = self.runs[::-1] if self.is_reversed else self.runs
        run = min(runs, key=lambda r: max(r.start - r.position(post), r.position(post) - r.end))
        low = -math.inf if run is self.runs[0] else run.start
        high = math.inf if run is self.runs[-1] else run.end
        return min(max(run.position(post), low), high)

    def _ambiguity(self, post: float, places: list[float]) -> str:
        along = (self.length - x if self.is_reversed else x for x in places)
        far = MEASURES[self.units].far
        choices = [f"#{n} for the one {far.text(x, 3)} along" for n, x in enumerate(along, 1)]
        return (
            f"{self.as_written(float(post))} is ambiguous: the line has it {len(places)} times. "
            f"After its figure write {', or '.join(choices[:4])} from the start of the line's file."
        )
