"""A railway line in one direction of travel, and its temporary restrictions."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from advisor.base.errors import InputError, suggest
from advisor.base.steps import Steps, merged
from advisor.base.units import KM, KMH
from advisor.model.geography import Geography
from advisor.model.posts import Direction, Posts
from advisor.model.signalling import Loop, Signal
from advisor.model.special_limits import SpecialLimits
from advisor.model.timetable import Call, Window

NOWHERE, OPEN_AIR = Steps.constant(0.0), Steps.constant(1.0)


@dataclass(frozen=True)
class Stop:
    name: str
    position: float


@dataclass(frozen=True)
class Restriction:
    """A temporary speed limit between two posts, given in either order."""

    from_post: float
    to_post: float
    limit: float
    direction: Direction | None = None
    """None applies it both ways."""
    hours: tuple[Window, ...] | None = None
    """When it is in force, in the timetable's seconds, if not always. `in_force` sets it aside by
    this; wherever else it is given, it applies."""

    def __post_init__(self) -> None:
        if not np.isfinite([self.from_post, self.to_post, self.limit]).all() or self.limit <= 0:
            raise InputError(
                f"a restriction needs two finite posts and a limit above 0, not km "
                f"{self.from_post / KM:g} to {self.to_post / KM:g} at {self.limit / KMH:g} km/h"
            )


@dataclass(frozen=True, eq=False)
class Line:
    """Everything is by position, from 0 to `length`. Stops are in order and include both ends."""

    name: str
    length: float
    gradient: Steps
    """Rise per metre run."""
    curvature: Steps
    """One over the radius, never negative."""
    limit: Steps
    """For this direction and `category`."""
    stops: tuple[Stop, ...]
    posts: Posts = Posts()  # noqa: RUF009
    curve_constant: float = 0.8
    """Curve resistance is this times the curvature, as a share of weight: 800/R per mille."""
    geography: Geography | None = None
    signals: tuple[Signal, ...] = ()
    loops: tuple[Loop, ...] = ()
    neutral: Steps = NOWHERE
    """1 in a neutral section, and else 0."""
    tunnel_factor: Steps = OPEN_AIR
    """On the square term of any train's resistance."""
    tunnel_area: Steps = NOWHERE
    """A tunnel's cross-section, where that is given and the factor depends on the train; else 0."""
    special_limits: SpecialLimits | None = None
    category: str = ""
    halts: tuple[Call, ...] = ()
    """Stops that signals and crossings order in this direction, whatever the timetable."""
    reversals: tuple[float, ...] = ()
    """The positions of the stops at which a train changes ends."""
    cut: float = 0.0
    """Metres that `model.reversal` has cut out after each, for a train of that length."""
    uncut: "Line | None" = None

    @property
    def whole(self) -> "Line":
        """As its file has it, with nothing cut out."""
        return self.uncut or self

    def reverses_at(self, position: float) -> bool:
        return any(abs(position - each) < 1 for each in self.reversals)

    def for_category(self, category: str) -> "Line":
        """With the limits for such a train."""
        if self.special_limits is None or category == self.category:
            return self
        return replace(self, limit=self.special_limits.of(category), category=category)

    def reversed(self) -> "Line":
        """The same track run the other way, with nothing cut out."""
        if self.uncut:
            return self.uncut.for_category(self.category).reversed()
        special = self.special_limits and self.special_limits.mirrored(self.length)
        return replace(
            self,
            gradient=self.gradient.mirrored(self.length, sign=-1.0),
            curvature=self.curvature.mirrored(self.length),
            limit=special.of(self.category) if special else self.limit.mirrored(self.length),
            special_limits=special,
            halts=(),
            stops=tuple(Stop(s.name, self.length - s.position) for s in reversed(self.stops)),
            posts=self.posts.mirrored(self.length),
            geography=self.geography and self.geography.mirrored(self.length),
            signals=tuple(signal.mirrored(self.length) for signal in reversed(self.signals)),
            neutral=self.neutral.mirrored(self.length),
            tunnel_factor=self.tunnel_factor.mirrored(self.length),
            tunnel_area=self.tunnel_area.mirrored(self.length),
            loops=tuple(loop.mirrored(self.length) for loop in reversed(self.loops)),
            reversals=tuple(self.length - position for position in reversed(self.reversals)),
        )

    def stop(self, name: str) -> Stop:
        """The stop of that name, in any letter case and with or without accents. Of several,
        `Birch#2` is the second in the direction of travel."""
        exact = [stop for stop in self.stops if stop.name == name]
        found = exact or [s for s in self.stops if _plain(s.name) == _plain(name)]
        stem, _, which = name.rpartition("#")
        if not found and which.isdecimal() and len(which) < 9 and int(which):
            found = [s for s in self.stops if _plain(s.name) == _plain(stem)][int(which) - 1 :][:1]
        if not found:
            hint = suggest(name, (stop.name for stop in self.stops))
            raise InputError(f"line '{self.name}' has no stop '{name}'. {hint}")
        if len(found) > 1:
            places = " and ".join(self.posts.label(stop.position) for stop in found)
            raise InputError(
                f"line '{self.name}' has a stop '{name}' at {places}. Rename one, or write "
                f"'{name}#2' for the second."
            )
        return found[0]

    @cached_property
    def grade(self) -> Steps:
        """Gradient plus curve resistance: the track's pull against the train, per unit weight."""
        starts = merged(self.gradient.starts, self.curvature.starts)
        curves = self.curve_constant * self.curvature.at(starts)
        return Steps.of(starts, self.gradient.at(starts) + curves)

    def turnout(self, loop: Loop) -> Restriction:
        """For a train that takes the loop's second track."""
        return Restriction(
            self.posts.post(loop.start), self.posts.post(loop.end), loop.turnout_speed
        )

    def loop_at(self, position: float) -> Loop | None:
        return next((loop for loop in self.loops if loop.start < position < loop.end), None)

    @cached_property
    def boundaries(self) -> tuple[Signal, ...]:
        """Where one block ends and the next begins: every signal, and both ends of each loop."""
        ends = (Signal(loop.name, x) for loop in self.loops for x in (loop.start, loop.end))
        outside = (
            s for s in self.signals if not any(self.loop_at(s.position + d) for d in (-1, 1))
        )
        inside = {
            round(s.position, 1): s for s in (*outside, *ends) if 1 < s.position < self.length - 1
        }
        return tuple(inside[position] for position in sorted(inside))

    def ends_of(self, restriction: Restriction) -> tuple[float, float]:
        """Its positions, in order."""
        start, end = sorted(map(self.posts.position, (restriction.from_post, restriction.to_post)))
        return start, end

    def span(self, restriction: Restriction) -> tuple[float, float] | None:
        """Where a restriction starts and ends, or None if it does not apply to this line."""
        start, end = self.ends_of(restriction)
        # Over a place where the posts turn round, it is for both ways.
        inset = min(0.01, (end - start) / 2)
        directions = (
            r.direction
            for r in self.posts.runs
            if r.start <= end - inset and start + inset <= r.end
        )
        if restriction.direction and restriction.direction not in directions:
            return None
        return (start, end) if end > 0 and start < self.length else None

    def restricted(self, restrictions: Iterable[Restriction]) -> Steps:
        """The line's limits with the restrictions laid over them."""
        spans = [(span, r.limit) for r in restrictions if (span := self.span(r))]
        if not spans:
            return self.limit
        # A restriction at a single post still binds the train that passes over it.
        edges = np.array([(max(start, 0.0), max(end, start + 0.01)) for (start, end), _ in spans])
        starts = merged(self.limit.starts, edges)
        values = self.limit.at(starts)
        for (first, last), (_, limit) in zip(starts.searchsorted(edges), spans, strict=True):
            values[first:last] = np.minimum(values[first:last], limit)
        return Steps.of(starts, values)


def straight_line(length: float, gradient: float, limit: float) -> Line:
    slope, curvature, limits = map(Steps.constant, (gradient, 0.0, limit))
    ends = (Stop("0", 0.0), Stop("1", length))
    return Line("straight", length, slope, curvature, limits, ends)


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", " ".join(name.casefold().split()))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
