"""A journey's kilometre posts."""

from itertools import groupby
from typing import NamedTuple

from advisor.files.core import limits
from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment
from advisor.model.posts import Direction, Jump, Posts

_REFERENCE_ROUNDING = 50.0
"""Metres by which a reference that is given to a tenth of a kilometre may be out."""


class _Reference(NamedTuple):
    position: float
    post: float
    direction: Direction | None
    marker: Node

    def lies_on(self, run: Jump) -> bool:
        expected = run.post + run.direction * (self.position - run.position)
        return (
            self.direction in (None, run.direction)
            and abs(expected - self.post) <= _REFERENCE_ROUNDING
        )


def posts_of(segments: list[Segment]) -> Posts:
    """From the kilometre references. The posts jump at one that is off the run of those before."""
    references = sorted(_references(segments), key=lambda each: each[:2])
    places = [list(same) for _, same in groupby(references, key=lambda each: each.position)]
    runs: list[Jump] = []
    for here, ahead in zip(places, [*places[1:], []], strict=False):
        others = [each for each in here if not (runs and each.lies_on(runs[-1]))]
        # Of two at one place, one may end a run and the other start the next.
        goes_on = len(others) < len(here) and any(each.lies_on(runs[-1]) for each in ahead)
        if others and not goes_on:
            if (run := _run_from(others, ahead, runs)) is None:
                for each in references:
                    what = "a kilometre reference that does not say which way the posts run"
                    each.marker.leave(f"{what}, so they count from 0", may_restrict=False)
                return Posts()
            runs.append(run)
        elif others:
            others[0].marker.remark("a second kilometre reference at one place", may_restrict=False)
    if not runs:
        return Posts()
    (position, post, direction), *later = runs
    jumps = tuple(jump for jump in later if jump.position < segments[-1].end)
    return Posts(
        post - direction * position, direction, jumps, segments[-1].end if jumps else Posts.length
    )


def _run_from(here: list[_Reference], ahead: list[_Reference], runs: list[Jump]) -> Jump | None:
    """The direction is as stated, or that which leads to the next reference, or else as before."""
    possible = [
        Jump(each.position, each.post, direction)
        for each in here
        for direction in ([each.direction] if each.direction else Direction)
    ]
    borne_out = [run for run in possible if any(each.lies_on(run) for each in ahead)]
    if borne_out or here[0].direction:
        return (borne_out or possible)[0]
    return possible[0]._replace(direction=runs[-1].direction) if runs else None


def _references(segments: list[Segment]) -> list[_Reference]:
    found = []
    for segment in segments:
        for marker in segment.profile.all("KilometreReferencePoint"):
            if segment.lacks(marker):
                marker.leave("a kilometre reference beyond its segment's end", may_restrict=False)
                continue
            for node in marker.all("KM_Reference"):
                direction = None
                if stated := node.choice("ascending", ("Ascending", "Descending")):
                    rises = (stated == "Ascending") != segment.is_reversed
                    direction = Direction.INCREASING if rises else Direction.DECREASING
                post = node.number("kmRef", limits.POST)
                found.append(_Reference(segment.position(marker), post, direction, marker))
    return found
