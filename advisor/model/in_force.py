"""Which of the restrictions that hold for certain hours a run may meet."""

import math
from dataclasses import replace

import numpy as np

from advisor.base.steps import Steps
from advisor.model.events import ScriptedEvent
from advisor.model.line import Restriction
from advisor.model.scenario import Scenario
from advisor.model.timetable import Window

SLOWNESS, LOST_AT_A_STOP = 1.3, 90.0
"""Where no time is booked, a train is taken to need at most this many times its time at the limits,
with the margin on top and these seconds for each stop. Both are assumptions."""
HOURS_NOTICE = 300.0
"""Seconds before its hours at which a train that is running late is told of a restriction."""


def with_hours_applied(run: Scenario) -> Scenario:
    """Sets aside the restrictions that are not in force at any time when the train may be on them.
    With no time of day, all apply."""
    every = (*run.restrictions, *run.dormant)
    if all(restriction.hours is None for restriction in every):
        return run
    slowest = run.line.restricted(every)
    is_met = {each: _is_met(run, each, slowest) for each in every}
    return replace(
        run,
        restrictions=tuple(each for each in is_met if is_met[each]),
        dormant=tuple(each for each in is_met if not is_met[each]),
    )


def next_start(run: Scenario, restriction: Restriction) -> float:
    """Seconds from the start of the run until it next comes into force."""
    starts = (spell.earliest - run.timetable.start for spell in restriction.hours or ())
    return min((start for start in starts if start > 0), default=math.inf)


def late_events(run: Scenario) -> list[ScriptedEvent]:
    """Bring in the restrictions that were set aside, if the train is still running by then."""
    starts = ((each, next_start(run, each)) for each in run.dormant)
    return [
        ScriptedEvent(each, time=max(time - HOURS_NOTICE, 0.0))
        for each, time in starts
        if time < math.inf
    ]


def _is_met(run: Scenario, restriction: Restriction, slowest: Steps) -> bool:
    span = run.line.span(restriction)
    if restriction.hours is None or span is None or not run.timetable.has_times:
        return True
    there = Window(_earliest(run, span[0]), _latest(run, span[1] + run.train.length, slowest))
    return any(s.earliest <= there.latest and there.earliest < s.latest for s in restriction.hours)


def _earliest(run: Scenario, position: float) -> float:
    times = [run.timetable.start]
    for call in run.timetable.calls:
        if (place := run.position(call)) <= position and math.isfinite(call.departure.earliest):
            times.append(call.departure.earliest + _time(run, run.line.limit, place, position))
    return max(times)


def _latest(run: Scenario, position: float, limits: Steps) -> float:
    calls, time = run.timetable.calls, run.timetable.start
    here, pace = run.position(calls[0]), SLOWNESS * (1 + run.margin)
    position = min(position, run.position(calls[-1]))
    for call in calls:
        place = run.position(call)
        booked = min(call.arrival.latest, call.departure.latest)
        if place > position or call is calls[-1]:
            if math.isfinite(booked):
                by_booking = booked - _time(run, run.line.limit, position, place)
                return max(by_booking, time + _time(run, limits, here, position))
        elif call.stops:
            time += pace * _time(run, limits, here, place)
            leaves = max(booked + (call.dwell or 0.0), call.departure.earliest)
            unbooked = max(time + LOST_AT_A_STOP + (call.dwell or 0.0), call.departure.earliest)
            here, time = place, leaves if math.isfinite(booked) else unbooked
    by_pace = time + pace * _time(run, limits, here, position) + LOST_AT_A_STOP
    return max(by_pace, run.timetable.start + (run.running_time or 0.0))


def _time(run: Scenario, limits: Steps, start: float, end: float) -> float:
    """At the limits all the way."""
    pace = Steps(limits.starts, 1 / np.minimum(limits.values, run.train.top_speed))
    return pace.mean(start, end) * (end - start) if end > start else 0.0
