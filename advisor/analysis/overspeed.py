"""Where a ride was over the limit, by the watch that a live run has."""

from typing import NamedTuple

import numpy as np

from advisor.base.stretches import stretches
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.thresholds import SIGMAS
from advisor.predict.route import Route
from advisor.recordings.smoothing import Motion
from advisor.run.overspeed import OverspeedWatch

LEAST_POSITION_ERROR = 20.0
"""Metres, for what a receiver and a line's coordinates may both be out by for minutes on end."""


class RideOverspeed(NamedTuple):
    start: float
    end: float
    seconds: int
    speed: float
    limit: float
    error: float
    """What was allowed for the sensor. These three are at the worst moment."""
    is_of_the_tail: bool
    """The front had left the limit."""


def overspeeds(motion: Motion, rows: slice, route: Route) -> list[RideOverspeed]:
    time, position, speed = motion.time[rows], motion.position[rows], motion.speed[rows]
    reach = LEAST_POSITION_ERROR + SIGMAS * motion.position_error[rows]
    error, is_seen, limits = motion.speed_tolerance[rows], motion.is_seen[rows], route.limits
    lowest = np.array(
        [*map(limits.least, (position - reach).tolist(), (position + reach).tolist())]
    )
    columns, found = np.column_stack((time, position, speed, reach, error)), []
    for above in stretches(speed > lowest):
        watch = OverspeedWatch()
        for row in columns[above][is_seen[above]].tolist():
            watch = watch.seeing(limits.lookup, Estimate(*row))
        for moment, place, excess, limit in watch.found:
            worst = int(time.searchsorted(moment))
            is_over = (speed - error > limits.at(position))[above]
            over = np.append(above.start + np.flatnonzero(is_over), worst)
            start, end = position[[over.min(), over.max()]].tolist()
            figures = limit + excess, limit, float(error[worst])
            is_of_the_tail = route.posted_limits.value_at(place) > limit
            found.append(RideOverspeed(start, end, int(np.ptp(over)) + 1, *figures, is_of_the_tail))
    return found
