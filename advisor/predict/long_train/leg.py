"""A long train's runs over one leg: at a given pace, and the fastest that is safe."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from advisor.base.units import KMH, Floats
from advisor.kernels.braking_envelope import BrakingEnvelope
from advisor.kernels.lever_forces import LongState
from advisor.kernels.long_train_run import LongTrainRun
from advisor.model.forces import grade_under
from advisor.model.freight import parked_on
from advisor.model.train import AirBrakeModel
from advisor.predict.leg import Leg
from advisor.predict.long_train.air_state import room_to_draw_up
from advisor.predict.long_train.lever_forces import lever_forces_of
from advisor.predict.route import Route
from advisor.predict.trace import State, Trace

OVER = 0.45
"""In m/s: what a run may exceed its leg's limits by. Those lie further under the real ones."""
SLOWEST_CAP = 15 * KMH
"""No run is held to less for safety: the dynamic brake fades a little below it."""
CAUTIONS = (0.85, 0.7, 0.55, 0.4)
"""Shares of its top speed at which a run that fails is tried again."""
ONE_DESCENT = 100.0
"""Metres. Slow stretches that are nearer than this are told of as one."""
AIM_COLUMN, NOTCH_COLUMN, PSI_COLUMN, HEAT_COLUMN = 7, 8, 9, 10
"""Columns of a run's rows, as in ext/long_train_run.pyx."""
SPARE_PSI = 3
"""What a stop may take from a brake pipe beyond its plan. The next start must recharge that too."""
LEAST_OVERLAP = 40.0
"""Metres past a platform that supervision leaves, beyond the room to draw up."""
_UNGUIDED = np.zeros((1, 7))


class Pace(NamedTuple):
    """How a leg's time is used: where to power, and the speed that the brakes keep under."""

    guide: Floats = _UNGUIDED
    """The rows of a run of one mass. Without them the train is driven flat out."""
    cap: float = math.inf
    position: float = 0.0
    speed: float = 0.0
    """The train eases down to the cap from this position and speed."""
    lost: float = 0.0
    """Seconds by which the guide is quicker than the run should be."""
    is_for_safety: bool = False

    @property
    def is_guided(self) -> bool:
        return self.guide is not _UNGUIDED


FULL_PACE = Pace()
Flaws: TypeAlias = tuple[bool, bool, bool]
NO_FLAWS = (False, False, False)


class LongRun(NamedTuple):
    trace: Trace
    pace: Pace
    is_held: bool
    """It ends on a descent with the air on."""
    is_tight: bool
    """Air that it has yet to set leaves the dynamic brake too little room to save it a stand."""
    over: float
    worst: float
    """Where it is furthest over a limit."""

    @property
    def is_safe(self) -> bool:
        return self.trace.arrives and self.over <= OVER

    @property
    def stands(self) -> Floats:
        """Where it comes to a stand on the way."""
        is_moving = self.trace.rows[:-1, 1] > 0
        return self.trace.position[1:-1][is_moving[:-1] & ~is_moving[1:]]

    @property
    def top_speed(self) -> float:
        return math.sqrt(2 * self.trace.rows[:, 1].max())

    @property
    def flaws(self) -> Flaws:
        """In order, so that the least is the best."""
        return not self.is_safe, len(self.stands) > 0, self.is_tight


class LongLeg:
    """`envelope` keeps the pace of the last run made."""

    def __init__(
        self, route: Route, leg: Leg, *, spares_couplers: bool = True, overlap: float | None = None
    ) -> None:
        """`overlap` is the metres from its end to a signal at danger, if it ends for one."""
        self.route, self.leg, self.forces = route, leg, lever_forces_of(route)
        if overlap is None:
            overlap = LEAST_OVERLAP + room_to_draw_up(route, leg.course.end)
        self.envelope = BrakingEnvelope(self.forces, leg.course, leg.end_speed, overlap)
        self.runner = LongTrainRun(self.envelope, spares_couplers)

    @cached_property
    def lowered(self) -> list[tuple[float, float, float]]:
        """The start, end and least speed of each descent that cannot be held at its limit."""
        cells = np.reshape(self.envelope.lowered(), (-1, 2))
        parts = np.split(cells, np.flatnonzero(np.diff(cells[:, 0]) > ONE_DESCENT) + 1)
        return [(p[0, 0], p[-1, 0], p[:, 1].min()) for p in parts if len(p)]

    def state_at(
        self, start: State, arrival: Trace | None = None, waited: float = 0.0
    ) -> LongState:
        """Running free, or long parked, with the air and the heat that its `arrival` has left."""
        route = self.route
        grade = grade_under(route.line, route.train, start.position)
        if start.speed:
            return LongState(self.forces, *start[:3], 0)
        psi = parked_on(route.train, route.rail, grade).reduction_psi
        if arrival:
            spare = SPARE_PSI * (route.train.air_brake is AirBrakeModel.PIPE)
            psi = max(psi, int(arrival.rows[-1, PSI_COLUMN]) + spare)
        # The advice may add to that air while the train waits.
        self.runner.park(parked := LongState(self.forces, *start[:3], psi))
        state = LongState(self.forces, *start[:3], parked.levers[1])
        if arrival:
            state.cool_from(self.forces, arrival.rows[-1, HEAT_COLUMN], waited)
        return state

    def take(self, pace: Pace) -> None:
        self.envelope.pace(*pace[:4])

    def run(self, state: LongState, pace: Pace, *, is_decided: bool = False) -> LongRun:
        self.take(pace)
        rows, arrives, is_held, is_tight, over, worst = self.runner.drive(state, is_decided)
        return LongRun(Trace(rows, arrives), pace, bool(is_held), is_tight, over, worst)

    def march(self, state: LongState, *, is_decided: bool = False) -> LongRun:
        """Flat out, or as little slower as makes the run safe, and sure to be free of stands."""
        best = first = self.run(state, FULL_PACE, is_decided=is_decided)
        for pace in self._cautious(state, first):
            if not any(best.flaws):
                break
            best = min(best, self.run(state, pace, is_decided=is_decided), key=lambda r: r.flaws)
        self.take(best.pace)
        return best

    def _cautious(self, state: LongState, run: LongRun) -> Iterator[Pace]:
        position, speed, _ = state.motion
        for share in CAUTIONS:
            if (cap := share * run.top_speed) >= SLOWEST_CAP:
                yield Pace(cap=cap, position=position, speed=speed, is_for_safety=True)
