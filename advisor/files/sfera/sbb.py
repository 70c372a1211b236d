"""Line and curve speeds as the Swiss Federal Railways send them, in parameters of their own.

Each is a small XML table by train series and brake percentage. The standard does not define them;
this follows the sample files of SchweizerischeBundesbahnen/DAS.
"""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from advisor.base.steps import Steps
from advisor.base.units import KMH
from advisor.files.core import limits
from advisor.files.core.limits import Range
from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment, Stretch

NO_LIMITS_IN = frozenset(
    (
        *("TMSData", "VProData", "bracketStation", "departureAuth", "kilometreReferencePoint"),
        *("modification", "passingPointInformation", "protectionSection", "routeTableData"),
        "whistle",
    )
)
"""Groups of parameters that hold no limit and no stop."""
BRAKE_PERCENT = Range(0, 500, "%")
_COMPANY = "0085"
_SPEED_FIGURE = re.compile(r"(?<![^-/\[{ ])(?<!^-)\d{1,3}(?!\d)")
"""One of those in `80`, `75-70/65` or `[60]`. A negative one is a mark for no speed."""

Series = tuple[str | None, float | None]
"""The train's series and brake percentage."""


def line_speeds(segments: list[Segment], series: list[Series]) -> Steps:
    """Infinite where there is none. The first also holds on the way to it, within its segment."""
    rows: list[tuple[float, float]] = []
    for segment in segments:
        found = [
            (position, speed)
            for position, group in _groups(segment, "newLineSpeed")
            if (speed := _speed(group, "xmlNewLineSpeed", series))
        ]
        # Of two at one place, the lower comes last and holds.
        found.sort(key=lambda row: (row[0], -row[1]))
        rows += [(segment.start, found[0][1]), *found] if found and not rows else found
    return Steps.of(*zip((0.0, math.inf), *rows, strict=True))


def curve_speeds(segments: list[Segment], series: list[Series]) -> Iterator[Stretch]:
    """From a curve's beginning to its end. With no end, to the segment's end."""
    points = [
        (position, _parameter(group, "curvePointType"), group, segment)
        for segment in segments
        for position, group in _groups(segment, "curvePoint")
    ]
    points.sort(key=lambda point: point[0])
    for index, (position, kind, group, segment) in enumerate(points):
        if kind == "end":
            group.settle()
        elif speed := _speed(group, "xmlCurveSpeed", series):
            name = group.get("identifier")
            ends = (
                at
                for at, other_kind, other, _ in points[index + 1 :]
                if other_kind == "end" and other.get("identifier") == name
            )
            yield Stretch(position, next(ends, segment.end), speed)


def _groups(segment: Segment, name: str) -> Iterator[tuple[float, Node]]:
    def is_wanted(element: Element) -> bool:
        return (element.findtext("NSP_GroupName"), element.findtext("Company")) == (name, _COMPANY)

    if segment.is_reversed:
        return
    for point in segment.profile.where("NetworkSpecificPoint", is_wanted):
        yield segment.position(point), point
    for place in segment.profile.all("TAF_TAP_Location"):
        for group in place.where("TAF_TAP_Location_NSP", is_wanted):
            yield segment.extent(place)[0], group


def _parameter(group: Node, name: str) -> str | None:
    nodes = group.all("NetworkSpecificParameter")
    return next((node.get("value") for node in nodes if node.get("name") == name), None)


def _speed(group: Node, name: str, series: list[Series]) -> float | None:
    """For the train's series, at the highest brake percentage that it reaches. If the table has no
    such row, the lowest speed of all."""
    if _parameter(group, "lastModificationType") == "deleted":
        group.settle()
        return None
    text = _parameter(group, name)
    rows = [
        (row.get("trainSeries"), row.optional("brakeSeries", BRAKE_PERCENT) or 0.0, min(figures))
        for row in (Node.message_of(group.source._replace(text=text)).all("v") if text else [])
        if (figures := [int(n) * KMH for n in _SPEED_FIGURE.findall(row.get("speed") or "")])
        and limits.SPEED_LIMIT.admits(min(figures))
    ]
    if not rows:
        group.leave("a line or curve speed of SBB's that has no figure", may_restrict=True)
        return None
    group.settle()
    speeds = []
    for code, percent in series:
        own = [row for row in rows if row[0] == code and row[1] <= (percent or 0.0)]
        speeds.append(max(own, key=lambda row: row[1])[2] if own else min(row[2] for row in rows))
    return min(speeds)
