"""The working timetable: each change of limit and each station of a run, with its times."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from advisor.model.scenario import Scenario
from advisor.predict.route import Route
from advisor.predict.schedule import BookedLeg
from advisor.run.state import Moment


class TimetableLine(NamedTuple):
    """Times are seconds since the start of the timetable, and NaN where none is booked."""

    position: float
    limit: float = math.nan
    """NaN unless it changes here."""
    is_temporary: bool = False
    name: str = ""
    stops: bool = False
    arrival: float = math.nan
    """Or the time to pass."""
    departure: float = math.nan


def timetable_lines(scenario: Scenario, legs: Sequence[BookedLeg]) -> list[TimetableLine]:
    """In order, with one line for all that is within the same metre."""
    line, calls = scenario.line, scenario.timetable.calls
    start, end = scenario.position(calls[0]), scenario.position(calls[-1])
    lines: dict[int, TimetableLine] = {}

    def at(position: float) -> TimetableLine:
        return lines.get(round(position), TimetableLine(position))

    def put(entry: TimetableLine) -> None:
        if round(start) <= round(entry.position) <= round(end):
            lines[round(entry.position)] = entry

    limits = Route.of(scenario).posted_limits
    for position in (start, *limits.rows.starts):
        limit = limits.value_at(position)
        is_temporary = limit < min(line.limit.value_at(position), scenario.train.top_speed)
        put(at(position)._replace(limit=limit, is_temporary=is_temporary))
    for stop in line.stops:
        put(at(stop.position)._replace(name=stop.name))
    for call in calls:
        put(at(scenario.position(call))._replace(name=call.name, stops=call.stops))
    arrived = 0.0
    for leg in legs:
        put(at(leg.start)._replace(departure=leg.leaves(arrived)))
        for position, earliest, latest in leg.timing_points:
            put(at(position)._replace(arrival=latest if math.isfinite(latest) else earliest))
        put(at(leg.end)._replace(arrival=(arrived := leg.arrival.latest)))
    return sorted(lines.values(), key=lambda entry: entry.position)


def expected_time(entry: TimetableLine, legs: Sequence[BookedLeg], moment: Moment) -> float:
    """At a line ahead; NaN if nothing says. Up to the next stop it follows the plan. Beyond, the
    train keeps the booked running times, and wins back only what the stops have to spare."""
    advice, profile = moment.advice, moment.plan.profile
    stop = moment.scenario.position(advice.stop)
    if abs(entry.position - stop) < 1:
        return advice.arrival
    if entry.position < stop:
        planned_to = float(profile.position[-1])
        if entry.position > planned_to:
            return math.nan
        # A plan that ends at a signal does not end at the arrival.
        shift = advice.arrival - float(profile.time[-1]) if planned_to > stop - 1 else 0.0
        planned = float(profile.time_at(np.array([entry.position]))[0])
        return max(planned + shift, moment.sample.time)
    arrival, booked, late = advice.arrival, math.nan, math.nan
    for leg in legs:
        if stop - 1 < leg.start < entry.position - 1:
            late = max(leg.leaves(arrival) - leg.leaves(booked), 0.0)
            arrival = leg.arrival.latest + late
        booked = leg.arrival.latest
    return entry.arrival + late
