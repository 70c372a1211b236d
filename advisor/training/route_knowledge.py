"""The places that a driver who went by memory missed.

A lower limit or a stop is missed if supervision had to call the driver to it, by a warning or
worse. So is a limit that was then exceeded, and a stop that was overrun.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from advisor.base.stretches import stretches
from advisor.base.units import KMH
from advisor.model.timetable import Timetable
from advisor.onboard.advice import Status
from advisor.onboard.thresholds import POSITION_ERROR
from advisor.predict.problems import lower_limits
from advisor.training.driven import Driven
from advisor.training.phrase import Phrase, Quantity, phrase, place
from advisor.words.language import later

OFF_THE_MARK = 25.0
"""Metres, from which a stop earns no points."""
OVER_A_LIMIT = 1 * KMH
CAUSE_OF_WARNING = 0.15
"""The least share of the service brake that a place must need, to be why supervision warned. A
warning with no such place ahead was for a signal."""


class MissedPlace(NamedTuple):
    position: float
    phrase: Phrase


def missed_places(legs: Sequence[Driven], timetable: Timetable) -> tuple[MissedPlace, ...]:
    """In order along the line, each once, with the gravest thing that happened there."""
    found: dict[int, MissedPlace] = {}
    # A leg that was given up may have been planned only as far as a signal.
    stops = {call.name for call in timetable.calls if call.stops}
    for leg in legs:
        ends_at_stop = leg.planned.booked.destination.name in stops
        overrun = _overrun(leg) if ends_at_stop else ()
        for each in (*_warned_of(leg, ends_at_stop), *_exceeded(leg), *overrun):
            found[round(each.position)] = each
    return tuple(found[metres] for metres in sorted(found))


def _warned_of(leg: Driven, ends_at_stop: bool) -> Iterator[MissedPlace]:
    route, booked = leg.planned.route, leg.planned.booked
    for rows in stretches((leg.status >= Status.WARNING) & ~leg.is_surprised):
        position, speed = float(leg.position[rows.start]), float(leg.speed[rows.start])
        if speed > leg.limit[rows.start] + OVER_A_LIMIT:
            continue
        ahead = {x.position: x.speed for x in lower_limits(route, position, booked.end)}
        ahead |= {booked.end: 0.0} if ends_at_stop else {}
        rates = {x: (speed**2 - v**2) / (2 * max(x - position, 1.0)) for x, v in ahead.items()}
        target = max(rates, key=rates.__getitem__, default=None)
        service = route.train.brakes.service * route.rail.brake_factor
        if target is None or rates[target] < CAUSE_OF_WARNING * service:
            continue
        at, limit = place(leg.posts, target), Quantity("limit", ahead[target])
        if ahead[target]:
            text = later("{place}: braked late for the limit of {limit}")
            yield MissedPlace(target, phrase(text, place=at, limit=limit))
        else:
            text = later("{place}: braked late for the stop at {name}")
            yield MissedPlace(target, phrase(text, place=at, name=booked.destination.name))


def _exceeded(leg: Driven) -> Iterator[MissedPlace]:
    route, excess = leg.planned.route, leg.speed - leg.limit
    posted = route.posted_limits
    for rows in stretches((excess > OVER_A_LIMIT + leg.speed_error) & ~leg.is_surprised):
        row = rows.start + int(np.argmax(excess[rows]))
        front = float(leg.position[row]) + POSITION_ERROR
        # The limit that binds may be the one under the tail.
        tail = front - route.train.length - 2 * POSITION_ERROR
        under = range(posted.index_at(tail), posted.index_at(front) + 1)
        start = max(posted.rows.starts[min(under, key=posted.rows.values.__getitem__)], 0.0)
        yield MissedPlace(
            start,
            phrase(
                "{place}: ran at {speed} in the limit of {limit}",
                place=place(leg.posts, start),
                speed=Quantity("speed", float(leg.speed[row])),
                limit=Quantity("limit", float(leg.limit[row])),
            ),
        )


def _overrun(leg: Driven) -> Iterator[MissedPlace]:
    booked = leg.planned.booked
    error = float(leg.position[-1]) - booked.end
    if error > OFF_THE_MARK and not leg.is_surprised[-1]:
        at, name = place(leg.posts, booked.end), booked.destination.name
        yield MissedPlace(
            booked.end, phrase("{place}: overran the stop at {name}", place=at, name=name)
        )
