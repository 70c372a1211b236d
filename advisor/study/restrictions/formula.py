"""The closed formula for the cost of a restriction or a stop.

The formula and its constants are from chapters 4 and 5 of C. M. T. de Leão Mendes, "Optimização da
Afecção de Recursos à Produção de Serviços da CP Regional", ISEL, 2009. Its time counts all of the
braking and accelerating as lost, so it is well above the simulated loss.
"""

from typing import NamedTuple

import numpy as np

from advisor.base.units import GRAVITY, KMH, KWH, TONNE
from advisor.model.forces import drag
from advisor.model.line import Restriction
from advisor.model.rail import DRY
from advisor.model.train import Train
from advisor.study.restrictions.losses import Loss, March

REGENERATING = 0.71
COASTING = 0.90
"""Factors on the kinetic energy that is lost."""
APPROACH = 1500.0
"""Metres either side within which the approach speed and the speed regained are read."""


class FormulaCase(NamedTuple):
    approach_kmh: float
    limit_kmh: float
    """0 is a stop."""
    regained_kmh: float
    acceleration: float
    """The mean, from the limit to the speed regained."""
    length: float = 0.0
    dwell: float = 0.0


def wheel_energy(train: Train, case: FormulaCase, factor: float) -> float:
    v0, va, vm, a, length, dwell = case
    tonnes, af, phi = train.mass / TONNE, train.brakes.service, vm / v0
    b, c = (term / (train.mass * GRAVITY) * 1000 for term in train.resistance[1:])
    kinetic = factor * train.inertia / TONNE * 1.0717e-5 * (v0**2 - va**2)
    changing = (
        v0**2 * (2 * phi - phi**2) / (2 * a)
        + v0**2 / (2 * af)
        + (a + af) / (2 * a * af) * va**2
        - (a + af) / (a * af) * va * v0
    )
    distance = 0.077 * changing + (length * (v0 - va) / va if va else 0.278 * dwell * v0)
    drag = b * KMH * v0 + c * KMH**2 * v0**2 * (phi + 1)
    return (kinetic + tonnes * 2.722e-6 * phi * drag * distance) * KWH


def lost_time(train: Train, case: FormulaCase) -> float:
    v0, va, vm, a, length, dwell = case
    held = 3.6 * length * (v0 - va) / (v0 * va) if va else dwell
    return 0.278 * (v0 - va) / train.brakes.service + held + 0.278 * (vm - va) / a


def mean_acceleration(train: Train, from_kmh: float, to_kmh: float) -> float:
    """On the level. A train that cannot reach the speed there is taken to creep up to it."""
    speeds = np.linspace(from_kmh * KMH, to_kmh * KMH, 201)[1::2]
    spare = train.traction(speeds, DRY) - drag(train, speeds, np.zeros_like(speeds))
    return 1 / float(np.mean(1 / np.maximum(spare / train.inertia, 0.005)))


def by_formula(
    march: March,
    start: float,
    end: float,
    limit: float,
    length: float = 0.0,
    dwell: float = 0.0,
    coasts: bool = False,
) -> Loss:
    """With the speeds of the free march on either side. It knows no neighbours and no hills."""
    train = march.run.train
    before, after = (np.linspace(x, x + APPROACH, 30) for x in (start - APPROACH, end))
    v0, vm = (float(march.profile.speed_at(x).max()) / KMH for x in (before, after))
    if v0 <= (va := limit / KMH):
        return Loss()
    vm = min(max(vm, va), v0)
    case = FormulaCase(v0, va, vm, mean_acceleration(train, va, vm), length, dwell)
    factor = (REGENERATING if train.regeneration else 1.0) * (COASTING if coasts else 1.0)
    energy = wheel_energy(train, case, factor)
    seconds = lost_time(train, case)
    return Loss(seconds, energy / train.efficiency + train.auxiliary_power * seconds)


def restriction_by_formula(march: March, restriction: Restriction, *, coasts: bool = False) -> Loss:
    if (span := march.span(restriction)) is None:
        return Loss()
    start, end = march.run.line.ends_of(restriction)
    return by_formula(march, *span, restriction.limit, end - start, coasts=coasts)
