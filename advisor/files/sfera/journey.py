"""A SFERA journey: its segments chained into a line, with its timetable and restrictions."""

import math
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from advisor.files import limits
from advisor.files.journey import Journey
from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment
from advisor.files.source import Source
from advisor.files.stops import stops_with_ends
from advisor.model.geography import Geography
from advisor.model.line import Line, Restriction, Stop
from advisor.model.signalling import Signal
from advisor.model.steps import Steps
from advisor.model.timetable import OPEN, Call, Timetable, Window

_LENGTH = limits.Range(0.01, 1e7, "m")


class _Point(NamedTuple):
    name: str
    position: float
    stops: bool
    latest: datetime | None
    window: float | None
    """Seconds by which the train may be early."""
    departure: datetime | None
    dwell: float | None


def read_journey(source: Source) -> Journey:
    root = Node.root_of(source)
    journeys = root.all("JourneyProfile")
    if not journeys:
        raise source.error(
            "this XML has no <JourneyProfile>. Give a SFERA journey with its segments."
        )
    journey = journeys[source.pick([_train_number(each) for each in journeys], "journeys")]
    segments = _segments(root, journey)
    length = segments[-1].start + segments[-1].length
    if not limits.LINE_LENGTH.admits(length):
        raise journey.error(f"as the journey's length, {limits.LINE_LENGTH.complaint(length)}")
    points = _points(segments)
    places = [Stop(p.name, p.position) for p in points if p.stops or p in (points[0], points[-1])]
    line = Line(
        name=source.path.stem,
        length=length,
        gradient=_chained(segments, Segment.gradients),
        curvature=_chained(segments, Segment.curvatures),
        limit=_chained(segments, Segment.limits),
        stops=stops_with_ends(places, length),
        geography=_geography(segments),
        signals=_signals(segments),
    )
    timetable = Timetable(_calls(points), _train_number(journey)) if len(points) > 1 else None
    return Journey(line, "SFERA journey", timetable, tuple(_restrictions(segments, points)))


def _train_number(journey: Node) -> str:
    numbers = journey.all("teltsi_OperationalTrainNumber", "OperationalTrainNumber")
    return (numbers[0].element.text or "").strip() if numbers else ""


def _segments(root: Node, journey: Node) -> list[Segment]:
    profiles = {profile.get("SP_ID"): profile for profile in root.all("SegmentProfile")}
    segments, start = [], 0.0
    for reference in journey.all("SegmentProfileReference", "SegmentProfileList"):
        if (name := reference.get("SP_ID")) not in profiles:
            raise reference.error(f"the file has no <SegmentProfile> '{name}'. Add it to the file.")
        profile = profiles[name]._replace(within=name or "")
        segments.append(Segment(reference, profile, start, profile.number("SP_Length", _LENGTH)))
        start += segments[-1].length
    if not segments:
        raise journey.error("the journey lists no segments. Add them.")
    return segments


def _chained(segments: list[Segment], steps_of: Callable[[Segment], Steps]) -> Steps:
    parts = [(segment.start, steps_of(segment)) for segment in segments]
    return Steps.of(
        np.concatenate([start + steps.starts for start, steps in parts]),
        np.concatenate([steps.values for _, steps in parts]),
    )


def _geography(segments: list[Segment]) -> Geography | None:
    places = {
        segment.position(balise): (
            place.number("latitude", limits.LATITUDE),
            place.number("longitude", limits.LONGITUDE),
        )
        for segment in segments
        for balise in segment.profile.all("VirtualBalise")
        for place in balise.all("VirtualBalisePosition")
    }
    rows = [(position, *place) for position, place in sorted(places.items())]
    return Geography(*np.array(rows).T) if len(rows) > 1 else None


def _signals(segments: list[Segment]) -> tuple[Signal, ...]:
    signals = {
        Signal(node.get("signal_ID_Physical") or "", segment.position(node))
        for segment in segments
        for node in segment.profile.all("Signal_ID")
    }
    return tuple(sorted(signals, key=lambda signal: (signal.position, signal.name)))


def _points(segments: list[Segment]) -> list[_Point]:
    """In order. One that stands at the end of a segment and the start of the next counts once."""
    points: list[_Point] = []
    for segment in segments:
        known = {node.get("TP_ID"): node for node in segment.profile.all("TimingPoint")}
        found = [
            _point(segment, node, known) for node in segment.reference.all("TimingPointConstraints")
        ]
        for point in sorted(found, key=lambda point: point.position):
            if points and point.position - points[-1].position < limits.SAME_PLACE:
                point = _Point._make(a or b for a, b in zip(points.pop(), point, strict=True))
            points.append(point)
    return points


def _point(segment: Segment, node: Node, known: dict[str | None, Node]) -> _Point:
    identity = next((each.get("TP_ID") for each in node.all("TP_ID_Reference")), None)
    if identity not in known:
        raise node.error(f"the segment has no timing point '{identity}'. Correct it.")
    names = [name.get("name") for name in known[identity].all("TP_Name")]
    details = next(iter(node.all("StoppingPointDepartureDetails")), node)
    return _Point(
        " ".join(str(next(filter(None, names), identity)).split()),
        segment.position(known[identity]),
        node.get("TP_StopSkipPass") == "Stopping_Point",
        node.time("TP_PlannedLatestArrivalTime", "TP_latestArrivalTime"),
        node.seconds("arrivalWindow"),
        details.time("departureTime", "plannedDepartureTime"),
        details.seconds("minimumDwellTime"),
    )


def _calls(points: list[_Point]) -> tuple[Call, ...]:
    start = points[0].departure or points[0].latest
    midnight = start and start.replace(hour=0, minute=0, second=0, microsecond=0)

    def window(time: datetime | None, early: float) -> Window:
        if time is None or midnight is None:
            return OPEN
        seconds = (time - midnight).total_seconds()
        return Window(seconds - early, seconds)

    first = points[0]
    calls = [Call(first.name, first.position, first.stops, departure=window(start, 0))]
    for name, position, stops, latest, early, departure, dwell in points[1:]:
        # A passing time with no window is only a latest time.
        arrival = window(latest, (0 if stops else math.inf) if early is None else early)
        calls.append(Call(name, position, stops, arrival, window(departure, 0), dwell))
    return tuple(calls)


def _restrictions(segments: list[Segment], points: list[_Point]) -> Iterator[Restriction]:
    """Those in force at any time during the journey."""
    times = [time for point in points for time in (point.latest, point.departure) if time]
    for segment in segments:
        for node in segment.reference.all("TemporaryConstraints"):
            begins, ends = node.time("startTime"), node.time("endTime")
            if times and ((begins and begins > max(times)) or (ends and ends < min(times))):
                continue
            speeds = node.all("AdditionalSpeedRestriction")
            if not speeds:
                kind = node.get("temporaryConstraintType")
                node.source.warn(f"a constraint of type '{kind}' is not used.", node.place())
            for speed in speeds:
                yield Restriction(
                    *_extent(segment, node), speed.number("ASR_Speed", limits.SPEED_LIMIT)
                )


def _extent(segment: Segment, node: Node) -> tuple[float, float]:
    """An end that is not given is the segment's own."""
    edges = [segment.start, segment.start + segment.length][:: -1 if segment.is_reversed else 1]
    start, end = (
        segment.position(node, name) if node.get(name) else edge
        for name, edge in zip(("startLocation", "endLocation"), edges, strict=True)
    )
    return start, end
