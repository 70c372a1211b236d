"""Where a ride was over the limit by more than its receiver can be wrong."""

from typing import NamedTuple

import numpy as np

from advisor.analysis.smoothing import Motion
from advisor.base.stretches import stretches
from advisor.base.units import KMH
from advisor.predict.route import Route

SIGMAS = 3.0
LEAST_SPEED_ERROR = 1 * KMH
LEAST_POSITION_ERROR = 20.0
"""Metres, for what a receiver and a line's coordinates may both be out by for minutes on end."""
SHORTEST_OVERSPEED = 3
"""Seconds."""


class RideOverspeed(NamedTuple):
    start: float
    end: float
    seconds: int
    speed: float
    limit: float
    error: float
    """What was allowed for the sensor. These three are at the worst moment."""


def overspeeds(motion: Motion, rows: slice, route: Route) -> list[RideOverspeed]:
    """The receiver may be anywhere in the train, so only the limit at its own place is sure."""
    position, speed = motion.position[rows], motion.speed[rows]
    reach = LEAST_POSITION_ERROR + SIGMAS * motion.position_error[rows]
    limit = np.max([route.posted_limits.at(position + side * reach) for side in (-1, 0, 1)], axis=0)
    error = np.maximum(SIGMAS * motion.speed_error[rows], LEAST_SPEED_ERROR)
    is_sure, found = (speed - error > limit) & motion.is_seen[rows], []
    for above in stretches(speed > limit):
        if len(sure := above.start + np.flatnonzero(is_sure[above])) >= SHORTEST_OVERSPEED:
            over = slice(int(sure[0]), int(sure[-1]) + 1)
            worst = over.start + int(np.where(is_sure, speed - limit, 0.0)[over].argmax())
            start, end = position[[over.start, over.stop - 1]].tolist()
            figures = (float(column[worst]) for column in (speed, limit, error))
            found.append(RideOverspeed(start, end, over.stop - over.start, *figures))
    return found
