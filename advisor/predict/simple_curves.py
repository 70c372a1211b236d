"""The supervision limits of a train with no ETCS data: fixed times ahead of its own curves."""

from functools import cached_property

import numpy as np

from advisor.predict.braking import BrakingCurve, curve_on
from advisor.predict.limits import Limit, Limits, Tolerances
from advisor.predict.problems import Target
from advisor.predict.route import Route

WARNING_LEAD, PERMITTED_LEAD = 2.0, 4.0
"""Seconds ahead of the service brake's curve."""


def indication_lead(build_up: float) -> float:
    """Seconds ahead of the permitted curve, as in SUBSET-026 3.13.9.3.6.2."""
    return max(0.8 * build_up, 5.0) + PERMITTED_LEAD


class SimpleCurves:
    """The train coasts through the build-up, so its present acceleration makes no difference.

    A stop has one point, `overlap` metres past the target, for both brakes.
    """

    release_speed = 0.0
    commands_service_brake = True

    def __init__(self, route: Route, target: Target, top_speed: float, overlap: float) -> None:
        self.target, self.danger = target, target.position + overlap
        self._route, self._top_speed = route, top_speed
        self._over = Tolerances.over(target.speed)
        self._build_up = route.train.brakes.build_up
        self._service = curve_on(route, route.dynamics(), self.danger, target.speed, top_speed)
        self._permitted = self._earlier(PERMITTED_LEAD)
        self._indication = self._earlier(PERMITTED_LEAD + indication_lead(self._build_up))
        self.start = float(self._indication.positions[0])

    def limits(
        self,
        speed: float,
        *,
        position_error: float = 0.0,
        speed_error: float = 0.0,
        acceleration: float = 0.0,
    ) -> Limits:
        curves = (self._emergency, self._service, self._warning, self._permitted, self._indication)
        ebi, sbi, *others = (c.braking_point(speed + speed_error) - position_error for c in curves)
        return Limits(max(ebi, sbi), sbi, *others)

    def check(
        self,
        position: float,
        speed: float,
        *,
        position_error: float = 0.0,
        speed_error: float = 0.0,
        acceleration: float = 0.0,
        applied: float = 0.0,
    ) -> tuple[Limit, float]:
        # A brake that is already on needs no build-up.
        position += position_error - applied * self._build_up * speed
        permitted = max(self._permitted.speed_at(position) - speed_error, self.target.speed)
        over, highest = self._over, speed + speed_error
        if speed <= permitted:
            is_near = speed > self.target.speed and highest > self._indication.speed_at(position)
            return Limit.INDICATION if is_near else Limit.NONE, permitted
        if speed > over.service and highest > self._service.speed_at(position):
            is_past = speed > over.emergency and highest > self._emergency.speed_at(position)
            return Limit.EBI if is_past else Limit.SBI, permitted
        is_warned = speed > over.warning and highest > self._warning.speed_at(position)
        return Limit.WARNING if is_warned else Limit.PERMITTED, permitted

    @cached_property
    def _warning(self) -> BrakingCurve:
        return self._earlier(WARNING_LEAD)

    @cached_property
    def _emergency(self) -> BrakingCurve:
        dynamics = self._route.dynamics(emergency=True)
        return curve_on(self._route, dynamics, self.danger, self._over.emergency, self._top_speed)

    def _earlier(self, seconds: float) -> BrakingCurve:
        speeds = self._service.speeds
        positions = self._service.positions - seconds * speeds
        return BrakingCurve(np.minimum.accumulate(positions[::-1])[::-1], speeds)
