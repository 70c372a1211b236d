"""One segment profile, laid on the journey."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from advisor.base.steps import Steps
from advisor.files.core import limits
from advisor.files.core.limits import Range
from advisor.files.sfera.element import Node

_RADIUS = Range(-limits.RADIUS.high, limits.RADIUS.high, "m")
_GRADIENTS = ("Gradient", "GradientAverage", "GradientSteepest")
"""The best first. The steepest is meant for braking curves, and serves only for want of another."""
_QUALIFIERS = ("Starts", "Ends", "StartsEnds", "WholeSP")


class Stretch(NamedTuple):
    """A speed limit between two positions, given in either order."""

    start: float
    end: float
    limit: float


class Segment(NamedTuple):
    reference: Node
    """The journey's entry for it, with its times and temporary constraints."""
    profile: Node
    start: float
    length: float

    @property
    def name(self) -> str:
        return self.profile.within

    @property
    def end(self) -> float:
        return self.start + self.length

    @property
    def direction(self) -> str:
        return self.reference.choice("SP_Direction", ("Nominal", "Reverse")) or "Nominal"

    @property
    def is_reversed(self) -> bool:
        return self.direction == "Reverse"

    def position(self, node: Node, name: str = "location") -> float:
        location = node.number(name, Range(0, self.length, "m"))
        return self.start + (self.length - location if self.is_reversed else location)

    def lacks(self, node: Node) -> bool:
        """Whether its location lies beyond the segment's end."""
        return node.number("location", Range(0, math.inf, "m")) > self.length

    def faces(self, node: Node, unless_stated: str = "Both") -> bool:
        """Whether it is meant for trains that run this way."""
        direction = node.choice("directionOfApplicationOnSP", ("Nominal", "Reverse", "Both"))
        return (direction or unless_stated) in ("Both", self.direction)

    def extent(self, node: Node) -> tuple[float, float]:
        """An end that is not given, or that the qualifier puts outside, is the segment's own."""
        qualifier = node.choice("startEndQualifier", _QUALIFIERS) or "StartsEnds"
        edges = [self.start, self.end][:: -1 if self.is_reversed else 1]
        start, end = (
            self.position(node, name) if node.get(name) and word in qualifier else edge
            for name, word, edge in zip(
                ("startLocation", "endLocation"), ("Starts", "Ends"), edges, strict=True
            )
        )
        return start, end

    def points_in(self, zone: Node) -> list[Node]:
        """The timing points of the zone that a reference names."""
        name = zone.get("identifier")
        return [
            point
            for point in self.profile.all("TimingPoint")
            if any(
                z.get("identifier") == name for z in point.all("TimingPointZone", "StoppingZone")
            )
        ]

    def gradients(self) -> Steps | None:
        for kind in _GRADIENTS:
            if self.profile.first(kind):
                return self.steps(self.profile, kind, _gradient, sign_reversed=-1.0)
        return None

    def curvatures(self) -> Steps:
        if self.profile.first("Curves"):
            return self.steps(self.profile, "Curve", _curvature)
        return Steps.constant(0.0)

    def steps(
        self, holder: Node, kind: str, value: Callable[[Node], float], sign_reversed: float = 1.0
    ) -> Steps:
        """From the segment's own start, in the direction of the journey. `value` is asked in the
        order of the locations."""
        starts = holder.all(f"{kind}Start")
        if len(starts) != 1:
            raise holder.error(f"it has {len(starts)} <{kind}Start>, and needs one.")
        within = Range(0, self.length, "m")
        changes = [(n.number("location", within), n) for n in holder.all(f"{kind}Change")]
        # The sort keeps the order of equals, so a change at 0 overrides the start.
        rows = sorted([(0.0, starts[0]), *changes], key=lambda row: row[0])
        for location, node in rows:
            if location == self.length:
                node.settle()
        rows = [(location, node) for location, node in rows if location < self.length]
        steps = Steps.of([location for location, _ in rows], [value(node) for _, node in rows])
        return steps.mirrored(self.length, sign_reversed) if self.is_reversed else steps


def chained(segments: Sequence[Segment], parts: Iterable[Steps]) -> Steps:
    pairs = list(zip(segments, parts, strict=True))
    return Steps.of(
        np.concatenate([segment.start + steps.starts for segment, steps in pairs]),
        np.concatenate([steps.values for _, steps in pairs]),
    )


def lowest(parts: Sequence[Steps]) -> Steps:
    starts = np.unique(np.concatenate([steps.starts for steps in parts]))
    return Steps.of(starts, np.min([steps.at(starts) for steps in parts], axis=0))


def _gradient(node: Node) -> float:
    size = node.number("gradientValue", limits.GRADIENT)
    direction = node.get("gradientDirection", "gradientDirectionType")
    if size and (size < 0 or direction not in ("Uphill", "Downhill")):
        raise node.error("a gradient has no sign, and is Uphill or Downhill. Correct it.")
    return -size if direction == "Downhill" else size


def _curvature(node: Node) -> float:
    radius = abs(node.number("curveRadius", _RADIUS))
    if 0 < radius < limits.RADIUS.low:
        raise node.error(f"'curveRadius': {limits.RADIUS.complaint(radius)}")
    return 1 / radius if radius else 0.0
