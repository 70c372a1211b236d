"""The train as a point mass, stepped in time. It shares no integrator with the predictor."""

import math
from dataclasses import replace

import numpy as np

from advisor.model.line import Line
from advisor.model.rail import Rail
from advisor.model.train import Resistance, Train
from advisor.model.units import GRAVITY, Floats

_TABLE_STEP = 0.05


class _Table:
    """A force by speed, sampled once so that a step needs no numpy."""

    def __init__(self, forces: Floats) -> None:
        self._forces: list[float] = forces.tolist()
        self._last = len(forces) - 1.001

    def at(self, speed: float) -> float:
        row = min(speed / _TABLE_STEP, self._last)
        below = self._forces[int(row)]
        return below + (self._forces[int(row) + 1] - below) * (row - int(row))


class Plant:
    """`speed` is negative while the train rolls back. `energy` is net, at the supply."""

    def __init__(
        self, line: Line, train: Train, rail: Rail, position: float = 0.0, speed: float = 0.0
    ) -> None:
        """A train at rest starts with its brake on."""
        self.position, self.speed, self.energy = position, speed, 0.0
        self.adhesion_used = 0.0
        """The share of the rail's grip in the last step: positive under power, negative braking."""
        self._grade, self._train = line.grade, train
        self._applied, self._is_emergency = 0.0 if speed else 1.0, False
        self._demand = self._applied
        self.set_rail(rail)

    def stand_at(self, position: float) -> None:
        self.position, self.speed, self._applied, self._is_emergency = position, 0.0, 1.0, False

    def set_rail(self, rail: Rail) -> None:
        train = self._train
        speeds = np.arange(0.0, 1.5 * train.top_speed + 5, _TABLE_STEP)
        self._traction = _Table(train.traction(speeds, rail))
        self._electric = _Table(train.electric_brake(speeds, rail))
        self._brake_limit = _Table(train.brake_force_limit(speeds, rail))
        self._grip = _Table(rail.adhesion_at(speeds) * GRAVITY)
        self._driven_mass = max(sum(vehicle.driven_mass for vehicle in train.vehicles), 1.0)
        self._service = train.inertia * train.brakes.service * rail.brake_factor
        self._emergency = train.inertia * train.brakes.emergency * rail.brake_factor

    def step(self, dt: float, handle: float, emergency: bool = False) -> None:
        """One midpoint step. `handle` runs from -1 (full service brake) to 1 (full power)."""
        power = 0.0 if emergency else max(handle, 0.0)
        applied = self._move_brake(dt, 1.0 if emergency else max(-handle, 0.0), emergency)
        speed = self.speed
        way = math.copysign(1.0, speed) if speed else self._way_from_rest(power, applied)
        if not way:
            return
        rate = self._forces(self.position, speed, way, power, applied)[0]
        half = way * max(way * (speed + rate * dt / 2), 0.0)
        rate, traction, brake = self._forces(
            self.position + speed * dt / 2, half, way, power, applied
        )
        self.speed += rate * dt
        if way * self.speed < 0:
            dt, self.speed = -speed / rate, 0.0
        distance = (speed + self.speed) / 2 * dt
        self.position += distance
        train = self._train
        used = traction / self._driven_mass - brake / train.mass
        self.adhesion_used = used / self._grip.at(abs(half))
        recovered = train.regeneration * min(brake, self._electric.at(abs(half)))
        self.energy += (traction / train.efficiency - recovered) * abs(distance)

    def _move_brake(self, dt: float, demand: float, emergency: bool) -> float:
        """Ramps the brake towards the demand. Returns the share applied in mid-step.

        A ramp over twice the build-up time takes off as much speed as a delay of that time.
        """
        if emergency != self._is_emergency:
            ratio = self._service / self._emergency
            self._applied *= ratio if emergency else 1 / ratio
            self._is_emergency = emergency
        self._demand = demand
        before, ramp = self._applied, 2 * self._train.brakes.build_up
        if not ramp:
            self._applied = demand
            return demand
        self._applied += min(max(demand - before, -dt / ramp), dt / ramp)
        return (before + self._applied) / 2

    def _way_from_rest(self, power: float, applied: float) -> float:
        """The way that a standing train starts to move; 0 if brake and resistance hold it."""
        for way in (1.0, -1.0):
            if way * self._forces(self.position, 0.0, way, power, applied)[0] > 0:
                return way
        return 0.0

    def _forces(
        self, position: float, speed: float, way: float, power: float, applied: float
    ) -> tuple[float, float, float]:
        """The acceleration, and the forces of traction and of the brake."""
        train, speed = self._train, abs(speed)
        pull = train.mass * GRAVITY * self._grade.mean(position - train.length, position)
        resistance = train.resistance.at(speed)
        traction = power and power * self._traction.at(speed)
        brake = 0.0
        if applied:
            net = self._emergency if self._is_emergency else self._service
            limit = self._brake_limit.at(speed)
            level = min(max(net - resistance, 0.0), limit)
            brake = applied * level
            # Regulation for the gradient takes hold at once, when the brake is half on.
            if train.brakes.regulated and applied >= self._demand / 2:
                whole = min(max(net - resistance - way * pull, 0.0), limit)
                brake = max(brake + self._demand * (whole - level), 0.0)
        return (traction - pull - way * (resistance + brake)) / train.inertia, traction, brake


def perturbed(train: Train, mass_factor: float, resistance_factor: float) -> Train:
    """A train that differs from the model. Brake rates stay, since brakes follow the load."""
    vehicles = tuple(
        replace(
            vehicle,
            mass=vehicle.mass * mass_factor,
            driven_mass=vehicle.driven_mass * mass_factor,
            resistance=Resistance(*(term * resistance_factor for term in vehicle.resistance)),
        )
        for vehicle in train.vehicles
    )
    return replace(train, vehicles=vehicles)
