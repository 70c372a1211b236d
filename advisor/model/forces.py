"""The force balance on a train taken as one mass, for all Python code outside the kernels."""

from typing import TypeVar

import numpy as np

from advisor.base.units import GRAVITY, Floats
from advisor.model.line import Line
from advisor.model.neutral import neutral_for
from advisor.model.rail import Rail
from advisor.model.train import Train
from advisor.model.tunnels import tunnel_factors

Amount = TypeVar("Amount", float, Floats)
SLOWEST_LOSS = 0.05
"""In m/s. A drive's loss is a power, which a train that stands cannot spread over any distance."""


def grade_under(line: Line, train: Train, front: float, run: float = 0.0) -> float:
    """The mean of gradient and curve resistance under the train, while it runs `run` metres on."""
    return line.grade.lookup.mean_under(train.length, front, run)


def air_under(line: Line, train: Train, front: float, run: float = 0.0) -> float:
    """Likewise of the factor that tunnels put on the square term of resistance."""
    return tunnel_factors(line, train).lookup.mean_under(train.length, front, run)


def live_share(line: Line, train: Train, front: float, run: float = 0.0) -> float:
    """The share of the next `run` metres that lies outside neutral sections."""
    return 1 - neutral_for(line, train).mean(front, front + max(run, 0.0))


def track_pull(train: Train, grade: Amount) -> Amount:
    """The force of gradient and curve resistance, in newtons against the train."""
    return train.mass * GRAVITY * grade


def drag(train: Train, speed: Amount, grade: Amount, air: Amount | float = 1.0) -> Amount:
    """Running resistance and the pull of the track, in newtons against the train."""
    a, b, c = train.resistance
    return a + speed * (b + speed * c * air) + track_pull(train, grade)


def effort(
    train: Train, speed: Amount, acceleration: Amount, grade: Amount, air: Amount | float = 1.0
) -> Amount:
    """The force at the wheel that this motion needs: traction if positive, else brake."""
    return train.inertia * acceleration + drag(train, speed, grade, air)


def supply(train: Train, rail: Rail, force: float, speed: float, live: float = 1.0) -> float:
    """Joules from the supply for each metre run under this force; negative if regenerated.

    Only the `live` share of the way returns any. All the traction was had in that share.
    """
    if force >= 0 and not train.losses:
        return force / train.efficiency if live else 0.0
    force = min(force, 0.0) if not live else force
    return float(supplied(train, rail, np.array([force]), np.array([speed]), live)[0])


def supplied(
    train: Train, rail: Rail, forces: Floats, speeds: Floats, live: Floats | float = 1.0
) -> Floats:
    """As `supply`, for many steps at once."""
    pulled = np.maximum(forces, 0.0)
    braked = live * np.clip(-forces, 0.0, train.electric_brake(speeds, rail))
    if train.losses is None:
        return pulled / train.efficiency - train.regeneration * braked
    traction, electric = (np.maximum(force, 1.0) for force in train.rated_forces(speeds))
    lost = train.losses.traction.at(speeds, pulled / traction)
    if train.losses.braking is None:
        braked = np.zeros_like(braked)
    else:
        lost = np.where(braked > 0, train.losses.braking.at(speeds, braked / electric), lost)
    return pulled - braked + lost / np.maximum(speeds, SLOWEST_LOSS)
