"""Says where and why a run cannot be made."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from advisor.base.units import KMH, KN, PER_MILLE
from advisor.kernels.course import Course
from advisor.kernels.dynamics import Dynamics
from advisor.model.forces import drag
from advisor.model.neutral import NeutralSection
from advisor.model.timetable import Window
from advisor.predict.braking import brake_from
from advisor.predict.leg import Leg
from advisor.predict.orders import PASSING_TOLERANCE, TIME_KEPT, TimingPoint
from advisor.predict.reasons import limit_reason
from advisor.predict.result import Problem
from advisor.predict.route import Route
from advisor.predict.schedule import BookedLeg
from advisor.predict.trace import State, Trace
from advisor.words.measures import shown
from advisor.words.reasons import NO_REASON, Cause, Reason

# Smaller misses, in m/s and seconds, are rounding.
_SPEED_TOLERANCE = 0.1 * KMH
_TIME_TOLERANCE = PASSING_TOLERANCE + TIME_KEPT


class Target(NamedTuple):
    """A place to be at or under a speed."""

    position: float
    speed: float
    reason: Reason


def lower_limits(route: Route, start: float, end: float) -> list[Target]:
    """Each place after `start`, up to `end`, where the limit falls."""
    starts, values = route.limits.starts, route.limits.values
    first, last = starts.searchsorted((start, end), side="right").tolist()
    return [
        Target(float(starts[i]), float(values[i]), limit_reason(route, float(starts[i])))
        for i in range(max(first, 1), last)
        if values[i] < values[i - 1]
    ]


def miss(
    dynamics: Dynamics, course: Course, target: Target, position: float, speed: float
) -> Reason:
    """By how much braking now would miss the target; no reason if it would not."""
    if target.speed and position >= target.position:
        return NO_REASON
    until = target.position if target.speed else math.inf
    end = brake_from(dynamics, course, position, speed, to_speed=target.speed, until=until)
    if end.position > target.position + 0.5:
        metres = round(end.position - target.position)
        return Reason(Cause.OVERRUN, amount=metres, about=target.reason)
    if end.speed > target.speed + _SPEED_TOLERANCE:
        return Reason(Cause.TOO_FAST, amount=(end.speed - target.speed) / KMH, about=target.reason)
    return NO_REASON


def too_fast(route: Route, leg: Leg, start: State, destination: Reason) -> Iterator[Problem]:
    lead = f"too fast at {route.line.posts.label(start.position)}: "
    limit = float(route.limits.at(start.position))
    if start.speed > limit + _SPEED_TOLERANCE:
        message = "{} is over the limit of {}".format(
            *map(shown().speed.text, (start.speed, limit))
        )
        yield Problem("too_fast", start.position, lead + message)
    end = leg.course.end
    reach = brake_from(leg.dynamics, leg.course, start.position, start.speed, until=end).position
    targets = lower_limits(route, start.position, reach)
    if reach >= end - 1e-6 and leg.end_speed is not None:
        targets.append(Target(end, leg.end_speed, destination))
    for target in targets:
        if missed := miss(leg.dynamics, leg.course, target, start.position, start.speed):
            yield Problem("too_fast", target.position, f"{lead}braking at once, the train {missed}")


def carried_over(route: Route, march: Trace) -> Iterator[Problem]:
    """A start so fast that a descent takes the train over a limit, for all its braking."""
    profile = march.profile(1.0)
    over = profile.speed[1:] - route.limits.at((profile.position[1:] + profile.position[:-1]) / 2)
    if over.max(initial=0) > _SPEED_TOLERANCE:
        start, worst = profile.position[[0, int(over.argmax()) + 1]].tolist()
        label, unit = route.line.posts.label, shown().speed
        excess = f"{math.ceil(over.max() / unit.size)} {unit.symbol}"
        yield Problem(
            "too_fast",
            worst,
            f"too fast at {label(start)}: braking at once, the train will be "
            f"{excess} over the limit on the descent at {label(worst)}",
        )


def stall(route: Route, position: float) -> Problem:
    train, line = route.train, route.line
    if section := route.neutral_section(position, position):
        return Problem(
            "stall",
            position,
            f"the train stalls at {line.posts.label(position)}, in {_named(route, section)}, "
            "where it has no power. The plan ends there.",
        )
    under = position - train.length, position
    needed = drag(train, 0.0, line.grade.mean(*under))
    available = train.traction(np.zeros(1), route.rail)[0]
    return Problem(
        "stall",
        position,
        f"the train stalls at {line.posts.label(position)} on a climb of "
        f"{line.gradient.mean(*under) / PER_MILLE:.0f}‰: it needs {needed / KN:.0f} kN to move "
        f"and has {available / KN:.0f} kN on {route.rail.name} rail. The plan ends there.",
    )


def stops_in_neutral(
    route: Route, booked: BookedLeg, leg: Leg, march: Trace, *, is_first: bool
) -> Iterator[Problem]:
    """Of the stop that the march reaches, and of the first leg's start if that is from rest."""
    stands = [(booked.origin, booked.start)] if is_first and not march.rows[0, 1] else []
    if march.arrives and leg.end_speed == 0:
        stands.append((booked.destination, booked.end))
    for call, position in stands:
        if section := route.neutral_section(position, position):
            yield Problem(
                "neutral",
                position,
                f"the stop at {call.name} ({route.line.posts.label(position)}) is in "
                f"{_named(route, section)}, where the train has no power to start. "
                "Move the stop, or run a diesel.",
            )


def _named(route: Route, section: NeutralSection) -> str:
    return "the neutral section from {} to {}".format(*map(route.line.posts.label, section))


def runaway(route: Route, leg: Leg) -> Problem:
    top, line = leg.envelope.runaway, route.line
    below = np.linspace(top, min(top + route.train.length + 200, leg.course.end), 64)
    brake = "the brake" if leg.dynamics.share == 1 else f"{leg.dynamics.share:.0%} of the brake"
    return Problem(
        "runaway",
        top,
        f"{brake} cannot hold the train on the descent of "
        f"{-line.gradient.at(below).min() / PER_MILLE:.0f}‰ from {line.posts.label(top)} on "
        f"{route.rail.name} rail. The plan stops short of it.",
    )


def too_slow(leg: Leg, run: Trace) -> Iterator[Problem]:
    end = run.end
    if leg.end_speed is not None and end.speed < leg.end_speed - 5 * _SPEED_TOLERANCE:
        yield Problem(
            "too_slow",
            end.position,
            f"the train can reach only {shown().speed.text(end.speed)} at the end, not "
            f"{shown().speed.text(leg.end_speed)}, under the limits and on its power",
        )


def off_time(
    route: Route, booked: BookedLeg, run: Trace, due: float, tolerance: float = _TIME_TOLERANCE
) -> Iterator[Problem]:
    timing_points = [*booked.timing_points, TimingPoint(booked.end, -math.inf, due)]
    for call, (position, *window) in zip(
        [*booked.passes, booked.destination], timing_points, strict=True
    ):
        delay = Window(*window).miss(run.time_at(position))
        if abs(delay) <= tolerance:
            continue
        place = f"{call.name} ({route.line.posts.label(position)})"
        if delay > 0:
            message = f"too little time: at best the train is {delay:.1f} s late at {place}"
            yield Problem("late", position, message)
        else:
            message = f"too much time since the point before: the train is {-delay:.1f} s early"
            yield Problem("early", position, f"{message} at {place}")
