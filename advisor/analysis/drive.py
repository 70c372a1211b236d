"""The drive's efficiency, its regeneration and the auxiliary power, from metered rides.

The meter's energy over each half minute is regressed on the energy for traction, the work of the
electric brake and the time. Stands and coasts then give the auxiliaries. A meter cannot tell a
heavier train from a less efficient one, so the errors include those of the mass and the resistance.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from advisor.analysis.energy import MASS_ERROR, RESISTANCE_ERROR, Work
from advisor.analysis.meter import Meter
from advisor.analysis.regression import regressed
from advisor.analysis.resistance import ResistanceFit
from advisor.analysis.ride import DrivenRide
from advisor.base.units import Floats
from advisor.model.forces import drag, supplied
from advisor.model.neutral import neutral_for
from advisor.predict.route import Route

METERED_SPELL = 30
"""Seconds. Over less, a meter that lags and a handle that moves unseen would weigh too much."""
FEWEST_SPELLS = 8
SPELL_ERROR = 0.05
"""The assumed error of a spell, as a share of the usual energy in one. So a stand, in which little
is drawn, weighs more than a spell of running if the meter is fine enough."""
MOST_SCATTER = 0.1
"""The most that the meter's scatter may leave the efficiency uncertain by, as a share."""


class Fitted(NamedTuple):
    value: float
    error: float
    """Two standard deviations."""


class DriveFit(NamedTuple):
    spells: int
    reason: str = ""
    """Why the rides cannot tell."""
    efficiency: Fitted | None = None
    regeneration: Fitted | None = None
    """None also if the electric brake was never used. With a loss table, these two are means."""
    auxiliary_power: Fitted | None = None


def fit_drive(
    rides: Sequence[DrivenRide], routes: tuple[Route, Route], resistance: ResistanceFit
) -> DriveFit:
    """With the resistance that was fitted, if it could be, so that the two fits go together."""
    factor = resistance.factor or 1.0
    unsure = resistance.factor_error or 2 * RESISTANCE_ERROR
    # The train as it is thought to be, and then with each of its figures out.
    trains = (1.0, factor), (1 + 2 * MASS_ERROR, factor), (1.0, factor + unsure)
    tables = [np.vstack([*_spells(rides, routes, *train), np.empty((0, 5))]) for train in trains]
    count, train = len(tables[0]), routes[0].train
    if count < FEWEST_SPELLS:
        found = f"{count} spells of {METERED_SPELL} s are metered"
        return DriveFit(count, f"{found}, and {FEWEST_SPELLS} are needed")
    if not tables[0][:, 0].any():
        return DriveFit(count, "the train never uses power while it is metered")
    (terms, scatter), *others = map(_solved, tables)
    if not scatter[0] < MOST_SCATTER * terms[0]:
        return DriveFit(
            count,
            "the meter does not follow the work at the wheel. Check its sign and its clock, and "
            "the line's gradients",
        )
    errors = np.linalg.norm([scatter, *(other - terms for other, _ in others)], axis=0).tolist()
    drawn, returned, auxiliary = terms.tolist()
    efficiency = Fitted(train.efficiency / drawn, train.efficiency * errors[0] / drawn**2)
    if efficiency.value - efficiency.error > 1:
        return DriveFit(
            count,
            f"the meter shows only {1 / efficiency.value:.0%} of the work at the wheel. Check its "
            "unit and the train's mass, and that it measures the whole train",
        )
    return DriveFit(
        count,
        "",
        efficiency._replace(value=min(efficiency.value, 1.0)),
        Fitted(min(max(returned, 0.0), 1.0), errors[1]) if tables[0][:, 1].any() else None,
        Fitted(max(auxiliary, 0.0), errors[2]),
    )


def _solved(spells: Floats) -> tuple[Floats, Floats]:
    terms, errors = regressed(spells[:, :3], spells[:, 3], 1 / spells[:, 4])
    return np.array(terms), np.array(errors)


def _spells(
    rides: Sequence[DrivenRide], routes: tuple[Route, Route], mass: float, resistance: float
) -> Iterator[Floats]:
    """Rows of the energy for traction by the train's file, the electric brake's work as a negative,
    the seconds, the metered energy and its error. `mass` and `resistance` are factors."""
    for ride in rides:
        if meter := ride.meter:
            parts = [
                _running(work, meter, routes[leg.is_reversed], mass, resistance)
                for leg in ride.legs
                for work in leg.works
            ]
            for spells in (np.vstack(parts), _standing(ride.stands, meter)):
                if len(read := spells[np.isfinite(spells[:, 3])]):
                    usual = np.abs(read[:, 3]).mean()
                    error = math.hypot(meter.resolution / 2, SPELL_ERROR * usual)
                    yield np.column_stack((read, np.full(len(read), error)))


def _running(work: Work, meter: Meter, route: Route, mass: float, resistance: float) -> Floats:
    train, driven = route.train, work.profile
    metres, speed = np.diff(driven.position), (driven.speed[1:] + driven.speed[:-1]) / 2
    running = drag(train, speed, np.zeros_like(speed), work.air)
    force = mass * (work.net - running) + resistance * running
    live = 1 - neutral_for(route.line, train).at(driven.position[1:])
    supply = supplied(train, route.rail, force, speed, live)
    if train.regeneration:
        braking = supply * (force < 0) / train.regeneration
    else:
        braking = -live * np.clip(-force, 0.0, train.electric_brake(speed, route.rail))
    cuts = np.linspace(0, len(force), math.ceil(len(force) / METERED_SPELL) + 1).astype(int)
    sums = (np.add.reduceat(x * metres, cuts[:-1]) for x in (supply * (force >= 0), braking))
    time = driven.time[cuts]
    return np.column_stack((*sums, np.diff(time), meter.between(time[:-1], time[1:])))


def _standing(stands: Sequence[tuple[float, float]], meter: Meter) -> Floats:
    """A long stand counts as one spell, or a night in the sidings would outweigh the ride."""
    starts, ends = np.reshape(stands, (-1, 2)).T
    seconds, none = np.minimum(ends - starts, METERED_SPELL), np.zeros_like(starts)
    power = meter.between(starts, ends) / (ends - starts)
    return np.column_stack((none, none, seconds, power * seconds))
