"""Keeps the figures of a run, from the train's true state where there is one."""

from collections.abc import Sequence

import numpy as np

from advisor.model.scenario import Scenario
from advisor.model.units import GRAVITY
from advisor.onboard.advice import Status
from advisor.onboard.progress import Visit
from advisor.predict.route import Route
from advisor.run.state import Outcome

OVERRUN = 100.0
"""Metres. A train that stands further than this from a stop has not arrived at it."""


class Referee:
    def __init__(self, scenario: Scenario) -> None:
        self.overspeed = self.stop_error = self.lateness = self.time = 0.0
        self.interventions = self._visits_seen = 0
        self._status = Status.NORMAL
        self.set_scenario(scenario)

    def set_scenario(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._limits = Route.of(scenario).limits

    def observe(
        self, time: float, position: float, speed: float, status: Status, visits: Sequence[Visit]
    ) -> None:
        self.time = time
        self.overspeed = max(self.overspeed, speed - self._limits.value_at(position))
        self.interventions += status >= Status.INTERVENTION > self._status
        self._status = status
        for call, _, delay in visits[self._visits_seen :]:
            self.lateness = max(self.lateness, delay, key=abs)
            if call.stops:
                self.stop_error = max(
                    self.stop_error, abs(position - self._scenario.position(call))
                )
        self._visits_seen = len(visits)

    def outcome(self, *, finished: bool, energy: float) -> Outcome:
        return Outcome(
            finished and self.stop_error <= OVERRUN,
            self.overspeed,
            self.stop_error,
            self.lateness,
            energy,
            self.time,
            self.interventions,
        )


class EnergyEstimate:
    """The energy that the model needs for the motion reported, for a device that reports none."""

    STRETCH = 50.0
    """Metres over which the force is averaged, so that noise on the speed is not taken for work."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._last: tuple[float, float] | None = None
        self.energy = 0.0

    def observe(self, position: float, speed: float) -> None:
        start, start_speed = self._last = self._last or (position, speed)
        distance = position - start
        if distance < (self.STRETCH if speed else 0.5):
            return
        self._last = position, speed
        line, train, rail = self._scenario.line, self._scenario.train, self._scenario.rail
        mean_speed = (speed + start_speed) / 2
        grade = line.grade.mean(start - train.length / 2, position - train.length / 2)
        force = (
            train.inertia * (speed**2 - start_speed**2) / (2 * distance)
            + train.resistance.at(mean_speed)
            + train.mass * GRAVITY * grade
        )
        if force > 0:
            self.energy += force * distance / train.efficiency
        else:
            electric = float(train.electric_brake(np.array([mean_speed]), rail)[0])
            self.energy -= train.regeneration * min(-force, electric) * distance
