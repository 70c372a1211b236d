"""What follows from a long train's vehicles: its brake, its notches and its fuel."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from advisor.base.units import DIESEL_LITRE, GRAVITY, Floats
from advisor.model.air_brake import (
    EMERGENCY_PSI,
    EQUALISED_PSI,
    FULL_REDUCTION_PSI,
    FULL_SERVICE_PSI,
    PipeFormula,
    cylinder_psi,
)
from advisor.model.brake_pipe import PipeResponse, rise_time
from advisor.model.levers import NOTCHES, PARKED, Levers
from advisor.model.losses import LossMap, LossTable
from advisor.model.rail import DRY, Rail
from advisor.model.train import AirBrakeModel, Brakes, Couplers, Effort, Train, Vehicle

SLACK_ALLOWANCE = 0.5
"""Seconds added to the brake's delay, since the front can run out ahead of the train's middle."""
PIPE_ALLOWANCE = 1.04
"""The factor on a brake pipe's delay, for what one volume misses of its flow."""
SHORT_TIME_RATING = 600.0
"""Seconds for which motors bear 1.41 times their continuous effort, and so twice its heat, from
their working temperature. An assumption."""


def centres(vehicles: Sequence[Vehicle]) -> Floats:
    """Metres behind the front."""
    lengths = np.array([vehicle.length for vehicle in vehicles])
    middles: Floats = np.cumsum(lengths) - lengths / 2
    return middles


def air_force(vehicles: Sequence[Vehicle], psi: float) -> float:
    return sum(vehicle.shoes.force(psi) for vehicle in vehicles)


def air_delay(vehicles: Sequence[Vehicle], psi: float) -> float:
    """The whole train's equivalent delay by the formula: each vehicle's, weighted by force."""
    springs = np.array([vehicle.shoes.spring_psi for vehicle in vehicles])
    delays = PipeFormula.at(centres(vehicles)).equivalent_delay(psi, springs)
    return float(np.average(delays, weights=[v.shoes.force_per_psi for v in vehicles]))


def air_brakes(
    vehicles: Sequence[Vehicle],
    model: AirBrakeModel = AirBrakeModel.FORMULA,
    remote_delay: float = 0.0,
) -> Brakes:
    """For the predictor. The dynamic brake is left out, since it can fail without warning."""
    inertia = sum(vehicle.mass * vehicle.rotating_factor for vehicle in vehicles)
    rolling = sum(vehicle.resistance.a for vehicle in vehicles)
    service, emergency = (
        (air_force(vehicles, psi) + rolling) / inertia for psi in (FULL_SERVICE_PSI, EMERGENCY_PSI)
    )
    if model is AirBrakeModel.FORMULA:
        return Brakes(service, emergency, air_delay(vehicles, FULL_SERVICE_PSI) + SLACK_ALLOWANCE)
    pipe = PipeResponse.of(vehicles, remote_delay)
    force_per_psi, springs = np.array([vehicle.shoes for vehicle in vehicles]).T
    delay = pipe.first_delay(EQUALISED_PSI, float(np.average(springs, weights=force_per_psi)))
    brakes = Brakes(service, emergency, emergency_build_up=pipe.emergency_delay + SLACK_ALLOWANCE)
    return rising(brakes, delay)


def rising(brakes: Brakes, delay: float, applied: float = 0.0) -> Brakes:
    """With a service brake of which a share is on, and the rest comes with this mean delay."""
    build_up = PIPE_ALLOWANCE * delay + SLACK_ALLOWANCE
    return replace(brakes, build_up=build_up, rise=rise_time(delay), applied=applied)


def made_of(train: Train, vehicles: tuple[Vehicle, ...]) -> Train:
    """The train with other vehicles, and with the brake that they give it."""
    if not train.brakes_by_shoes:
        return replace(train, vehicles=vehicles)
    brakes = air_brakes(vehicles, train.air_brake, train.remote_delay)
    return replace(train, vehicles=vehicles, brakes=brakes)


def parked_on(train: Train, rail: Rail, grade: float) -> Levers:
    """The levers that a train is left standing with: more air than usual where its grade needs."""
    pull = train.mass * GRAVITY * abs(grade) / rail.brake_factor
    pull -= sum(vehicle.independent_brake for vehicle in train.vehicles)
    psi = PARKED.reduction_psi
    while psi < FULL_REDUCTION_PSI and air_force(train.vehicles, cylinder_psi(psi)) < pull:
        psi += 1
    return PARKED._replace(reduction_psi=psi)


def emptied(train: Train) -> Train:
    vehicles = tuple(vehicle.empty or vehicle for vehicle in train.vehicles)
    return replace(made_of(train, vehicles), name=f"{train.name}, empty")


def notch_efforts(vehicle: Vehicle, speeds: Floats, rail: Rail) -> Floats:
    """A row for each notch from -8 to 8, with the dynamic brake negative.

    Unless the vehicle lists them, a notch has its eighths of the force, and the share of the power
    that its fuel rate implies.
    """
    eighths = np.arange(1, NOTCHES + 1)[:, np.newaxis] / NOTCHES
    efforts = np.zeros((2 * NOTCHES + 1, len(speeds)))
    brake, traction = vehicle.electric_brake, vehicle.traction
    if brake and vehicle.brake_notches:
        efforts[:NOTCHES] = -_listed(vehicle.brake_notches, brake, speeds)[::-1]
    elif brake:
        efforts[:NOTCHES] = -eighths[::-1] * brake.at(speeds)
    if traction and vehicle.traction_notches:
        efforts[NOTCHES + 1 :] = _listed(vehicle.traction_notches, traction, speeds)
    elif traction:
        shares = eighths
        if vehicle.fuel_rates:
            over_idle = np.array(vehicle.fuel_rates[1:]) - vehicle.fuel_rates[0]
            shares = over_idle[:, np.newaxis] / over_idle[-1]
        full = traction.at(speeds)
        by_power = shares * (full * speeds).max() / np.maximum(speeds, 1e-6)
        efforts[NOTCHES + 1 :] = np.minimum(np.minimum(eighths * full.max(), by_power), full)
    grip = rail.adhesion_at(speeds) * GRAVITY * vehicle.driven_mass
    return np.clip(efforts, -grip, grip)


def _listed(notches: Sequence[Effort], whole: Effort, speeds: Floats) -> Floats:
    """Whatever caps the whole effort, such as a weak supply, caps each notch."""
    return np.minimum([effort.at(speeds) for effort in (*notches, whole)], whole.at(speeds))


def train_efforts(train: Train, speeds: Floats, rail: Rail) -> Floats:
    counts = Counter(vehicle for vehicle in train.vehicles if vehicle.driven_mass)
    total: Floats = np.sum([n * notch_efforts(v, speeds, rail) for v, n in counts.items()], axis=0)
    return total


def fuel_rates(train: Train) -> Floats | None:
    """Litres a second at idle and in each notch. None unless every locomotive has a table."""
    tables = [vehicle.fuel_rates for vehicle in train.vehicles if vehicle.traction]
    return np.sum(tables, axis=0) if tables and all(tables) else None


def fuel_losses(train: Train) -> LossTable | None:
    """Its fuel by notch as a loss table, in which a load between two notches uses each in turn."""
    if (rates := fuel_rates(train)) is None:
        return None
    speeds, loads = np.linspace(0.0, 1.2 * train.top_speed, 97), np.linspace(0.0, 1.0, 41)
    efforts = train_efforts(train, speeds, replace(DRY, adhesion=math.inf))[NOTCHES:]
    watts = (
        DIESEL_LITRE * np.interp(loads * notches[-1], notches, rates) - loads * notches[-1] * speed
        for speed, notches in zip(speeds, efforts.T, strict=True)
    )
    rows = tuple(tuple(row.tolist()) for row in watts)
    return LossTable(LossMap(tuple(speeds.tolist()), tuple(loads.tolist()), rows))


def continuous_effort(train: Train) -> float:
    """What the locomotives may pull for any length of time."""
    return sum(
        min(v.continuous_force, max(v.traction.forces)) for v in train.vehicles if v.traction
    )


def rough_force(train: Train) -> float:
    """The coupler force beyond which handling counts as rough. An assumption."""
    return min(1.2 * continuous_effort(train), 0.6 * (train.couplers or Couplers()).strength)
