"""A timetable's calls, from a table's rows or a scenario's list."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from advisor.base.errors import InputError, warn
from advisor.files.core import limits
from advisor.files.core.posts import post_on
from advisor.files.core.record import InputRecord
from advisor.files.core.restriction import extent
from advisor.files.core.times import Timeline
from advisor.files.core.unread import some_of
from advisor.model.line import Line, Stop
from advisor.model.timetable import OPEN, Call

CALL_KEYS = ("station", "km", "arrival", "departure", "pass", "dwell_s")
TOO_FEW_CALLS = "a timetable needs two calls or more. Give at least the first and the last."
STATION_REACH = 1000.0
"""Metres by which a timetable's rounded post may miss the station that it names."""


def calls_of(records: Sequence[InputRecord], line: Line) -> tuple[Call, ...]:
    """Two or more calls, checked to run one way along the line and forwards in time."""
    timeline = Timeline()
    calls = tuple(_call(record, line, timeline) for record in records)
    if not calls[0].stops:
        raise records[0].error("the run starts from a stop. Give a departure instead.", "pass")
    is_timed = any(call.arrival != OPEN or call.departure != OPEN for call in calls)
    if is_timed and calls[0].departure == OPEN:
        raise records[0].error("the other times count from this one. Add it.", "departure")
    position = line.posts.position
    direction = 1 if position(calls[1].post) > position(calls[0].post) else -1
    for (before, call), record in zip(pairwise(calls), records[1:], strict=True):
        if (position(call.post) - position(before.post)) * direction < limits.SAME_PLACE:
            raise record.error(
                f"{call.name} does not lie beyond {before.name}. "
                "List each place once, in running order, one way along the line."
            )
    return _with_halts(calls, line) if direction > 0 and line.halts else calls


def _with_halts(calls: tuple[Call, ...], line: Line) -> tuple[Call, ...]:
    """With the stops that the line itself orders on the way."""
    places = {line.posts.position(call.post): call for call in calls}
    first, *_, last = places
    added = []
    for halt in line.halts:
        position = line.posts.position(halt.post)
        nearest = min(places, key=lambda place: abs(place - position))
        is_listed = abs(nearest - position) < limits.SAME_PLACE
        if not first < position < last or (is_listed and places[nearest].stops):
            continue
        halt = halt if calls[0].departure != OPEN else replace(halt, departure=OPEN)
        if is_listed:
            halt = replace(halt, arrival=places.pop(nearest).arrival)
        places[position] = halt
        added.append(halt.name)
    if added:
        warn(
            f"the line orders stops that the timetable lacks, so they are added: {some_of(added)}."
        )
    return tuple(places[position] for position in sorted(places))


def _call(record: InputRecord, line: Line, timeline: Timeline) -> Call:
    name, position = _place(record, line)
    post = line.posts.post(position)
    if "pass" in record:
        for key in ("arrival", "departure", "dwell_s"):
            if key in record:
                raise record.error("a train that passes does not stop. Remove this or 'pass'.", key)
        return Call(name, post, stops=False, arrival=timeline.window(record, "pass"))
    arrival, departure = timeline.window(record, "arrival"), timeline.window(record, "departure")
    dwell = record.number("dwell_s", limits.DWELL) if "dwell_s" in record else None
    if dwell is not None and dwell > (room := departure.latest - arrival.earliest):
        raise record.error(
            f"{dwell:g} s does not fit in the {room:g} s from arrival to departure. Shorten it.",
            "dwell_s",
        )
    return Call(name, post, arrival=arrival, departure=departure, dwell=dwell)


def _place(record: InputRecord, line: Line) -> tuple[str, float]:
    if "km" in record:
        return _place_by_post(record, line)
    if "station" not in record:
        raise record.error("the call has no place. Give a 'station' or a 'km'.")
    name = record.text("station")
    try:
        stop = line.stop(name)
    except InputError as error:
        raise record.error(str(error), "station") from None
    return stop.name, stop.position


def _place_by_post(record: InputRecord, line: Line) -> tuple[str, float]:
    post = record.post("km")
    label = line.posts.as_written(post)
    name = record.text("station") if "station" in record else label
    if namesakes := [stop for stop in line.stops if stop.name.casefold() == name.casefold()]:
        # The station says which is meant of posts that repeat.
        def miss(stop: Stop) -> float:
            return abs(stop.position - line.posts.position(post, near=stop.position))

        if miss(stop := min(namesakes, key=miss)) > STATION_REACH:
            place = line.posts.label(stop.position)
            raise record.error(f"the line has {name} at {place}, not {label}. Correct one.", "km")
        return stop.name, stop.position
    position = line.posts.position(post_on(line, record, "km"))
    if not -limits.SAME_PLACE < position < line.length + limits.SAME_PLACE:
        raise record.error(f"{label} is not on {extent(line)}. Correct it.", "km")
    return name, min(max(position, 0.0), line.length)
