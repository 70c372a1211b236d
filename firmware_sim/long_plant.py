"""A long train as one mass for each vehicle, worked by its levers or by the one handle."""

import math
from collections import deque
from functools import lru_cache

import numpy as np

from advisor.base.steps import merged
from advisor.base.units import DIESEL_LITRE, GRAVITY
from advisor.model import freight
from advisor.model.air_brake import CHARGED_PSI, FULL_REDUCTION_PSI, PipeFormula
from advisor.model.brake_pipe import remotes
from advisor.model.forces import grade_under
from advisor.model.levers import HANDOVER_SPEED, NOTCHES, Levers
from advisor.model.line import Line
from advisor.model.neutral import neutral_for
from advisor.model.rail import Rail
from advisor.model.train import AirBrakeModel, Couplers, Train
from advisor.model.tunnels import tunnel_factors
from firmware_sim.kernels.air_brake import AirBrake
from firmware_sim.kernels.consist import Consist
from firmware_sim.kernels.formula_brake import FormulaBrake
from firmware_sim.kernels.pipe_brake import PipeBrake
from firmware_sim.pneumatics import Pneumatics

SLACK_WAYS = {"stretched": 1, "equilibrium": 0, "bunched": -1}
_SPEED_STEP = 0.25
_CAR_BODY = 196.2e6
"""In N/m: the stiffest that a Mark-50 gear gets."""
_RADIANS_A_STEP = 0.6
"""Of the fastest swing between two vehicles."""
_LONGEST_STEP = 0.02
_INSTANT = 1e-6
"""Seconds: the rounding of a sum of steps."""
_levers_of = lru_cache(maxsize=8)(Levers.of)


def air_brake_of(train: Train) -> AirBrake:
    if train.air_brake is AirBrakeModel.FORMULA:
        return FormulaBrake(PipeFormula.at(freight.centres(train.vehicles)))
    lengths = [vehicle.length for vehicle in train.vehicles]
    return PipeBrake(lengths, remotes(train.vehicles), Pneumatics())


class LongPlant:
    """`position` and `speed` are the front's. `fuel` is in litres."""

    def __init__(
        self,
        line: Line,
        train: Train,
        rail: Rail,
        position: float = 0.0,
        speed: float = 0.0,
        tail_wind: float = 0.0,
    ) -> None:
        vehicles, couplers = train.vehicles, train.couplers or Couplers()
        first_remote = min(remotes(vehicles), default=len(vehicles))
        properties = [
            (
                *(v.mass * v.rotating_factor, v.mass * GRAVITY, centre),
                *(*v.resistance, v.starting_resistance, *v.shoes, v.independent_brake),
                *(0.0 if v.has_drawbar else couplers.slack, index >= first_remote),
            )
            for index, (v, centre) in enumerate(
                zip(vehicles, freight.centres(vehicles), strict=True)
            )
        ]
        tunnels, neutral = tunnel_factors(line, train), neutral_for(line, train)
        starts = merged(line.grade.starts, tunnels.starts, neutral.starts)
        self.consist = Consist(
            np.array(properties).T.copy(),
            air_brake_of(train),
            (starts, line.grade.at(starts), tunnels.at(starts), neutral.at(starts)),
            couplers.stiffness,
            couplers.strength,
        )
        self.consist.tail_wind = tail_wind
        lightest = min(vehicle.mass * vehicle.rotating_factor for vehicle in vehicles)
        swing = math.sqrt(2 * (couplers.stiffness or _CAR_BODY) / lightest)
        self.longest_step = min(_RADIANS_A_STEP / swing, _LONGEST_STEP)
        self._line, self._train, rates = line, train, freight.fuel_rates(train)
        self._fuel_rates: list[float] | None = None if rates is None else rates.tolist()
        self.fuel = self._auxiliary_energy = 0.0
        self._time, self._sent = 0.0, Levers()
        self._radio: deque[tuple[float, Levers]] = deque()
        """The orders on their way to the remote locomotives, each with when it arrives."""
        self.set_rail(rail)
        self.place(position, speed, Levers() if speed else self._parked_at(position))

    @property
    def position(self) -> float:
        return self.consist.front[0]

    @property
    def speed(self) -> float:
        return self.consist.front[1]

    @property
    def energy(self) -> float:
        return self.consist.work / self._train.efficiency + self._auxiliary_energy

    @property
    def adhesion_used(self) -> float:
        """By the leading vehicle."""
        return self.consist.adhesion_used

    @property
    def levers(self) -> Levers:
        consist = self.consist
        return Levers(round(consist.notch), round(consist.air.reduction), consist.independent)

    def place(self, position: float, speed: float, levers: Levers, slack: int = 0) -> None:
        """As if the levers had long been so. `slack` is one of `SLACK_WAYS`."""
        self.consist.notch, self.consist.independent = levers.notch, levers.independent
        self._sent = levers
        self._radio.clear()
        self._work_remotes(levers)
        self.consist.air.hold(levers.reduction_psi)
        self.consist.place(position, speed, slack)

    def stand_at(self, position: float) -> None:
        self.place(position, 0.0, self._parked_at(position))

    def _parked_at(self, position: float) -> Levers:
        grade = grade_under(self._line, self._train, position)
        return freight.parked_on(self._train, self._rail, grade)

    def set_rail(self, rail: Rail) -> None:
        self._rail, vehicles = rail, self._train.vehicles
        speeds = np.arange(0.0, 1.5 * self._train.top_speed + 5, _SPEED_STEP)
        units = np.flatnonzero([vehicle.driven_mass for vehicle in vehicles])
        efforts = [freight.notch_efforts(vehicles[unit], speeds, rail) for unit in units]
        self.consist.set_rail(
            _SPEED_STEP,
            rail.adhesion_at(speeds),
            rail.brake_factor,
            units,
            np.array(efforts).reshape(len(units), 2 * NOTCHES + 1, len(speeds)),
        )

    def step(self, dt: float, handle: float, emergency: bool = False) -> None:
        # Above the handover the levers depend on the handle alone, and it seldom moves.
        self.work(dt, _levers_of(handle, min(abs(self.speed), HANDOVER_SPEED)), emergency)

    def work(self, dt: float, levers: Levers, emergency: bool = False) -> None:
        consist, before = self.consist, self.energy
        if emergency:
            levers = Levers(0, int(CHARGED_PSI), 1.0)
        elif levers.reduction_psi > FULL_REDUCTION_PSI:
            levers = levers._replace(reduction_psi=FULL_REDUCTION_PSI)
        consist.notch, consist.independent = levers.notch, levers.independent
        consist.air.order(levers.reduction_psi)
        if levers != self._sent:
            self._sent = levers
            self._radio.append((self._time + self._train.remote_delay, levers))
        end, left = self._time + dt, dt
        while self._radio and self._radio[0][0] < end - _INSTANT:
            arrives, order = self._radio.popleft()
            if arrives > self._time + _INSTANT:
                self._advance(arrives - self._time)
                left = end - arrives
            self._work_remotes(order)
        self._advance(left)
        auxiliary = self._train.auxiliary_power * dt
        self._auxiliary_energy += auxiliary
        if self._fuel_rates is not None:
            self.fuel += dt * self._fuel_rates[max(levers.notch, 0)] + auxiliary / DIESEL_LITRE
        elif self._train.is_diesel:
            self.fuel += (self.energy - before) / DIESEL_LITRE

    def _advance(self, seconds: float) -> None:
        steps = math.ceil(seconds / self.longest_step - 1e-9)
        self.consist.advance(seconds / steps, steps)
        self._time += seconds

    def _work_remotes(self, levers: Levers) -> None:
        consist = self.consist
        consist.remote_notch, consist.remote_independent = levers.notch, levers.independent
        consist.air.order_remote(levers.reduction_psi)
