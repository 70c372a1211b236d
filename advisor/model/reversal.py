"""A train that reverses at a stop.

A line lists its track as it is run: in to the stop, and out again. Once the driver has changed
ends, the front is a train's length along the way out, and the train has not moved. So that length
is cut out of the line for each train. Positions then stay the distance run, and only the posts and
the coordinates jump, which nothing that plans or drives needs to know.
"""

import math
from dataclasses import replace

import numpy as np

from advisor.base.errors import InputError
from advisor.base.steps import Steps, merged
from advisor.model.geography import Geography
from advisor.model.line import Line
from advisor.model.posts import Jump, Posts
from advisor.model.special_limits import SpecialLimits
from advisor.model.timetable import Call, Timetable

CHANGING_ENDS = 180.0
"""Seconds for a driver to close one cab, walk the train and open the other. An assumption."""
_LEAP = 0.01
"""Metres of position over which the coordinates pass from the old front to the new."""


def for_length(line: Line, train_length: float) -> Line:
    """The line as a train of this length runs it."""
    if not line.reversals or line.cut == train_length:
        return line
    whole = run = line.whole.for_category(line.category)
    if not train_length:
        return whole
    for position in reversed(whole.reversals):
        run = _cut(run, position, train_length)
    return replace(run, uncut=whole, cut=train_length)


def turned(line: Line) -> Line:
    """The line run the other way by the same train."""
    return for_length(line.reversed(), line.cut)


def with_changes_of_ends(timetable: Timetable, line: Line) -> Timetable:
    """With a stop at each reversal on the way, and the time that it takes."""
    if not line.reversals:
        return timetable
    calls = {line.posts.position(call.post): call for call in timetable.calls}
    first, last = min(calls), max(calls)
    for stop, listed in zip(line.stops, line.whole.stops, strict=True):
        if line.reverses_at(stop.position) and first + 1 < stop.position < last - 1:
            place = next((x for x in calls if abs(x - stop.position) < 1), stop.position)
            call = calls.get(place) or Call(stop.name, line.whole.posts.post(listed.position))
            calls[place] = changing_ends(call)
    found = tuple(calls[place] for place in sorted(calls, reverse=next(iter(calls)) != first))
    return timetable if found == timetable.calls else replace(timetable, calls=found)


def changing_ends(call: Call) -> Call:
    """A timetable that allows less time is believed, since another driver may be waiting."""
    if call.dwell is not None:
        return call
    booked = call.departure.latest - call.arrival.latest
    dwell = min(max(booked, 0.0), CHANGING_ENDS) if math.isfinite(booked) else CHANGING_ENDS
    return replace(call, stops=True, dwell=dwell)


def _cut(line: Line, start: float, length: float) -> Line:
    end = start + length
    if near := [stop for stop in line.stops if start < stop.position < end + 1]:
        raise InputError(
            f"a train of {length:g} m cannot reverse at {line.posts.label(start)}, since its new "
            f"front would be past {near[0].name}. Take a shorter train."
        )

    def moved(position: float) -> float:
        return position if position <= start else max(position - length, start)

    def cut(steps: Steps) -> Steps:
        return Steps.of([moved(x) for x in steps.rows.starts], steps.values)

    special = line.special_limits and SpecialLimits(
        cut(line.special_limits.general),
        tuple(each._replace(steps=cut(each.steps)) for each in line.special_limits.specials),
    )
    return replace(
        line,
        length=line.length - length,
        gradient=_levelled(cut(line.gradient), max(start - length, 0.0), start),
        curvature=cut(line.curvature),
        limit=cut(line.limit),
        special_limits=special,
        neutral=cut(line.neutral),
        tunnel_factor=cut(line.tunnel_factor),
        tunnel_area=cut(line.tunnel_area),
        stops=tuple(replace(stop, position=moved(stop.position)) for stop in line.stops),
        # A signal beside the standing train is behind its new front.
        signals=tuple(
            replace(signal, position=moved(signal.position))
            for signal in line.signals
            if not start <= signal.position <= end
        ),
        loops=tuple(replace(x, start=moved(x.start), end=moved(x.end)) for x in line.loops),
        reversals=tuple(map(moved, line.reversals)),
        posts=_cut_posts(line.posts, start, length, line.length),
        geography=line.geography and _cut_geography(line.geography, start, length),
    )


def _levelled(gradient: Steps, start: float, end: float) -> Steps:
    """The track under the standing train rises one way and falls the other. As level, it leaves
    the new front at its true height."""
    starts = merged(gradient.starts, [start, end])
    return Steps.of(starts, np.where((starts >= start) & (starts < end), 0.0, gradient.at(starts)))


def _cut_posts(posts: Posts, start: float, length: float, line_length: float) -> Posts:
    end = start + length
    run = next(run for run in posts.runs if run.end > end)
    jumps = (
        *(jump for jump in posts.jumps if jump.position < start),
        Jump(start, run.post(end), run.direction),
        *(x._replace(position=x.position - length) for x in posts.jumps if x.position > end),
    )
    return replace(posts, jumps=jumps, length=line_length - length)


def _cut_geography(geography: Geography, start: float, length: float) -> Geography:
    positions = geography.positions
    before, after = positions < start, positions > start + length + _LEAP
    north, east = zip(geography.place(start), geography.place(start + length), strict=True)
    return Geography(
        np.concatenate((positions[before], [start, start + _LEAP], positions[after] - length)),
        np.concatenate((geography.latitudes[before], north, geography.latitudes[after])),
        np.concatenate((geography.longitudes[before], east, geography.longitudes[after])),
    )
