"""Keeps the figures of a run: from the train's true state where a simulator gives it, and otherwise
from the filtered run, less whatever the sensor's error can explain."""

import copy
import math
from collections.abc import Iterable, Sequence

from advisor.base.units import DIESEL_LITRE
from advisor.link.messages import LongTrain, Truth
from advisor.model.scenario import Scenario
from advisor.model.signalling import AT_THE_PLATFORM
from advisor.onboard.advice import Status
from advisor.onboard.journey.journey import Attendance, Visit, stop_tolerance
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.onboard.thresholds import TRUSTED_ERROR
from advisor.predict.route import Route
from advisor.run.energy import EnergyEstimate
from advisor.run.overspeed import OverspeedWatch
from advisor.run.state import Outcome

OVERRUN = 100.0
"""Metres. A train that stands further than this from a stop has not arrived at it."""


class Referee:
    def __init__(self, scenario: Scenario) -> None:
        self.stop_error = self.lateness = self.time = self.energy = self._position_error = 0.0
        self.interventions = self._visits_seen = 0
        self._untrusted = 0.0
        self._status, self._overspeeds = Status.NORMAL, OverspeedWatch()
        self._scenario, self._limits = scenario, Route.of(scenario).limits.lookup
        self._position_of = scenario.line.posts.position
        self._estimate: EnergyEstimate | None = EnergyEstimate(scenario)
        self._meter = self._fuel_meter = self._fuel = self._max_coupler = 0.0
        self.long_train: LongTrain | None = None
        self.signal_passed: float | None = None
        self._waited_at: frozenset[float] = frozenset()
        self._position, self._has_missed_a_stop = math.inf, False

    @property
    def is_estimated(self) -> bool:
        return self._estimate is not None

    def set_scenario(self, scenario: Scenario) -> None:
        if scenario is not self._scenario:
            self._scenario, self._limits = scenario, Route.of(scenario).limits.lookup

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
        self, estimate: Estimate, truth: Truth | None, status: Status, visits: Sequence[Visit]
    ) -> Estimate:
        """Returns the train's true state, as far as it is known."""
        known, meter = estimate, self._meter
        if estimate.quality is Quality.MEASURED:
            self._position_error = max(self._position_error, estimate.error)
        if self._position_error and estimate.stated_error > TRUSTED_ERROR:
            self._untrusted += max(estimate.time - self.time, 0.0)
        if truth:
            position = self._position_of(truth.post, estimate.position)
            known, meter = Estimate(estimate.time, position, truth.speed), truth.energy
            self._estimate = None
        if known.quality is Quality.MEASURED:
            self._watch_speed(known)
            if self._estimate:
                self._estimate.observe(known)
                meter = self._estimate.energy
        self.time, self.energy, self._meter = known.time, self.energy + meter - self._meter, meter
        self.interventions += status >= Status.INTERVENTION > self._status
        self._status = status
        for index in range(self._visits_seen, len(visits)):
            self._note_visit(visits[index], known)
        self._visits_seen = len(visits)
        return known

    def _watch_speed(self, known: Estimate) -> None:
        rear, front = known.position - known.error, known.position + known.error
        if known.speed > self._limits.least(rear, front):
            self._overspeeds = self._overspeeds.seeing(self._limits, known)
        elif self._overspeeds.worst:
            self._overspeeds = OverspeedWatch(self._overspeeds.found)

    def _note_visit(self, visit: Visit, known: Estimate) -> None:
        self.lateness = max(self.lateness, visit.delay, key=abs)
        if visit.call.stops and visit.attendance is not Attendance.UNSEEN:
            error = abs(known.position - self._scenario.position(visit.call))
            self.stop_error = max(self.stop_error, error)
            reach = max(
                OVERRUN + known.error, stop_tolerance(self._scenario.train, known.uncertainty)
            )
            self._has_missed_a_stop |= error > reach

    def observe_signals(self, known: Estimate, dangers: Iterable[float]) -> None:
        """A stand counts as for a signal if it is near one at danger, and not at a stop."""
        if known.quality is not Quality.MEASURED:
            return
        position = known.position
        for signal in dangers:
            if self._position <= signal < position - known.error:
                self.signal_passed = signal
            elif not known.speed and 0 < signal - position < AT_THE_PLATFORM + known.error:
                self._note_wait(signal, position)
        self._position = position - known.error

    def _note_wait(self, signal: float, position: float) -> None:
        scenario = self._scenario
        stops = (scenario.position(call) for call in scenario.timetable.calls if call.stops)
        if all(abs(stop - position) > OVERRUN for stop in stops):
            self._waited_at |= {signal}

    def outcome(self, *, finished: bool) -> Outcome:
        state = self.long_train
        fuel = self._fuel if state else self.energy / DIESEL_LITRE
        return Outcome(
            finished and not self._has_missed_a_stop,
            max((each.excess for each in self._overspeeds.found), default=0.0),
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
            self._overspeeds.found,
            self.is_estimated,
            self._position_error,
            self._untrusted,
        )
