"""GPX 1.0 and 1.1, TCX and KML. Elements are taken by name at any depth, because loggers put the
speed in extensions of their own, or where the schema has no place for it."""

import contextlib
import math
from collections import Counter
from datetime import datetime
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from advisor.files.core.limits import LATITUDE, LONGITUDE, Range
from advisor.files.core.source import Source
from advisor.files.core.unread import note_unread, some_of
from advisor.files.rides.points import ERROR, FIX_SPEED, FIX_TIME, HEIGHT, ride_of, seconds_of
from advisor.files.sfera.element import Coverage, Node
from advisor.model.ride import Ride

_ACCURACY = ("accuracy", "hacc", "horizontalaccuracy", "horizontal_accuracy")
_READ = ("trkpt", "extensions", "time", "fix", "speed", "ele", "hdop")
_TCX_NAMES = {"latitudedegrees": "lat", "longitudedegrees": "lon", "altitudemeters": "ele"}
_OTHER_PARTS = {"wpt": "waypoint(s)", "rte": "route(s)"}


def read_xml_track(source: Source) -> Ride:
    """The points of every track and segment, in the file's order."""
    root = _root(source)
    if root.tag not in _POINT_FINDERS:
        raise source.error(
            f"this is XML with <{root.tag:.40}>, and not GPX, TCX or KML. Export it as GPX."
        )
    try:
        points = _POINT_FINDERS[root.tag](root.element)
    except ValueError as error:
        raise source.error(str(error)) from None
    if not points:
        raise source.error("it has no track points. Export the recorded track, and not a route.")
    timed = [(number, point) for number, point in enumerate(points, 1) if point.get("time")]
    if not timed:
        raise source.error("its points have no times. Export the track with them.")
    if untimed := len(points) - len(timed):
        source.warn(f"{untimed} of {len(points)} points have no time, and are left out.")
    rows = []
    for number, point in timed:
        try:
            rows.append(_row(point))
        except ValueError as error:
            raise source.error(str(error), f"point {number}") from None
    if root.tag == "gpx":
        _note_unread(source, root.element)
    return ride_of(source.path.stem, np.array(rows).T)


def _note_unread(source: Source, root: Element) -> None:
    """A ride sets no limit and no stop, so only `check` names these."""
    others = Counter(_name(child) for child in root if _name(child) in _OTHER_PARTS)
    for name, count in others.items():
        note_unread(source, f"{count} {_OTHER_PARTS[name]}", may_restrict=False)
    tags = {e.tag for point in root.iterfind(".//{*}trkpt") for e in point.iter() if not len(e)}
    if names := sorted({tag.rpartition("}")[2].lower() for tag in tags} - {*_READ, *_ACCURACY}):
        note_unread(source, f"the points' {some_of(names)}", may_restrict=False)


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2].lower()


def _root(source: Source) -> Node:
    # With no DTD there is no entity to guard against, and the guarded parser is far slower.
    if "<!DOCTYPE" not in source.text:
        with contextlib.suppress(ParseError, ValueError):
            return Node(source, fromstring(source.text.lstrip()), Coverage())
    if "</trkpt>" in source.text and "</gpx>" not in source.text:
        raise source.error(
            "this is not valid XML, since it is cut short. Export it again, or put "
            "</trkseg></trk></gpx> after its last whole point."
        )
    return Node.root_of(source)


def _values(point: Element) -> dict[str, str]:
    values = {_name(e): (e.text or "").strip() for e in point.iter()}
    return values | point.attrib


def _gpx_points(root: Element) -> list[dict[str, str]]:
    return [_values(point) for point in root.iterfind(".//{*}trkpt")]


def _tcx_points(root: Element) -> list[dict[str, str]]:
    """Under the names of GPX. A point with no position was recorded with no fix."""
    points = (_values(point) for point in root.iterfind(".//{*}Trackpoint"))
    unplaced = {"lat": "nan", "lon": "nan"}
    return [unplaced | {_TCX_NAMES.get(k, k): v for k, v in each.items()} for each in points]


def _kml_points(root: Element) -> list[dict[str, str]]:
    """Those of its tracks, or else its timed placemarks. A plain line has no times."""
    pairs: list[tuple[str, str]] = []
    for track in root.iterfind(".//{*}Track"):
        times, places = (
            [x.text or "" for x in track.iterfind(f"{{*}}{y}")] for y in ("when", "coord")
        )
        if len(times) != len(places):
            raise ValueError(
                f"a track has {len(times)} times for {len(places)} places. Export it again."
            )
        pairs += zip(times, places, strict=True)
    for mark in () if pairs else root.iterfind(".//{*}Placemark"):
        if (place := mark.findtext(".//{*}Point/{*}coordinates")) is not None:
            pairs.append((mark.findtext("{*}TimeStamp/{*}when", ""), place))
    if not pairs and root.find(".//{*}LineString") is not None:
        raise ValueError("its line has no times. Export the recorded track with them, or as GPX.")
    return [
        {"time": time.strip(), "lon": "nan", "lat": "nan"}
        | dict(zip(("lon", "lat", "ele"), place.replace(",", " ").split(), strict=False))
        for time, place in pairs
    ]


_POINT_FINDERS = {"gpx": _gpx_points, "TrainingCenterDatabase": _tcx_points, "kml": _kml_points}


def _row(point: dict[str, str]) -> tuple[float, ...]:
    if not (point.get("lat") and point.get("lon")):
        raise ValueError("it lacks 'lat' or 'lon'. Add them, or remove the point.")
    return (
        _time(point["time"]),
        math.nan if point.get("fix") == "none" else _number(point, "lat", LATITUDE),
        _number(point, "lon", LONGITUDE),
        _number(point, "speed", FIX_SPEED),
        _number(point, "ele", HEIGHT),
        _number(point, next(filter(point.__contains__, _ACCURACY), ""), ERROR),
        _number(point, "hdop", ERROR),
    )


def _time(text: str) -> float:
    try:
        seconds = seconds_of(datetime.fromisoformat(text))
    except (ValueError, OverflowError):
        seconds = math.nan
    if not FIX_TIME.admits(seconds):
        raise ValueError(f"'{text:.40}' is not a time such as 2030-05-17T10:52:00Z.")
    return seconds


def _number(point: dict[str, str], name: str, within: Range) -> float:
    if not (text := point.get(name)):
        return math.nan
    try:
        value = float(text)
    except ValueError:
        raise ValueError(f"'{name}' is '{text:.40}', which is not a number. Correct it.") from None
    if not (math.isnan(value) or within.admits(value)):
        raise ValueError(f"'{name}': {within.complaint(value)}")
    return value
