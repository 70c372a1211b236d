"""The timing points of a journey, and the timetable that they make."""

import math
from datetime import datetime, timedelta, timezone
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.base.steps import Steps
from advisor.files.core import limits
from advisor.files.core.limits import Range
from advisor.files.core.source import Source
from advisor.files.sfera.consist import Formation, consists_on
from advisor.files.sfera.element import Node
from advisor.files.sfera.places import Places
from advisor.files.sfera.segment import Segment
from advisor.model.line import Line
from advisor.model.timetable import OPEN, Call, Window

_ROLES = ("Stopping_Point", "Passing_Point", "Skipped_Stopping_Point")
_SHARE_AHEAD = {"Front": 0.0, "Middle": 0.5, "Rear": 1.0}
"""How much of the train is past the point, when this part of it is there."""
_OFFSET = Range(-10_000, 10_000, "m")
_QUARTERS, _QUARTERS_AT_UTC = Range(0, 112), 56
_PACE, _LOST_AT_A_STOP = 1.15, 60.0
"""For a start with no time: the time at the limits is stretched, with seconds added for each stop.
Both are assumptions."""


class Point(NamedTuple):
    name: str
    position: float
    stops: bool
    latest: datetime | None = None
    window: float | None = None
    """Seconds by which the train may be early."""
    leaves: datetime | None = None
    departure: datetime | None = None
    """The train leaves no sooner than `leaves`, and should by `departure`."""
    dwell: float | None = None
    offset: float | None = None
    """Metres beyond the point that the front of the train is."""
    ends: bool = False

    def joined(self, other: "Point") -> "Point":
        both = Point._make(b if a is None else a for a, b in zip(self, other, strict=True))
        return both._replace(stops=self.stops or other.stops, ends=self.ends or other.ends)


def timing_points(segments: list[Segment], consists: list[Formation]) -> list[Point]:
    """In order. One that stands at the end of a segment and the start of the next counts once."""
    entries = [segment.reference.all("TimingPointConstraints") for segment in segments]
    # The planned time is for display. It serves only in a journey that has no other.
    has_targets = any(node.has("TP_latestArrivalTime") for nodes in entries for node in nodes)
    target = "TP_latestArrivalTime" if has_targets else "TP_PlannedLatestArrivalTime"
    points: list[Point] = []
    before: set[str] = set()
    for segment, nodes in zip(segments, entries, strict=True):
        places = Places(segment, consists_on(consists, segment.start, segment.end)[0], before)
        points += [_point(node, target, places) for node in nodes]
        before.add(segment.name)
    points = merged(points)
    for point in points[:-1]:
        if point.ends:
            what = f"the end of the journey at {point.name}, as timing points follow it"
            segments[0].reference.remark(what, may_restrict=True)
    return merged([_shifted(point, segments[-1]) for point in points])


def merged(points: list[Point]) -> list[Point]:
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: point.position):
        is_twin = kept and point.position - kept[-1].position < limits.SAME_PLACE
        kept.append(kept.pop().joined(point) if is_twin else point)
    return kept


def _shifted(point: Point, last: Segment) -> Point:
    wanted = point.position + (point.offset or 0.0)
    position = min(max(wanted, 0.0), last.end)
    if position != wanted:
        last.reference.source.warn(f"the offset of {point.name} is cut short at the line's end.")
    return point._replace(position=position)


def _point(node: Node, target: str, places: Places) -> Point:
    # Version 2.01 has the departure with the rest of a stop's details.
    information = node.first("StoppingPointInformation") or node
    details = node.first("StoppingPointDepartureDetails") or information
    role = node.choice("TP_StopSkipPass", _ROLES)
    stops = role == "Stopping_Point" if role else details is not node
    place = places.find(node, stops)
    latest, window = node.time(target), node.seconds("arrivalWindow", limits.DWELL)
    if node.flag("aimEarlyArrival") and latest and window:
        latest, window = latest - timedelta(seconds=window), 0.0 if stops else None
    departure = details.time("departureTime", "plannedDepartureTime")
    earliest = details.time("earliestDepartureTime")
    if details.flag("trainHold"):
        details.remark("an order to hold the train until further notice", may_restrict=True)
    not_before = (earliest,) if details.flag("leaveASAP") else (earliest, departure)
    offset = information.optional("stoppingPointOffset", _OFFSET)
    return Point(
        places.name(place),
        places.segment.position(place),
        stops,
        latest,
        window,
        max(filter(None, not_before), default=None),
        max(filter(None, (earliest, departure)), default=None),
        details.seconds("minimumDwellTime", limits.DWELL),
        (stops * (offset or 0.0) + _alignment(node, places.consist)) or None,
        node.choice("TP_Information", ("None", "End_of_Journey")) == "End_of_Journey",
    )


def _alignment(node: Node, consist: Formation) -> float:
    share = _SHARE_AHEAD[node.choice("TP_alignment", _SHARE_AHEAD) or "Front"]
    if share and consist.length is None:
        what = "a timing point's alignment with the middle or rear of a train of unknown length"
        node.remark(what, may_restrict=False)
    return share * (consist.length or 0.0)


def with_halts(points: list[Point], halts: list[Point]) -> list[Point]:
    """With the stops that signals and crossings order between the first point and the last."""
    points = list(points)
    first, last = points[0].position, points[-1].position
    for halt in halts:
        index = min(range(len(points)), key=lambda i: abs(points[i].position - halt.position))
        if abs((point := points[index]).position - halt.position) < limits.SAME_PLACE:
            # The time of a safety procedure is apart from that of a stop at the same place.
            dwells = [dwell for dwell in (point.dwell, halt.dwell) if dwell is not None]
            points[index] = point._replace(
                stops=True,
                dwell=sum(dwells) if dwells else None,
                leaves=max(filter(None, (point.leaves, halt.leaves)), default=None),
            )
        elif first < halt.position < last:
            points.append(halt)
    return sorted(points, key=lambda point: point.position)


def local_zone(segments: list[Segment]) -> timezone | None:
    """The first that the journey gives. A run has one clock."""
    quarters = [segment.profile.optional("UTC_Offset", _QUARTERS) for segment in segments]
    given = [each - _QUARTERS_AT_UTC for each in quarters if each is not None]
    if not given:
        return None
    tags = ("TimingPointConstraints", "StoppingPointInformation")
    nodes = [node for segment in segments for node in segment.reference.all(*tags)]
    summer = [node.flag("daylightSaving") for node in nodes if node.has("daylightSaving")]
    if len(set(given)) > 1 or len(set(summer)) > 1:
        what = "a change of local time on the way, so all times are by the clock at the start"
        segments[0].reference.remark(what, may_restrict=False)
    return timezone(timedelta(minutes=15 * given[0], hours=any(summer[:1])))


def calls_of(
    points: list[Point], line: Line, zone: timezone | None, source: Source
) -> tuple[tuple[Call, ...], datetime | None]:
    """With the midnight that their times count from."""
    first = points[0]
    start = first.leaves or first.departure or first.latest or _assumed_start(points, line, source)
    local = start.astimezone(zone) if start and zone else start
    midnight = local and local.replace(hour=0, minute=0, second=0, microsecond=0)

    def seconds(time: datetime | None, otherwise: float) -> float:
        return (time - midnight).total_seconds() if time and midnight else otherwise

    leaving = Window(
        seconds(start, -math.inf),
        seconds(max(filter(None, (first.departure, start)), default=None), math.inf),
    )
    calls = [Call(first.name, line.posts.post(first.position), first.stops, departure=leaving)]
    for point in points[1:]:
        due = seconds(point.latest if point.stops else point.latest or point.departure, math.inf)
        # A passing time with no window is only a latest time.
        early = (0 if point.stops else math.inf) if point.window is None else point.window
        arrival = Window(due - early, due) if math.isfinite(due) else OPEN
        leaves = seconds(point.leaves, -math.inf)
        leaving = Window(leaves, max(leaves, seconds(point.departure, math.inf)))
        post = line.posts.post(point.position)
        calls.append(Call(point.name, post, point.stops, arrival, leaving, point.dwell))
    timed = [(point.name, time) for point in points if (time := point.latest or point.departure)]
    for (before, sooner), (after, later) in pairwise(timed):
        if later < sooner:
            source.warn(f"the time at {after} is earlier than the one at {before} before it.")
    return tuple(calls), midnight


def _assumed_start(points: list[Point], line: Line, source: Source) -> datetime | None:
    """A timetable counts from its start, so the later times need one."""
    for index, point in enumerate(points):
        if due := point.latest or point.departure or point.leaves:
            pace = Steps(line.limit.starts, np.reciprocal(line.limit.values))
            start, end = points[0].position, point.position
            stops = sum(each.stops for each in points[: index + 1])
            needed = _PACE * pace.mean(start, end) * (end - start) + _LOST_AT_A_STOP * stops
            source.warn(
                f"{points[0].name} has no time, so the run is taken to start "
                f"{math.ceil(needed / 60)} min before the time at {point.name}."
            )
            return due - timedelta(minutes=math.ceil(needed / 60))
    return None
