"""Brakes a simulated train at its intervention curve, and measures what is left."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from advisor.model.kinds import kind_of
from advisor.model.line import Line
from advisor.model.rail import Rail
from advisor.model.train import Train
from advisor.predict.braking import LONGEST_BRAKING
from advisor.predict.limits import Limit, TargetCurves, Tolerances
from advisor.predict.route import Route

TIME_STEP = 0.05
"""Seconds."""

LEAST_SLACK, SLACK_SHARE = 0.5, 0.001
"""Metres, or a share of the braking distance, by which two integrators may differ."""


class BrakedPlant(Protocol):
    @property
    def position(self) -> float: ...

    @property
    def speed(self) -> float: ...

    def step(self, dt: float, handle: float, emergency: bool = False) -> None: ...


PlantMaker: TypeAlias = Callable[[Line, Train, Rail, float, float], BrakedPlant]
"""Makes a coasting train at a position and a speed."""


class Intervention(NamedTuple):
    speed: float
    emergency: bool
    """Whether it began at the EBI or at the SBI."""
    distance: float
    """From there to the target."""
    margin: float
    """Metres short of the target that the train met its speed; minus infinity if it never did."""
    trouble: str = ""
    """Why it never did."""

    @property
    def passed(self) -> bool:
        return not self.trouble and self.margin >= -max(LEAST_SLACK, SLACK_SHARE * self.distance)


def intervene(
    route: Route, curves: TargetCurves, make: PlantMaker, speed: float, *, emergency: bool
) -> Intervention:
    """The train coasts up to the SBI or the EBI, and the brake is applied as supervision would.

    The simple service curve must meet its target alone. ETCS answers only for the emergency brake,
    so there that follows if the EBI is passed too, and a lower limit is met at its EBI speed.
    """
    start = _trigger(route, curves, speed, emergency)
    if math.isinf(start):
        return Intervention(speed, emergency, math.inf, -math.inf, "the descent is too steep")
    train, target = route.train, curves.target
    is_etcs = train.etcs is not None
    aim = Tolerances.over(target.speed).emergency if emergency or is_etcs else target.speed
    plant = make(route.line, train, route.rail, start, speed)
    result = Intervention(speed, emergency, curves.danger - start, -math.inf)
    emergency = emergency or not curves.commands_service_brake
    met, waited, acceleration = start, 0.0, 0.0
    # Down a hill, a train that is under the speed now may be over it before the brake has built up.
    surge = kind_of(train).surge_time
    wait = 2 * train.brakes.build_up + surge
    while plant.speed > aim or waited < wait:
        position, before = plant.position, plant.speed
        if is_etcs and not emergency and before > 0:
            emergency = curves.check(position, before, acceleration=acceleration)[0] is Limit.EBI
        plant.step(TIME_STEP, -1.0, emergency)
        acceleration, waited = (plant.speed - before) / TIME_STEP, waited + TIME_STEP
        if before > aim:
            if (plant.position, plant.speed) == (position, before):
                return result._replace(trouble="a coupler parts")
            part = min((before - aim) / (before - plant.speed), 1) if acceleration < 0 else 1
            met = position + part * (plant.position - position)
            waited = min(waited, wait - surge)
        if plant.position > start + LONGEST_BRAKING:
            return result._replace(trouble="the train runs away")
    return result._replace(margin=curves.danger - met)


def _trigger(route: Route, curves: TargetCurves, speed: float, emergency: bool) -> float:
    """The first place where a train at this speed is past the limit, by its acceleration there."""

    def limit(acceleration: float) -> float:
        limits = curves.limits(speed, acceleration=acceleration)
        return limits.ebi if emergency else limits.sbi

    latest, earliest = limit(0.0), limit(2.0)
    if math.isinf(latest) or math.isinf(earliest):
        return latest
    places: list[float] = np.linspace(earliest, latest, round(latest - earliest) + 2).tolist()
    return next((x for x in places if x >= limit(route.coasting(x, speed))), latest)
