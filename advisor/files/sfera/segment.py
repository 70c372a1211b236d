"""One segment profile, laid on the journey."""

from collections.abc import Callable
from typing import NamedTuple

from advisor.files import limits
from advisor.files.limits import Range
from advisor.files.sfera.element import Node
from advisor.model.steps import Steps

_RADIUS = Range(-limits.RADIUS.high, limits.RADIUS.high, "m")


class Segment(NamedTuple):
    reference: Node
    """The journey's entry for it, with its times and temporary constraints."""
    profile: Node
    start: float
    length: float

    @property
    def is_reversed(self) -> bool:
        return self.reference.get("SP_Direction") == "Reverse"

    def position(self, node: Node, name: str = "location") -> float:
        location = node.number(name, Range(0, self.length, "m"))
        return self.start + (self.length - location if self.is_reversed else location)

    def limits(self) -> Steps:
        return self._steps(
            "StaticSpeedProfile", lambda n: n.number("SSP_Speed", limits.SPEED_LIMIT)
        )

    def gradients(self) -> Steps:
        for kind in ("GradientAverage", "GradientSteepest"):
            if self.profile.all(kind):
                return self._steps(kind, _gradient, sign_reversed=-1.0)
        self.profile.source.warn("there are no gradients, so it is level.", self.profile.place())
        return Steps.constant(0.0)

    def curvatures(self) -> Steps:
        return (
            self._steps("Curve", _curvature) if self.profile.all("Curves") else Steps.constant(0.0)
        )

    def _steps(
        self, kind: str, value: Callable[[Node], float], sign_reversed: float = 1.0
    ) -> Steps:
        """From the segment's own start, in the direction of the journey."""
        starts = self.profile.all(f"{kind}Start")
        if len(starts) != 1:
            raise self.profile.error(f"it has {len(starts)} <{kind}Start>, and needs one.")
        within = Range(0, self.length, "m")
        changes = [(n.number("location", within), n) for n in self.profile.all(f"{kind}Change")]
        # The sort keeps the order of equals, so a change at 0 overrides the start.
        rows = sorted([(0.0, starts[0]), *changes], key=lambda row: row[0])
        rows = [(location, node) for location, node in rows if location < self.length]
        steps = Steps.of([location for location, _ in rows], [value(node) for _, node in rows])
        return steps.mirrored(self.length, sign_reversed) if self.is_reversed else steps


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
