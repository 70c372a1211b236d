"""A SFERA journey: its segments chained into a line, with its timetable, restrictions and train."""

from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np

from advisor.base.steps import Steps
from advisor.files.core import limits
from advisor.files.core.line_file import LineFile, stops_with_ends
from advisor.files.core.source import Source
from advisor.files.core.unread import some_of
from advisor.files.sfera import sbb, signals, speeds, temporary, timing
from advisor.files.sfera.catalogue import Catalogue
from advisor.files.sfera.categories import Categories
from advisor.files.sfera.consist import consists_of
from advisor.files.sfera.element import Node
from advisor.files.sfera.posts import posts_of
from advisor.files.sfera.segment import Segment, Stretch, chained
from advisor.files.sfera.timing import Point
from advisor.files.sfera.train import demands_of
from advisor.files.sfera.works import neutral_sections, supply_limit, tunnel_areas
from advisor.model.geography import Geography
from advisor.model.line import Line, Restriction, Stop
from advisor.model.timetable import OPEN, Call, Timetable, Window
from advisor.model.train import Train

_SEGMENT_LENGTH = limits.Range(0.01, 1e7, "m")
_VERSION_NUMBER = limits.Range(0, 2**32)
_PROFILE_STATUSES = ("Valid", "Invalid", "Unavailable", "Update", "Overwrite")


def read_journey(source: Source) -> LineFile:
    root = Node.message_of(source)
    journey, catalogue = _chosen(root), Catalogue(root)
    segments = _segments(journey, catalogue)
    consists = consists_of(segments, catalogue)
    points = timing.timing_points(segments, consists)
    period = temporary.Period.of(points)
    constraints = temporary.constraints_in_force(segments, period)
    met = signals.signals_met(segments, consists, period)
    halts = list(signals.halts_of(met, segments))
    length = segments[-1].end

    categories = Categories.of(source, segments, consists)
    line = Line(
        name=source.path.stem,
        length=length,
        limit=categories.general,
        gradient=_gradients(segments),
        curvature=chained(segments, map(Segment.curvatures, segments)),
        stops=_stops(points, halts, length),
        geography=_geography(segments),
        signals=signals.block_signals(met),
        neutral=neutral_sections(segments, constraints, met),
        tunnel_area=tunnel_areas(segments),
    )
    lower = [
        *(stretch for each in segments for stretch in speeds.axle_load_limits(each, consists)),
        *sbb.curve_speeds(segments, speeds.series_of(consists)),
        *speeds.consist_limits(consists, length),
        *signals.signal_limits(met, segments),
    ]
    lowered = partial(_lowered, line, lower)
    special_limits = categories.special_limits(lowered)
    line = replace(
        line, limit=lowered(line.limit), special_limits=special_limits, posts=posts_of(segments)
    )

    zone, timetable, midnight = timing.local_zone(segments), None, None
    if points or halts:
        run = timing.with_halts(points if len(points) > 1 else _end_to_end(points, line), halts)
        calls, midnight = timing.calls_of(run, line, zone, source)
        timetable = Timetable(calls, _train_number(journey))
    line = replace(line, halts=tuple(_halt(p, line, midnight) for p in timing.merged(halts)))
    restrictions = temporary.restrictions_of(constraints, line.posts, midnight)
    rail = temporary.rail_of(constraints)
    demands = demands_of(source, consists, supply_limit(segments, constraints))

    def fitted(train: Train) -> Train:
        categories.note_category(train.category)
        return demands.fitted(train)

    for segment in segments:
        for holder in (segment.profile, segment.reference):
            for node in holder.all("TractionTypeTransition"):
                node.leave("a change of the type of traction", may_restrict=False)
        _note_crossings(segment)
    _check_dates(catalogue.used, period)
    catalogue.report_unread()
    return LineFile(
        line, "SFERA journey", timetable, restrictions, train=demands.own, fit=fitted, rail=rail
    )


def _train_number(journey: Node) -> str:
    return journey.text_of("OperationalTrainNumber") or journey.text_of("Core")


def _chosen(root: Node) -> Node:
    """The latest version of the only journey, or of the one that the user picks."""
    runs: dict[tuple[str, str], list[Node]] = {}
    for each in root.all("JourneyProfile"):
        runs.setdefault((_train_number(each), each.text_of("StartDate")), []).append(each)
    if not runs:
        raise root.source.error(
            "this XML has no <JourneyProfile>. Give the journey, and not one of its segments."
        )
    is_by_day = len({number for number, _ in runs}) < len(runs)
    names = [f"{number}/{day}" if is_by_day else number for number, day in runs]
    versions = list(runs.values())[root.source.pick(names, "journeys")]
    journey = max(
        versions[::-1], key=lambda each: each.optional("JP_Version", _VERSION_NUMBER) or 0
    )
    status = journey.choice("JP_Status", _PROFILE_STATUSES)
    if status in ("Invalid", "Unavailable"):
        raise journey.error(f"its sender marks it as {status.lower()}. Ask for a valid one.")
    if status == "Update":
        journey.warn("it is an update, so it may hold only a part of the journey.")
    for other in root.all("JourneyProfile"):
        if other.element is not journey.element:
            is_same = any(other.element is each.element for each in versions)
            what = "an earlier version of the journey" if is_same else "another train's journey"
            other.leave(what, may_restrict=is_same and status == "Update")
    for node in journey.children("AlternativeItinerary"):
        node.leave(f"the alternative itinerary '{node.get('name') or '':.40}'", may_restrict=False)
    return journey


def _segments(journey: Node, catalogue: Catalogue) -> list[Segment]:
    segments, start = [], 0.0
    for reference in journey.children("SegmentProfileReference", "SegmentProfileList"):
        if (profile := catalogue.find(reference, "SegmentProfile")) is None:
            lack = catalogue.lack(reference, "SegmentProfile")
            raise reference.error(f"{lack}. Add it, or give its folder with --segments.")
        if profile.choice("SP_Status", ("Valid", "Invalid")) == "Invalid":
            raise profile.error("its sender marks it as invalid. Ask for a valid one.")
        segments.append(
            Segment(reference, profile, start, profile.number("SP_Length", _SEGMENT_LENGTH))
        )
        start = segments[-1].end
    if not segments:
        raise journey.error("the journey lists no segments. Add them.")
    if not limits.LINE_LENGTH.admits(start):
        raise journey.error(f"as the journey's length, {limits.LINE_LENGTH.complaint(start)}")
    return segments


def _check_dates(used: list[Node], period: temporary.Period) -> None:
    for node in used:
        if not period.meets(node.time("dateStartApplication"), node.time("dateEndApplication")):
            node.warn("its dates of application do not cover the journey, so it may not be right.")


def _note_crossings(segment: Segment) -> None:
    """Such an area only informs the driver, but where it is unprotected a rule may apply."""
    for node in segment.profile.all("LevelCrossingArea"):
        if node.has("protectedLevelCrossing") and not node.flag("protectedLevelCrossing"):
            node.leave("the area of an unprotected level crossing", may_restrict=True)
        node.settle()


def _gradients(segments: list[Segment]) -> Steps:
    parts = [segment.gradients() for segment in segments]
    if bare := [f"'{s.name}'" for s, part in zip(segments, parts, strict=True) if part is None]:
        source = segments[0].reference.source
        source.warn("there are no gradients, so it is level.", f"segment {some_of(bare)}")
    return chained(segments, (part or Steps.constant(0.0) for part in parts))


def _stops(points: list[Point], halts: list[Point], length: float) -> tuple[Stop, ...]:
    ends = (points[0], points[-1]) if len(points) > 1 else ()
    places = timing.merged([*(p for p in points if p.stops or p in ends), *halts])
    return stops_with_ends((Stop(place.name, place.position) for place in places), length)


def _end_to_end(points: list[Point], line: Line) -> list[Point]:
    """For a journey with too few timing points to say where it starts and ends."""
    ends = [Point(stop.name, stop.position, True) for stop in (line.stops[0], line.stops[-1])]
    return timing.merged([*points, *ends])


def _lowered(line: Line, lower: list[Stretch], limit: Steps) -> Steps:
    """The line's posts must still be its positions."""
    limit = replace(line, limit=limit).restricted(Restriction(*stretch) for stretch in lower)
    on_line = limit.starts < line.length
    return Steps(limit.starts[on_line], limit.values[on_line])


def _halt(point: Point, line: Line, midnight: datetime | None) -> Call:
    leaves = (
        Window((point.leaves - midnight).total_seconds()) if point.leaves and midnight else OPEN
    )
    return Call(point.name, line.posts.post(point.position), departure=leaves, dwell=point.dwell)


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
