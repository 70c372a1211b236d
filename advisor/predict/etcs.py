"""The ETCS braking curves and supervision limits of one target.

Clauses are those of ERA's SUBSET-026, version 4.0.0. The formulas are in the `etcs` kernel.
"""

import math

import numpy as np

from advisor.base.errors import InputError
from advisor.base.units import KMH
from advisor.kernels.etcs import Curve, Deceleration, Monitor
from advisor.model.etcs import Bands
from advisor.model.scenario import Scenario
from advisor.predict.etcs_rates import commands_service_brake, etcs_data, rates_of
from advisor.predict.limits import LIMITS, Limit, Limits, Tolerances
from advisor.predict.problems import Target
from advisor.predict.route import Route
from advisor.words.reasons import NO_REASON

UNKNOWN_ROTATING_MASS = (0.15, 0.02)
"""Uphill and downhill (3.13.4.3.2)."""
RELEASE_SPEED_ERROR = 2 * KMH
"""What odometry may be off by at low speed."""
ASSUMED_ACCELERATION, ASSUMED_SPEED_ERROR = 2.0, 12 * KMH
"""Assumptions. They only settle how far back the curves are drawn, and where they start."""


class EtcsCurves:
    """For a stop, the target is the end of authority and the supervised location is `overlap`
    metres further. The release speed allows for `position_error`."""

    def __init__(
        self, route: Route, target: Target, top_speed: float, overlap: float, position_error: float
    ) -> None:
        data, is_stop = etcs_data(route), not target.speed
        self.target, self.danger = target, target.position + overlap
        self.commands_service_brake = commands_service_brake(route)
        rates, over = rates_of(route, to_stop=is_stop), Tolerances.over(target.speed)
        gradients, rotating = route.lowest_gradients, data.rotating_mass
        masses = UNKNOWN_ROTATING_MASS if rotating is None else (rotating, rotating)
        gain = ASSUMED_ACCELERATION * data.traction_cut_off + 0.4 * rates.emergency_build_up
        top = max(top_speed, over.emergency) * (1 + data.under_reading) + ASSUMED_SPEED_ERROR + gain

        def curve(rate: Bands, position: float) -> Curve:
            speeds, values = map(np.array, rate)
            deceleration = Deceleration(gradients.starts, gradients.values, masses, speeds, values)
            return Curve(deceleration, position, over.emergency, target.speed, top)

        # 3.13.8.3.1, 3.13.8.3.2 and 3.13.8.4.1.
        self._ebd = curve(rates.safe, self.danger)
        self._sbd = curve(rates.expected, target.position) if is_stop else None
        self._monitor = Monitor(
            ebd=self._ebd,
            sbd=self._sbd,
            target=target.position,
            target_speed=target.speed,
            ceilings=over,
            emergency_build_up=rates.emergency_build_up,
            service_build_up=rates.service_build_up,
            traction_cut_off=data.traction_cut_off,
            service_command=self.commands_service_brake,
            cut_off_command=data.traction_cut_off_command,
            under_reading=data.under_reading,
            compensated=route.national_values.speed_error_compensated,
            release_error=RELEASE_SPEED_ERROR,
        )
        self.release_speed = self._release(route, position_error) if is_stop else 0.0
        self._monitor.release_speed = self.release_speed
        self.start = self._monitor.limits(
            top_speed, 0.0, ASSUMED_SPEED_ERROR, ASSUMED_ACCELERATION
        )[-1]

    def ebd(self, speed: float) -> float:
        """Where the emergency brake deceleration curve has this speed."""
        return self._ebd.position(speed)

    def sbd(self, speed: float) -> float | None:
        """The same for the service brake's. A lower limit has none."""
        return self._sbd.position(speed) if self._sbd else None

    def limits(
        self,
        speed: float,
        *,
        position_error: float = 0.0,
        speed_error: float = 0.0,
        acceleration: float = 0.0,
    ) -> Limits:
        amounts = (speed, position_error, speed_error)
        if not (math.isfinite(sum(amounts) + acceleration) and min(amounts) >= 0):
            raise InputError("the speed and the errors must be 0 or more, and all must be finite")
        return Limits(*self._monitor.limits(*amounts, acceleration))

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
        """With no service brake feedback, the brake that is `applied` makes no difference."""
        passed, permitted = self._monitor.check(
            position, speed, position_error, speed_error, acceleration
        )
        return LIMITS[passed], permitted

    def _release(self, route: Route, error: float) -> float:
        """The national value alone would not protect the supervised location (3.13.9.4.5), so
        it is lowered to the one calculated on board, and to the limits nearby (3.13.9.4.9)."""
        monitor, trip = self._monitor, self.target.position + 2 * error
        monitor.release_speed = monitor.safe_release_speed(
            trip, route.national_values.release_speed
        )
        start = monitor.release_monitoring_start(error) - error
        return min(monitor.release_speed, route.limits.least(min(start, trip), trip))


def etcs_curves(
    scenario: Scenario, position: float | None = None, speed: float = 0.0, *, overlap: float = 0.0
) -> EtcsCurves:
    """The curves to `speed` at `position`, or by default to a stand at the end of the run."""
    line, top_speed = scenario.line, scenario.train.top_speed
    position = scenario.position(scenario.timetable.calls[-1]) if position is None else position
    if not 0 < position <= line.length + 1e-3:
        raise InputError(f"the target, at {position:g} m, is not on the line of {line.length:g} m")
    if not 0 <= speed < top_speed:
        raise InputError(
            f"the target speed must be from 0 to under the train's top speed of "
            f"{top_speed / KMH:g} km/h, not {speed / KMH:g} km/h"
        )
    if not 0 <= overlap < math.inf or (overlap and speed):
        raise InputError(f"an overlap is 0 m or more, and only a stop has one, not {overlap:g} m")
    return EtcsCurves(
        Route.of(scenario), Target(position, speed, NO_REASON), top_speed, overlap, 0.0
    )
