"""The force balance on a train taken as one mass, for all Python code outside the kernels."""

from typing import TypeVar

import numpy as np

from advisor.model.line import Line
from advisor.model.rail import Rail
from advisor.model.train import Train
from advisor.model.units import GRAVITY, Floats

Amount = TypeVar("Amount", float, Floats)


def grade_under(line: Line, train: Train, front: float, run: float = 0.0) -> float:
    """The mean of gradient and curve resistance under the train, while it runs `run` metres on.

    The line under both its first and its last place counts for more than the ends do, which a
    window of the longer of the two lengths comes close to.
    """
    middle, reach = front + (run - train.length) / 2, max(run, train.length) / 2
    return line.grade.mean(middle - reach, middle + reach)


def drag(train: Train, speed: Amount, grade: Amount) -> Amount:
    """Running resistance and the pull of the track, in newtons against the train."""
    a, b, c = train.resistance
    return a + speed * (b + speed * c) + train.mass * GRAVITY * grade


def effort(train: Train, speed: Amount, acceleration: Amount, grade: Amount) -> Amount:
    """The force at the wheel that this motion needs: traction if positive, else brake."""
    return train.inertia * acceleration + drag(train, speed, grade)


def supply(train: Train, rail: Rail, force: float, speed: float) -> float:
    """Joules from the supply for each metre run under this force; negative if regenerated."""
    if force >= 0:
        return force / train.efficiency
    electric = float(train.electric_brake(np.array([speed]), rail)[0])
    return -train.regeneration * min(-force, electric)
