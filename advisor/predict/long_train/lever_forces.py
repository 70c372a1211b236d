"""A long train's levers, in the form that the kernels read."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from advisor.base.units import GRAVITY, Floats
from advisor.kernels.lever_forces import LeverForces
from advisor.model import air_brake, freight
from advisor.model.brake_pipe import PipeResponse
from advisor.model.levers import HANDOVER_SPEED, NOTCHES
from advisor.model.train import AirBrakeModel, Couplers, Train
from advisor.predict.route import Route

COUPLER_SHARE = 0.75
"""Of a coupler's strength: the most steady pull, which leaves the rest for the slack's swing."""
BREAKAWAY_SHARE = 0.2
"""Of the vehicles that break away at one time, since the slack starts them in turn."""
EXHAUST = 0.6
"""Time constants of the exhaust after which a release has had half its effect. It is under one
because the return spring takes the shoes off before the cylinder is empty."""
_DELAYS_AT_PSI = (10.0, 15.0, 30.0, air_brake.FULL_SERVICE_PSI)
"""The cylinder pressures between which the delay is nearly straight."""
_USUAL_PSI = 10
"""The reduction by which the two models' speeds are compared."""
_REDUCTIONS = np.arange(air_brake.FULL_REDUCTION_PSI + 2)


class _AirTimes(NamedTuple):
    """In seconds. The first two are for each of `_REDUCTIONS`."""

    delays: Floats
    recharge_times: Floats
    release_delay: float
    pipe: PipeResponse | None = None
    slowness: float = 0.0


@lru_cache(maxsize=8)
def lever_forces_of(route: Route) -> LeverForces:
    train, vehicles, speeds = route.train, route.train.vehicles, route.table_speeds
    efforts = freight.train_efforts(train, speeds, route.rail)
    efforts[:NOTCHES] = -_locomotive_brakes(route)
    air = _by_pipe(train) if train.air_brake is AirBrakeModel.PIPE else _by_formula(train)
    grip = float(train.brake_force_limit(np.array([train.top_speed / 2]), route.rail)[0])
    cylinders = air_brake.CYLINDER_PER_REDUCTION * _REDUCTIONS
    forces = [route.rail.brake_factor * freight.air_force(vehicles, psi) for psi in cylinders]
    # Rounding must not put the notch that gives just the continuous effort over it.
    continuous = 1.001 * freight.continuous_effort(train)
    return LeverForces(
        route.dynamics(),
        efforts / train.inertia,
        np.minimum(forces, grip) / train.inertia,
        air.delays,
        air.recharge_times,
        pipe=air.pipe,
        release_delay=air.release_delay,
        slowness=air.slowness,
        trimming_delay=train.brakes.trimming_delay,
        continuous=continuous / train.inertia,
        rating=freight.SHORT_TIME_RATING,
        gentle=min(continuous, freight.rough_force(train) / _pull_share(train)) / train.inertia,
        strongest=strongest_effort(train) / train.inertia,
        starting=breakaway_force(train) / train.inertia,
    )


def _by_formula(train: Train) -> _AirTimes:
    pipe = air_brake.PipeFormula.at(freight.centres(train.vehicles))
    delays = [freight.air_delay(train.vehicles, psi) for psi in _DELAYS_AT_PSI]
    return _AirTimes(
        np.interp(air_brake.CYLINDER_PER_REDUCTION * _REDUCTIONS, _DELAYS_AT_PSI, delays),
        np.full(len(_REDUCTIONS), pipe.recharge_time.mean()),
        float(pipe.delay.mean()) + EXHAUST * air_brake.RELEASE_TIME,
    )


def _by_pipe(train: Train) -> _AirTimes:
    pipe = PipeResponse.of(train.vehicles, train.remote_delay)
    delays = np.array([pipe.flow_delay(psi) for psi in _REDUCTIONS.tolist()])
    by_formula = freight.air_delay(train.vehicles, air_brake.CYLINDER_PER_REDUCTION * _USUAL_PSI)
    return _AirTimes(
        delays,
        np.array([pipe.recharge_time(psi) for psi in _REDUCTIONS.tolist()]),
        pipe.travel + EXHAUST * air_brake.RELEASE_TIME,
        pipe,
        max(float(delays[_USUAL_PSI]) - by_formula, 0.0),
    )


def _locomotive_brakes(route: Route) -> Floats:
    """A row for each notch from -8 to -1. The dynamic and the independent brake act on the same
    wheels, and so share their grip."""
    speeds, rail = route.table_speeds, route.rail
    handover = np.outer(np.arange(NOTCHES, 0, -1), np.maximum(1 - speeds / HANDOVER_SPEED, 0))
    total = np.zeros(handover.shape)
    for vehicle, count in Counter(route.train.vehicles).items():
        force = rail.brake_factor * vehicle.independent_brake * handover / NOTCHES
        force -= freight.notch_efforts(vehicle, speeds, rail)[:NOTCHES]
        total += count * np.minimum(force, rail.adhesion_at(speeds) * GRAVITY * vehicle.mass)
    return total


def breakaway_force(train: Train) -> float:
    """What it takes to move off, beyond the running resistance."""
    return BREAKAWAY_SHARE * sum(vehicle.starting_resistance for vehicle in train.vehicles)


def strongest_effort(train: Train) -> float:
    """The most that the locomotives may pull together without danger to a coupler."""
    return COUPLER_SHARE * (train.couplers or Couplers()).strength / _pull_share(train)


def _pull_share(train: Train) -> float:
    """The share of a steady effort that goes through the hardest-pulled coupler. It is small where
    the locomotives are spread along the train."""
    masses, driven = np.array([(v.mass, v.driven_mass) for v in train.vehicles]).T
    return max(float(np.cumsum(driven / driven.sum() - masses / masses.sum()).max()), 0.01)
