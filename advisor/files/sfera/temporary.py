"""A journey's temporary constraints."""

import math
from datetime import datetime
from typing import NamedTuple

from advisor.files.core import limits
from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment
from advisor.files.sfera.timing import Point
from advisor.model.line import Restriction
from advisor.model.posts import Posts
from advisor.model.rail import DRY, Rail, rail_named
from advisor.model.timetable import Window

_RAILS = {
    "Dry Rail": "dry",
    "Dry Rail (Medium)": "dry",
    "Dry Rail (Low)": "wet",
    "Low Adhesion": "wet",
    "Very Low Adhesion": "greasy",
    "Extremely Low Adhesion": "greasy",
}
"""An assumption."""
_USED = ("AdditionalSpeedRestriction", "LowAdhesion", "TractionTotalCurrent")
_HARMLESS_CONSTRAINTS = (
    *("RegenerationTotalCurrent", "PowerAdvice", "EstimatedVoltage", "Wind"),
    *("Unavailable_DAS_OperatingModes", "NoAdvicePresentedToDriver"),
)


class Period(NamedTuple):
    """When the journey runs. None is an end that it gives no time for."""

    start: datetime | None
    end: datetime | None

    @classmethod
    def of(cls, points: list[Point]) -> "Period":
        times = [[t for t in (p.latest, p.leaves, p.departure) if t] for p in points] or [[]]
        every = [time for each in times for time in each]
        return cls(min(every) if times[0] else None, max(every) if times[-1] else None)

    def meets(self, begins: datetime | None, ends: datetime | None) -> bool:
        is_later = begins and self.end and begins > self.end
        return not is_later and not (ends and self.start and ends < self.start)

    def lies_within(self, begins: datetime | None, ends: datetime | None) -> bool:
        has_begun = not begins or bool(self.start and begins <= self.start)
        return has_begun and (not ends or bool(self.end and ends >= self.end))

    def applies(self, constraint: Node) -> bool:
        """Whether it is in force at any time during the journey."""
        hours = constraint.time("startTime"), constraint.time("endTime")
        if not self.meets(*hours):
            what = "a temporary constraint that is not in force at the journey's times"
            constraint.leave(what, may_restrict=False)
        elif not self.lies_within(*hours):
            what = "the hours of a temporary constraint, which is applied all through the journey"
            constraint.remark(what, may_restrict=False)
        return self.meets(*hours)


Constraints = list[tuple[Segment, Node]]


def constraints_in_force(segments: list[Segment], period: Period) -> Constraints:
    """Those of the kinds that are used. The others are reported."""
    found = []
    for segment in segments:
        for node in segment.reference.all("TemporaryConstraints"):
            kind = node.get("temporaryConstraintType") or ""
            if not node.first(*_USED):
                what = f"a temporary constraint of type '{kind:.40}'"
                what += " with no speed of the standard's kind" if kind == "ASR" else ""
                is_in_force = period.meets(node.time("startTime"), node.time("endTime"))
                node.leave(what, may_restrict=is_in_force and kind not in _HARMLESS_CONSTRAINTS)
            elif _is_only_a_speed(node) or period.applies(node):
                segment.extent(node)
                found.append((segment, node))
    return found


def _is_only_a_speed(node: Node) -> bool:
    """Then it keeps its hours, and the run settles whether the train meets it."""
    return not node.first(*_USED[1:]) and all(each.has("ASR_Speed") for each in node.all(_USED[0]))


def _hours(node: Node, midnight: datetime | None) -> tuple[Window, ...] | None:
    begins, ends = node.time("startTime"), node.time("endTime")
    if midnight is None or not (begins or ends):
        return None
    earliest = (begins - midnight).total_seconds() if begins else -math.inf
    return (Window(earliest, (ends - midnight).total_seconds() if ends else math.inf),)


def restrictions_of(
    constraints: Constraints, posts: Posts, midnight: datetime | None
) -> tuple[Restriction, ...]:
    """One that starts in a segment and ends in a later one also covers those between."""
    stretches = []
    reached: dict[float, float] = {}
    for segment, node in constraints:
        for restriction in node.all("AdditionalSpeedRestriction"):
            if not restriction.has("ASR_Speed"):
                node.leave("a temporary restriction with no speed", may_restrict=True)
                continue
            speed = restriction.number("ASR_Speed", limits.SPEED_LIMIT)
            hours = _hours(node, midnight)
            opens, closes = ("Ends", "Starts") if segment.is_reversed else ("Starts", "Ends")
            qualifier = node.get("startEndQualifier")
            goes_on = qualifier == "WholeSP" and reached.get(speed) == segment.start
            if qualifier == opens or goes_on:
                reached[speed] = segment.end
            elif qualifier == closes and (gap := reached.pop(speed, math.inf)) < segment.start:
                stretches.append((gap, segment.start, speed, hours))
            stretches.append((*segment.extent(node), speed, hours))
    return tuple(
        Restriction(posts.post(a), posts.post(b), limit, hours=when)
        for a, b, limit, when in stretches
    )


def rail_of(constraints: Constraints) -> Rail:
    """A run has one condition of rail, so the worst holds all the way."""
    nodes = [low for _, node in constraints for low in node.all("LowAdhesion")]
    names = [_RAILS[n.choice("lowAdhesionCategory", _RAILS) or "Low Adhesion"] for n in nodes]
    rail = rail_named(max(names, key=list(_RAILS.values()).index, default=DRY.name))
    if rail != DRY:
        nodes[0].source.warn(
            f"it reports low adhesion, so the rail is '{rail.name}' all the way, "
            "unless --rail or a scenario sets it."
        )
    return rail
