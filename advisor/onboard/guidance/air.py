"""The advisor's own account of a long train's air brake: ramps of force, per unit of inertia."""

import math
from typing import NamedTuple

import numpy as np

from advisor.model import air_brake, freight
from advisor.model.units import Floats
from advisor.predict.route import Route

_FIRST_BITE = 3.0
"""Seconds before the leading vehicles act."""


class Air(NamedTuple):
    """The brake after its last order. Times are the run's."""

    reduction_psi: int = 0
    force: float = 0.0
    """Once every move is over."""
    spent_psi: float = 0.0
    """How far the reservoirs were short of charged at `since`."""
    since: float = -math.inf
    """When it was last applied from release, or released."""
    moves: tuple[tuple[float, float, float], ...] = ()
    """Start, end and change of force."""

    def ramps(self, time: float) -> Floats:
        """The moves from this time on, after one that gives the force before them."""
        live = [(start - time, end - time, change) for start, end, change in self.moves]
        return np.array([(-2.0, -1.0, self.force - sum(move[2] for move in live)), *live])


class AirModel:
    def __init__(self, route: Route) -> None:
        train, vehicles = route.train, route.train.vehicles
        pipe = air_brake.Pipe.at(freight.centres(vehicles))
        grip = float(train.brake_force_limit(np.array([train.top_speed / 2]), route.rail)[0])
        self._psi = np.array([0.0, 5.0, 15.0, 30.0, air_brake.FULL_SERVICE_PSI])
        forces = [route.rail.brake_factor * freight.air_force(vehicles, psi) for psi in self._psi]
        self._forces = np.minimum(forces, grip) / train.inertia
        self._delays = [freight.air_delay(vehicles, max(psi, 10.0)) for psi in self._psi]
        self._release_delay = float(pipe.delay.mean()) + 0.6 * air_brake.RELEASE_TIME
        self._recharge_time = float(pipe.recharge_time.mean())

    def force(self, reduction_psi: float, spent_psi: float = 0.0) -> float:
        psi = air_brake.cylinder_psi(reduction_psi, spent_psi)
        return float(np.interp(psi, self._psi, self._forces))

    def spent_psi(self, air: Air, time: float) -> float:
        """What a reduction made then must make up before it does anything."""
        if air.reduction_psi:
            return air.spent_psi
        charging = max(time - air.since - self._release_delay / 2, 0.0)
        return air.spent_psi * math.exp(-charging / self._recharge_time)

    def ordered(self, air: Air, time: float, reduction_psi: int) -> Air:
        if reduction_psi == air.reduction_psi or 0 < reduction_psi < air.reduction_psi:
            return air
        spent, since = self.spent_psi(air, time), time
        before = air_brake.cylinder_psi(air.reduction_psi, spent)
        force = self.force(reduction_psi, spent)
        if reduction_psi:
            rise = air_brake.cylinder_psi(reduction_psi, spent) - before
            delay = float(np.interp(rise, self._psi, self._delays))
            since = air.since if air.reduction_psi else time
        else:
            spent, delay = spent + before / air_brake.CYLINDER_PER_REDUCTION, self._release_delay
        first = min(_FIRST_BITE, 0.9 * delay)
        move = (time + first, time + 2 * delay - first, force - air.force)
        return Air(reduction_psi, force, spent, since, (*air.moves[-7:], move))
