"""What a long train's air brake can do now, by the train's own reports of its pipe."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from advisor.base.units import GRAVITY
from advisor.kernels.lever_forces import LongState
from advisor.model import air_brake, freight
from advisor.model.brake_pipe import PipeResponse
from advisor.model.kinds import UNIT, kind_of
from advisor.model.train import AirBrakeModel, Brakes, Train
from advisor.predict.long_train.lever_forces import lever_forces_of
from advisor.predict.route import Route

TENTHS = 10
ROUNDED_AWAY_PSI = 0.4
"""In psi. Reservoirs only approach their full charge, so a smaller shortfall counts as none."""
PERIOD = 1.0
"""Seconds for which a state stands, unless the pipe moves. The air changes little in that time."""


class AirState(NamedTuple):
    """Rounded to coarse steps on the safe side, so that curves are seldom drawn again."""

    applied: float = 0.0
    """The share of the brake that is on already, and needs no build-up."""
    spent_psi: int = 0
    """How far the reservoirs were, or are, short of charged for this application."""


CHARGED = AirState()


class Reservoirs:
    def __init__(self) -> None:
        self._state: LongState | None = None
        self._psi: int | None = None
        self._time, self._air, self._is_known = -math.inf, CHARGED, False

    def note_reduction(self, psi: int) -> None:
        self._is_known &= psi == self._psi
        self._psi = psi

    def state(self, route: Route, time: float) -> AirState:
        if self._psi is None or kind_of(route.train) is UNIT:
            return CHARGED
        if self._is_known and 0 <= time - self._time < PERIOD:
            return self._air
        forces = lever_forces_of(route)
        # The clock goes back when a leg is run again.
        if self._state is None or time < self._time:
            self._state = LongState(forces, 0.0, 0.0, time, self._psi)
        state, self._time = self._state, time
        state.place(0.0, 0.0, time)
        state.order(forces, self._psi, True)
        share = min(state.air_force / (route.train.brakes.service * route.rail.brake_factor), 1.0)
        spent = math.ceil(state.spent_psi - ROUNDED_AWAY_PSI)
        self._air, self._is_known = AirState(math.floor(TENTHS * share) / TENTHS, spent), True
        return self._air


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
    return replace(route, train=replace(train, brakes=_begun(train, weakened, air))), service >= least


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
