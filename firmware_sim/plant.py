"""The train as a point mass, stepped in time. It shares no integrator with the predictor."""

import math

import numpy as np

from advisor.base.units import GRAVITY, Floats
from advisor.model.line import Line
from advisor.model.losses import LossTable
from advisor.model.neutral import neutral_for
from advisor.model.rail import Rail
from advisor.model.train import Train
from advisor.model.tunnels import tunnel_factors

_TABLE_STEP = 0.05


class _Table:
    """A force by speed, sampled once so that a step needs no numpy."""

    def __init__(self, forces: Floats) -> None:
        self._forces: list[float] = forces.tolist()
        self._last = len(forces) - 1.001

    def at(self, speed: float) -> float:
        row = min(speed / _TABLE_STEP, self._last)
        whole = int(row)
        below, above = self._forces[whole], self._forces[whole + 1]
        return below + (above - below) * (row - whole)


class Plant:
    """`speed` is negative while the train rolls back. `energy` is net, at the supply."""

    def __init__(
        self,
        line: Line,
        train: Train,
        rail: Rail,
        position: float = 0.0,
        speed: float = 0.0,
        tail_wind: float = 0.0,
    ) -> None:
        """A train at rest starts with its brake on."""
        self.position, self.speed, self.energy = position, speed, 0.0
        self.adhesion_used = 0.0
        """The share of the rail's grip in the last step: positive under power, negative braking."""
        self._grade, self._train = line.grade.lookup, train
        self._tunnels = tunnel_factors(line, train).lookup
        self._neutral = neutral_for(line, train).lookup
        self._mass, self._inertia, self._length = train.mass, train.inertia, train.length
        self._a, self._b, self._c = train.resistance
        self._tail_wind = tail_wind
        self._build_up, self._lag = train.brakes.build_up, train.brakes.regulator_lag
        # A regulated brake with no build-up has no lag either: it is the ideal of its data.
        self._is_ideal = train.brakes.regulated and not train.brakes.build_up
        self._applied, self._is_emergency = 0.0 if speed else 1.0, False
        self._trim = 0.0
        """The force that a lagging regulator adds to the brake, or takes off it."""
        self.set_rail(rail)

    def stand_at(self, position: float) -> None:
        self.position, self.speed, self._applied, self._is_emergency = position, 0.0, 1.0, False
        self._trim = 0.0

    def take_brake(self, other: "Plant") -> None:
        self._applied, self._is_emergency = other._applied, other._is_emergency
        self._trim = other._trim

    def set_rail(self, rail: Rail) -> None:
        train = self._train
        speeds = np.arange(0.0, 1.5 * train.top_speed + 5, _TABLE_STEP)
        self._traction = _Table(train.traction(speeds, rail))
        self._electric = _Table(train.electric_brake(speeds, rail))
        self._rated_traction, self._rated_brake = map(_Table, train.rated_forces(speeds))
        self._brake_limit = _Table(train.brake_force_limit(speeds, rail))
        self._grip = _Table(rail.adhesion_at(speeds) * GRAVITY)
        self._driven_mass = train.driven_mass
        self._service = train.inertia * train.brakes.service * rail.brake_factor
        self._emergency = train.inertia * train.brakes.emergency * rail.brake_factor

    def step(self, dt: float, handle: float, emergency: bool = False) -> None:
        """One midpoint step. `handle` runs from -1 (full service brake) to 1 (full power)."""
        self.energy += self._train.auxiliary_power * dt
        ahead = self.position + self.speed * dt
        live = 1 - self._neutral.mean(min(self.position, ahead), max(self.position, ahead))
        power = 0.0 if emergency else live * max(handle, 0.0)
        applied = self._move_brake(dt, 1.0 if emergency else max(-handle, 0.0), emergency)
        speed = self.speed
        trim = self._regulate(dt, applied)
        direction = (
            math.copysign(1.0, speed) if speed else self._direction_from_rest(power, applied, trim)
        )
        if not direction:
            return
        rate = self._forces(self.position, speed, direction, power, applied, trim)[0]
        half = direction * max(direction * (speed + rate * dt / 2), 0.0)
        rate, traction, brake = self._forces(
            self.position + speed * dt / 2, half, direction, power, applied, trim
        )
        self.speed += rate * dt
        if direction * self.speed < 0:
            dt, self.speed = -speed / rate, 0.0
        distance = (speed + self.speed) / 2 * dt
        self.position += distance
        train = self._train
        used = traction / self._driven_mass - brake / self._mass
        self.adhesion_used = used / self._grip.at(abs(half))
        electric = live * min(brake, self._electric.at(abs(half)))
        if train.losses:
            self.energy += self._drawn(train.losses, traction, electric, abs(half)) * dt
        else:
            used = traction / train.efficiency - train.regeneration * electric
            self.energy += used * abs(distance)

    def _drawn(self, losses: LossTable, traction: float, electric: float, speed: float) -> float:
        """The power from the supply, by a loss table."""
        if electric > traction and losses.braking:
            lost = losses.braking.at_one(speed, electric / self._rated_brake.at(speed))
            return (traction - electric) * speed + lost
        load = traction / max(self._rated_traction.at(speed), 1.0)
        return traction * speed + losses.traction.at_one(speed, load)

    def _move_brake(self, dt: float, demand: float, emergency: bool) -> float:
        """Ramps the brake towards the demand. Returns the share applied in mid-step.

        A ramp over twice the build-up time takes off as much speed as a delay of that time.
        """
        if emergency != self._is_emergency:
            ratio = self._service / self._emergency
            self._applied *= ratio if emergency else 1 / ratio
            self._is_emergency = emergency
        before, ramp = self._applied, 2 * self._build_up
        if not ramp:
            self._applied = demand
            return demand
        self._applied += min(max(demand - before, -dt / ramp), dt / ramp)
        return (before + self._applied) / 2

    def _regulate(self, dt: float, applied: float) -> float:
        """Returns the trim in mid-step.

        The regulator integrates the shortfall in deceleration, so its trim closes on what the
        gradient asks for with a first-order lag. Releasing the brake vents it.
        """
        lag, speed = self._lag, abs(self.speed)
        if not (lag and applied):
            self._trim = 0.0
            return 0.0
        pull = self._pull(self.position + self.speed * dt / 2)
        # A standing train must be held against the gradient whichever way it falls.
        against = math.copysign(1.0, self.speed) * pull if speed else -abs(pull)
        against += self._tunnel_drag(self.position, speed)
        wanted = applied * (self._whole_brake(speed, against) - self._whole_brake(speed, 0.0))
        gap, left = self._trim - wanted, math.exp(-dt / (2 * lag))
        self._trim = wanted + gap * left**2
        return wanted + gap * left

    def _pull(self, position: float) -> float:
        return self._mass * GRAVITY * self._grade.mean(position - self._length, position)

    def _resistance(self, speed: float) -> float:
        return self._a + speed * (self._b + speed * self._c)

    def _tunnel_drag(self, position: float, speed: float) -> float:
        """What the tunnels that the train is in add to its resistance in the open."""
        factor = self._tunnels.mean(position - self._length, position)
        return (factor - 1) * self._c * speed * speed

    def _whole_brake(self, speed: float, pull: float) -> float:
        """The force that gives the brake's rate, where the track's `pull` helps it."""
        net = self._emergency if self._is_emergency else self._service
        wanted = net - self._resistance(speed) - pull
        return min(max(wanted, 0.0), self._brake_limit.at(speed))

    def _direction_from_rest(self, power: float, applied: float, trim: float) -> float:
        """The way that a standing train starts to move; 0 if brake and resistance hold it."""
        for direction in (1.0, -1.0):
            if direction * self._forces(self.position, 0.0, direction, power, applied, trim)[0] > 0:
                return direction
        return 0.0

    def _forces(
        self,
        position: float,
        speed: float,
        direction: float,
        power: float,
        applied: float,
        trim: float,
    ) -> tuple[float, float, float]:
        """The acceleration, and the forces of traction and of the brake."""
        speed = abs(speed)
        pull = self._pull(position) + direction * self._tunnel_drag(position, speed)
        if speed < self._tail_wind:
            # The resistance counts the air as holding the train back, when it pushes as hard.
            pull -= 2 * self._c * (self._tail_wind - speed) ** 2
        resistance = self._resistance(speed)
        traction = power and power * self._traction.at(speed)
        brake = 0.0
        if applied:
            brake = applied * self._whole_brake(speed, direction * pull if self._is_ideal else 0.0)
            if trim:
                brake = min(max(brake + trim, 0.0), self._brake_limit.at(speed))
        return (traction - pull - direction * (resistance + brake)) / self._inertia, traction, brake
