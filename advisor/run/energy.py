"""The energy that the model needs for the motion of a ride, or of a device that reports none."""

import math

from advisor.model.forces import air_under, effort, grade_under, live_share, supply
from advisor.model.scenario import Scenario
from advisor.onboard.positioning.report import Estimate
from advisor.predict.route import Route

STRETCH = 50.0
"""Metres over which the force is averaged."""
LEAST_DRAW_UP = 0.5
"""The least metres that count as motion, in a stretch that ends in a stand."""


class EnergyEstimate:
    """Noise on the speed looks like power and brake by turns, and the losses of each would add up.
    So work counts only once it has built up to more than the noise can explain."""

    def __init__(self, scenario: Scenario | Route, stretch: float = STRETCH) -> None:
        """A motion that is smoothed already can do with a shorter `stretch`."""
        self._scenario, self._stretch = scenario, stretch
        self.force, self.grade, self.air = 0.0, 0.0, 1.0
        """Over the last stretch: the force that was counted, the grade, and the tunnels' factor."""
        self._start: Estimate | None = None
        self._held = self.energy = 0.0
        self._time = math.inf

    def observe(self, end: Estimate) -> None:
        self.energy += self._scenario.train.auxiliary_power * max(end.time - self._time, 0.0)
        self._time = end.time
        start = self._start = self._start or end
        distance = end.position - start.position
        if end.speed == start.speed == 0 and distance < STRETCH:
            # A fix wanders while the train stands, and that takes no energy.
            self._start = end
        elif distance >= (self._stretch if end.speed else LEAST_DRAW_UP):
            line, train, rail = self._scenario.line, self._scenario.train, self._scenario.rail
            speed = (start.speed + end.speed) / 2
            acceleration = (end.speed**2 - start.speed**2) / (2 * distance)
            under = line, train, start.position, distance
            self.grade, self.air = grade, air = grade_under(*under), air_under(*under)
            work = self._held + effort(train, speed, acceleration, grade, air) * distance
            noise = train.inertia * end.speed * end.speed_noise / 2
            self._start, self._held = end, min(max(work, -noise), noise)
            self.force = force = (work - self._held) / distance
            self.energy += supply(train, rail, force, speed, live_share(*under)) * distance
