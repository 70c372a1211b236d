"""The brake that a long train has with some air on or spent, and the room that it needs to stop."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from advisor.base.units import GRAVITY, KMH
from advisor.model import air_brake, freight
from advisor.model.brake_pipe import PipeResponse
from advisor.model.train import AirBrakeModel, Brakes, Train
from advisor.predict.braking import brake_from
from advisor.predict.route import Route
from advisor.predict.simple_curves import PERMITTED_LEAD

ARRIVING_SPEED = 12 * KMH
"""The speed at which a train is left room to draw up to a stop."""
MOST_ROOM = 2000.0
"""Metres. On a descent that needs more, the train must come in with more air on."""


class AirState(NamedTuple):
    """Rounded to coarse steps on the safe side, so that curves are seldom drawn again."""

    applied: float = 0.0
    """The share of the brake that is on already, and needs no build-up."""
    spent_psi: int = 0
    """How far the reservoirs were, or are, short of charged for this application."""


CHARGED = AirState()


@lru_cache(maxsize=128)
def braked_as(route: Route, air: AirState) -> tuple[Route, bool]:
    """The route with the brake that the train has now, and whether its service brake will do."""
    if air == CHARGED:
        return route, True
    train, brakes = route.train, route.train.brakes
    psi = air_brake.cylinder_psi(air_brake.FULL_REDUCTION_PSI, air.spent_psi)
    left, whole = (freight.air_force(train.vehicles, p) for p in (psi, air_brake.FULL_SERVICE_PSI))
    service = brakes.service * left / whole
    emergency = brakes.emergency * (1 - air.spent_psi / air_brake.CHARGED_PSI)
    pull = max(-GRAVITY * float(route.line.grade.values.min()), 0.0) / route.rail.brake_factor
    least = min(
        pull + air_brake.WEAKEST_SERVICE * (brakes.service - pull), brakes.service, emergency
    )
    weakened = replace(brakes, service=max(service, least), emergency=emergency)
    return replace(
        route, train=replace(train, brakes=_begun(train, weakened, air))
    ), service >= least


def _begun(train: Train, brakes: Brakes, air: AirState) -> Brakes:
    """These brakes, with the part that is on already."""
    if train.air_brake is AirBrakeModel.FORMULA:
        # It takes off as much speed as a whole one that comes this much sooner.
        return replace(brakes, build_up=brakes.build_up * (1 - air.applied))
    if not air.applied:
        return brakes
    applied = min(air.applied * train.brakes.service / brakes.service, 1.0)
    to_come = (1 - applied) * (air_brake.EQUALISED_PSI - air.spent_psi)
    pipe = PipeResponse.of(train.vehicles, train.remote_delay)
    return freight.rising(brakes, pipe.flow_delay(max(to_come, 0.0)), applied)


@lru_cache(maxsize=64)
def room_to_draw_up(route: Route, position: float) -> float:
    """The metres past a stop that supervision must leave, or it would hold the train short of it.

    A train draws up on its dynamic brake, with only the air that the descent needs beyond that.
    Supervision counts on the air alone, and a brake pipe lets the train roll far before that tells.
    """
    train, brakes = route.train, route.train.brakes
    if not brakes.rise:
        return 0.0
    dynamic = float(train.electric_brake(route.table_speeds, route.rail).max()) / train.inertia
    needed = max(route.coasting(position, 0.0) - dynamic, 0.0)
    applied = min(needed / (brakes.service * route.rail.brake_factor), 1.0)
    dynamics = braked_as(route, AirState(applied))[0].dynamics(reaction=PERMITTED_LEAD)
    end = position + MOST_ROOM
    course = route.course(position, end)
    return brake_from(dynamics, course, position, ARRIVING_SPEED, until=end).position - position
