"""Foresees a run-in: the middle of a long train going from stretched to hard bunched."""

import math

import numpy as np

from advisor.base.units import GRAVITY
from advisor.model import freight
from advisor.predict.route import Route
from advisor.words.reasons import NO_REASON, Cause, Reason

LOOK_AHEAD = (10.0, 20.0, 30.0)
"""Seconds."""
HARD = 0.01
"""In m/s²: how fast the halves must close on each other for a warning."""


class SlackWatch:
    def __init__(self, route: Route) -> None:
        self._route, train = route, route.train
        self._foreseen = -math.inf
        is_rear = freight.centres(train.vehicles) > train.length / 2
        masses, driven = np.array([(v.mass, v.driven_mass) for v in train.vehicles]).T
        rear_mass, rear_driven = masses[is_rear].sum(), driven[is_rear].sum() / driven.sum()
        front_mass = train.mass - rear_mass
        self._leverage = float(
            train.inertia * ((1 - rear_driven) / front_mass - rear_driven / max(rear_mass, 1.0))
        )

    def warning(self, time: float, position: float, speed: float, effort: float) -> Reason:
        """`effort` is the locomotives', per unit of inertia, and is taken to stay as it is."""
        if self._parting(position, effort) > -HARD / 2 and any(
            self._parting(position + speed * seconds, effort) < -HARD for seconds in LOOK_AHEAD
        ):
            self._foreseen = time
        is_shown = 0 <= time - self._foreseen < LOOK_AHEAD[0]
        return Reason(Cause.RUN_IN) if is_shown else NO_REASON

    def _parting(self, position: float, effort: float) -> float:
        """How fast the front half would draw away from the rear, if they were not coupled."""
        grade, half = self._route.line.grade, self._route.train.length / 2
        front, rear = (grade.mean(end - half, end) for end in (position, position - half))
        return effort * self._leverage + GRAVITY * (rear - front)
