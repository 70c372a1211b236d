"""An air brake on a test rack, and the brake pipe's equations vectorised in NumPy."""

from dataclasses import replace

import numpy as np

from advisor.base.units import Floats
from advisor.model.air_brake import CHARGED_PSI, FULL_SERVICE_PSI, RELEASE_TIME
from advisor.model.freight import made_of
from advisor.model.train import AirBrakeModel, Train
from firmware_sim.kernels.air_brake import AirBrake
from firmware_sim.pneumatics import AIR_STEP, ATMOSPHERE_PSI, SHORTEST_PIPE, Pneumatics

MEASURED_TRAIN, MEASURED_PLACES = [20.0] * 100, (0, 49, 99)
"""The lengths of the wagons whose cylinders were measured, and which three they were."""
RACK_STEP = 0.25


def by_formula(train: Train) -> Train:
    return made_of(replace(train, air_brake=AirBrakeModel.FORMULA), train.vehicles)


def pressures(brake: AirBrake, reduction: float, seconds: float) -> tuple[Floats, Floats]:
    """The times after an order to every valve, and a row of the cylinders for each."""
    brake.order(reduction)
    brake.order_remote(reduction)
    rows = [brake.cylinder_psi.copy()]
    for _step in range(round(seconds / RACK_STEP)):
        brake.run(RACK_STEP)
        rows.append(brake.cylinder_psi.copy())
    return RACK_STEP * np.arange(len(rows), dtype=np.float64), np.array(rows)


def half_time(times: Floats, psi: Floats, full: float = FULL_SERVICE_PSI) -> float:
    reached = int(np.argmax(psi >= full / 2))
    return float(np.interp(full / 2, psi[reached - 1 : reached + 1], times[reached - 1 :][:2]))


class NumpyPipe:
    """A service reduction from the front. It leaves out the emergency, which spares it work."""

    def __init__(self, train: Train, reduction: float) -> None:
        self._of, self._goal = Pneumatics(), CHARGED_PSI - reduction
        self._lengths = lengths = np.maximum([v.length for v in train.vehicles], SHORTEST_PIPE)
        self._spans, feeders = lengths[1:] + lengths[:-1], 1.0 * (np.arange(len(lengths)) == 0)
        self._pipe = CHARGED_PSI - self._of.leakage_drops(lengths, feeders, CHARGED_PSI)
        self._auxiliary, self._emergency, self._sensed = np.tile(self._pipe, (3, 1))
        self._flow, self._is_applied = np.zeros(len(lengths) + 1), np.zeros(len(lengths), bool)
        self.cylinders, self._timers, self._goals = np.zeros((3, len(lengths)))
        self._kept, self._owed = CHARGED_PSI, 0.0

    def advance(self, dt: float) -> None:
        self._owed += dt
        while self._owed >= AIR_STEP:
            self._owed -= AIR_STEP
            self._move_the_air()
            self._work_the_valves()

    def _move_the_air(self) -> None:
        of, pipe, flow = self._of, self._pipe, self._flow[1:-1]
        absolute = pipe[:-1] + pipe[1:] + 2 * ATMOSPHERE_PSI
        drag = 1 + AIR_STEP * (of.viscosity + of.friction / of.bore * np.abs(flow) / absolute)
        flow[:] = (flow + 2 * AIR_STEP * of.sound**2 * (pipe[:-1] - pipe[1:]) / self._spans) / drag
        pipe *= 1 - AIR_STEP * of.leakage
        pipe += AIR_STEP * (self._flow[:-1] - self._flow[1:]) / self._lengths
        self._kept = max(self._kept - of.service_rate * AIR_STEP, self._goal)
        if pipe[0] > self._kept or self._kept == self._goal:
            opening = AIR_STEP * of.sound / self._lengths[0]
            pipe[0] += (self._kept - pipe[0]) * opening / (1 + opening)

    def _work_the_valves(self) -> None:
        of, pipe, auxiliary, timers = self._of, self._pipe, self._auxiliary, self._timers
        self._sensed += (pipe - self._sensed) * (AIR_STEP / of.sensing_lag)
        applies = ~self._is_applied & (self._sensed < auxiliary - of.applies_at)
        releases = self._is_applied & (self._sensed > auxiliary + of.releases_at)
        if (shifts := applies | releases).any():
            self._is_applied ^= shifts
            timers[shifts] = (of.quick_time + of.bleed_time * applies)[shifts]
            changes = np.where(applies, -of.quick_service, of.quick_release)
            self._goals[shifts] = (auxiliary + changes)[shifts]
        on, off, is_quick = self._is_applied, ~self._is_applied, timers > 0
        lags = np.where(timers > of.bleed_time, of.port_lag, of.bleed_lag)
        pipe -= (on & is_quick) * np.maximum(pipe - self._goals, 0) * AIR_STEP / lags
        lift = np.maximum(np.minimum(self._goals, self._emergency) - pipe, 0)
        lift *= (off & is_quick) * (AIR_STEP / of.port_lag)
        pipe += lift
        self._emergency -= lift * self._lengths / of.emergency
        gain, choke = of.auxiliary / of.cylinder, off * (AIR_STEP / of.charging_lag)
        fall = np.minimum(auxiliary - pipe, (auxiliary - self.cylinders) / (1 + gain))
        fall = np.maximum(fall, 0) * on * (AIR_STEP / of.service_lag)
        first, second = choke * (pipe - auxiliary), choke * np.maximum(pipe - self._emergency, 0)
        auxiliary += first - fall
        self._emergency += second
        pipe -= (first * of.auxiliary + second * of.emergency) / self._lengths
        self.cylinders += gain * fall - off * self.cylinders * (AIR_STEP / RELEASE_TIME)
        np.maximum(timers - AIR_STEP, 0, out=timers)
