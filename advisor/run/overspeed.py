"""Finds each overspeed that the sensor's error cannot explain."""

from typing import NamedTuple

from advisor.base.lookup import Lookup
from advisor.onboard.positioning.report import Estimate

PLACES = 9
"""How many places, spread over the position's interval, are checked against the limits."""


class Overspeed(NamedTuple):
    time: float
    position: float
    excess: float
    limit: float


class OverspeedWatch(NamedTuple):
    """The train may be anywhere in its interval, but it does not move about within it from one
    moment to the next. So an overspeed is sure if there is one wherever the train was, and it is as
    large as the least of those. That holds even for a restriction shorter than the interval."""

    past: tuple[Overspeed, ...] = ()
    worst: tuple[Overspeed | None, ...] = ()
    """The worst excess at each place, since the train was last under every limit nearby."""

    @property
    def found(self) -> tuple[Overspeed, ...]:
        sure = [each for each in self.worst if each]
        if len(sure) < PLACES:
            return self.past
        return (*self.past, min(sure, key=lambda each: each.excess))

    def seeing(self, limits: Lookup, known: Estimate) -> "OverspeedWatch":
        """For a train that is over a limit somewhere in its interval."""
        time, position, speed, error = known.time, known.position, known.speed, known.error
        worst = list(self.worst or [None] * PLACES)
        for number, before in enumerate(worst):
            place = position + error * (2 * number / (PLACES - 1) - 1)
            limit = limits.value_at(place)
            if speed - limit > max(known.speed_error, before.excess if before else 0.0):
                worst[number] = Overspeed(time, place, speed - limit, limit)
        return OverspeedWatch(self.past, tuple(worst))
