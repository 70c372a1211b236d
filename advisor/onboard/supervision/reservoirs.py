"""What a long train's air brake can do now, by the train's own reports of its pipe."""

import math

from advisor.kernels.lever_forces import LongState
from advisor.model.kinds import UNIT, kind_of
from advisor.model.train import AirBrakeModel
from advisor.predict.long_train.air_state import CHARGED, AirState
from advisor.predict.long_train.lever_forces import lever_forces_of
from advisor.predict.route import Route

STEPS = {AirBrakeModel.FORMULA: 10, AirBrakeModel.PIPE: 20}
"""In which the share of the brake that is on is counted. It matters more to a slow brake."""
ROUNDED_AWAY_PSI = 0.4
"""In psi. Reservoirs only approach their full charge, so a smaller shortfall counts as none."""
PERIOD = 1.0
"""Seconds for which a state stands, unless the pipe moves. The air changes little in that time."""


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
        steps = STEPS[route.train.air_brake]
        self._air, self._is_known = AirState(math.floor(steps * share) / steps, spent), True
        return self._air
