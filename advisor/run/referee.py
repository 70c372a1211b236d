"""Keeps the figures of a run, from the train's true state where there is one."""

import copy
import math
from collections.abc import Iterable, Sequence

import numpy as np

from advisor.link.messages import LongTrain, Truth
from advisor.model.scenario import Scenario
from advisor.model.signalling import AT_THE_PLATFORM
from advisor.model.units import DIESEL_LITRE, GRAVITY
from advisor.onboard.advice import Sample, Status
from advisor.onboard.progress import Visit
from advisor.predict.route import Route
from advisor.run.state import Outcome

OVERRUN = 100.0
"""Metres. A train that stands further than this from a stop has not arrived at it."""


class Referee:
    def __init__(self, scenario: Scenario) -> None:
        self.overspeed = self.stop_error = self.lateness = self.time = self.energy = 0.0
        self.interventions = self._visits_seen = 0
        self._status = Status.NORMAL
        self._scenario, self._limits = scenario, Route.of(scenario).limits
        self._estimate: EnergyEstimate | None = EnergyEstimate(scenario)
        self._meter = self._fuel_meter = self._fuel = self._max_coupler = 0.0
        self.long_train: LongTrain | None = None
        self.signal_passed: float | None = None
        self._waited_at: frozenset[float] = frozenset()
        self._position = math.inf

    def set_scenario(self, scenario: Scenario) -> None:
        if scenario is not self._scenario:
            self._scenario, self._limits = scenario, Route.of(scenario).limits

    def resumed_from(self, abandoned: "Referee") -> "Referee":
        """A copy that goes on after an abandoned attempt, whose energy stays on the meter."""
        resumed = copy.copy(self)
        resumed._meter, resumed._fuel_meter = abandoned._meter, abandoned._fuel_meter
        return resumed

    def observe_long(self, state: LongTrain) -> None:
        self._fuel, self._fuel_meter = self._fuel + state.fuel_l - self._fuel_meter, state.fuel_l
        self._max_coupler = max(self._max_coupler, abs(state.peak))
        self.long_train = state._replace(fuel_l=self._fuel)

    def observe(
        self, sample: Sample, truth: Truth | None, status: Status, visits: Sequence[Visit]
    ) -> Sample:
        """Returns the train's true state, as far as it is known."""
        meter = self._meter
        if truth:
            position = self._scenario.line.posts.position(truth.post)
            sample, meter, self._estimate = (
                Sample(sample.time, position, truth.speed),
                truth.energy,
                None,
            )
        elif self._estimate:
            meter = self._estimate.observe(sample.position, sample.speed)
        self.time, self.energy, self._meter = sample.time, self.energy + meter - self._meter, meter
        self.overspeed = max(self.overspeed, sample.speed - self._limits.value_at(sample.position))
        self.interventions += status >= Status.INTERVENTION > self._status
        self._status = status
        for visit in visits[self._visits_seen :]:
            self.lateness = max(self.lateness, visit.delay, key=abs)
            if visit.call.stops:
                error = abs(sample.position - self._scenario.position(visit.call))
                self.stop_error = max(self.stop_error, error)
        self._visits_seen = len(visits)
        return sample

    def observe_signals(self, truth: Sample, dangers: Iterable[float]) -> None:
        """A stand counts as for a signal if it is near one at danger, and not at a stop."""
        scenario, (_time, position, speed, _error) = self._scenario, truth
        for signal in dangers:
            if self._position <= signal < position:
                self.signal_passed = signal
            elif not speed and 0 < signal - position < AT_THE_PLATFORM:
                stops = (scenario.position(c) for c in scenario.timetable.calls if c.stops)
                if all(abs(stop - position) > OVERRUN for stop in stops):
                    self._waited_at |= {signal}
        self._position = position

    def outcome(self, *, finished: bool) -> Outcome:
        state = self.long_train
        fuel = self._fuel if state else self.energy / DIESEL_LITRE
        return Outcome(
            finished and self.stop_error <= OVERRUN,
            self.overspeed,
            self.stop_error,
            self.lateness,
            self.energy,
            self.time,
            self.interventions,
            fuel if self._scenario.train.is_diesel else None,
            self._max_coupler if state else None,
            state.parted if state else 0,
            len(self._waited_at),
            self.signal_passed,
        )


class EnergyEstimate:
    """The energy that the model needs for the motion reported, for a device that reports none."""

    STRETCH = 50.0
    """Metres over which the force is averaged, so that noise on the speed is not taken for work."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._last: tuple[float, float] | None = None
        self._energy = 0.0

    def observe(self, position: float, speed: float) -> float:
        """Returns the energy so far."""
        start, start_speed = self._last = self._last or (position, speed)
        distance = position - start
        if distance < (self.STRETCH if speed else 0.5):
            return self._energy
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
            self._energy += force * distance / train.efficiency
        else:
            electric = float(train.electric_brake(np.array([mean_speed]), rail)[0])
            self._energy -= train.regeneration * min(-force, electric) * distance
        return self._energy
