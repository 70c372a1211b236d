"""How much: the handle that an instruction needs, and what braking at the present one comes to.

A long train's levers are chosen in `handling`.
"""

import math

from advisor.model.forces import air_under, drag, grade_under
from advisor.model.regime import Regime
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.margins import UNDER_LIMIT
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.thresholds import DEAD_BAND, SLOWEST_FEED, WALKING_PACE
from advisor.predict.route import SPEED_STEP, Route

NOTCH = 0.1
STICKING = 0.8
"""The share of a notch by which the need must differ before another notch is advised."""
SETTLING = 12.0
"""Seconds in which a speed is regained. Sooner, and a person would hunt between power and brake."""
NEARING = 3.0
"""Seconds ahead for which power is eased, so that a late hand does not pass the speed."""
MORE_BRAKE = 0.3
"""The share of the brake that is added while a train that brakes is over its permitted speed."""
IMPATIENCE = 0.01
"""The share of the power that is added for each second that a hold fails to get going."""
HOLDING_BRAKE = 0.4
"""The share of the brake that holds a standing train on the level, with a reserve."""


class HandleAdvice:
    def __init__(self, route: Route) -> None:
        self._ramp = max(2 * route.train.brakes.build_up, 1e-9)
        self._advised, self._applied, self._time = 0.0, 0.0, -math.inf
        self._nearing, self._unmoved_for, self._advised_at = NEARING, 0.0, math.inf

    def follow(self, time: float, handle: float | None, period: float) -> None:
        """Keeps account of how far the brake has built up. A handle stands for a whole `period`."""
        self._nearing = max(NEARING, 2 * min(period, SLOWEST_FEED))
        wanted = max(-(self._advised if handle is None else handle), 0.0)
        reach = abs(time - self._time) / self._ramp
        self._applied += min(max(wanted - self._applied, -reach), reach)
        self._time = time

    def advised(
        self, route: Route, estimate: Estimate, decision: Decision, permitted: float
    ) -> float:
        needed = self._needed(route, estimate, decision, permitted)
        if decision.now.regime is Regime.BRAKE and estimate.speed > permitted + DEAD_BAND:
            needed = max(needed - MORE_BRAKE, -1.0)
        needed = self._to_get_rolling(needed, route, estimate, decision, permitted)
        if route.neutral_section(estimate.position, estimate.position + NEARING * estimate.speed):
            needed = min(needed, 0.0)
        if abs(needed - self._advised) > STICKING * NOTCH or needed in (-1.0, 0.0, 1.0):
            self._advised = round(needed / NOTCH) * NOTCH
        return round(self._advised, 1) + 0.0

    def _to_get_rolling(
        self, needed: float, route: Route, estimate: Estimate, decision: Decision, permitted: float
    ) -> float:
        """At a crawl, a steeper climb than was thought is enough to stop the train. So the handle
        is for the worst within the position's error, and rises until the train gets going."""
        (regime, target, _reason), position, error = decision.now, estimate.position, estimate.error
        last, self._advised_at = self._advised_at, estimate.time
        if not is_faltering(regime, estimate.speed, min(target, 0.8 * permitted)):
            # Braking for a roll-back is no sign that it has got going.
            self._unmoved_for *= regime is Regime.BRAKE
            return needed
        self._unmoved_for += min(max(estimate.time - last, 0.0), SLOWEST_FEED)
        places = position - error, position - error / 2, position + error / 2, position + error
        needed = max(needed, *(handle_for(route, 0.0, x, estimate.speed) for x in places))
        return min(needed + IMPATIENCE * self._unmoved_for, 1.0)

    def overshoot(
        self, route: Route, estimate: Estimate, decision: Decision, handle: float
    ) -> float:
        """Metres past its place at which the target speed is reached; infinite if it never is."""
        position, speed, target = estimate.position, estimate.speed, decision.now.target_speed
        run, midway = decision.distance, math.sqrt((speed**2 + target**2) / 2)
        for _round in range(3):
            coasting, traction, brake = _reach(route, position, midway, run)
            own = -handle * (traction if handle > 0 else brake)
            if (rate := own - coasting) <= 0.005:
                return math.inf
            late = speed * self._delay(route, -handle) * own / rate
            run = max(speed**2 - target**2, 0.0) / (2 * rate) + late
        return run - decision.distance

    def _delay(self, route: Route, share: float) -> float:
        """The seconds that the rest of the build-up is worth; negative while the brake comes
        off."""
        rest = share - self._applied
        return route.train.brakes.build_up * rest * abs(rest) / max(share, self._applied, NOTCH)

    def _needed(
        self, route: Route, estimate: Estimate, decision: Decision, permitted: float
    ) -> float:
        position, speed, (regime, target, _reason) = estimate.position, estimate.speed, decision.now
        most = max(permitted - UNDER_LIMIT, 0.8 * permitted)
        if regime is Regime.STAND or (regime is Regime.BRAKE and not (speed or target)):
            pull = abs(route.coasting(position, 0.0)) / route.train.brakes.service
            return -min(HOLDING_BRAKE + pull, 1.0)
        if regime is Regime.BRAKE:
            return self._braking(route, estimate, decision)
        if regime is Regime.HOLD and speed > target / 2:
            return holding(route, position, speed, min(target, most))
        if regime is Regime.HOLD:
            most = min(most, target)
        elif regime is Regime.POWER and decision.next.regime is Regime.HOLD:
            most = min(most, max(target, decision.next.target_speed))
        limited = handle_for(route, (most - speed) / self._nearing, position, speed)
        return min(limited, 0.0 if regime is Regime.COAST else decision.now.load)

    def _braking(self, route: Route, estimate: Estimate, decision: Decision) -> float:
        position, speed, target = estimate.position, estimate.speed, decision.now.target_speed
        aim = max(target - UNDER_LIMIT / 2, 0.0)
        if speed <= aim:
            return min(holding(route, position, speed, aim), 0.0)
        handle = self._advised
        for _round in range(2):
            # Past the place, it is put right within a second or two.
            room = max(decision.distance - speed * self._delay(route, -handle), 2 * target, 0.2)
            rate = (aim**2 - speed**2) / (2 * room)
            handle = min(handle_for(route, rate, position, (speed + aim) / 2, room), 0.0)
        return handle


def is_faltering(regime: Regime, speed: float, target: float) -> bool:
    """Whether the train is to hold a speed, and is not even up to walking pace."""
    return regime is Regime.HOLD and speed < 0.75 * min(target, WALKING_PACE)


def holding(route: Route, position: float, speed: float, target: float) -> float:
    """The handle that keeps a speed, over the line just ahead."""
    return handle_for(route, (target - speed) / SETTLING, position, speed, NEARING * speed)


def is_best_held_by_brake(route: Route, position: float) -> bool:
    """On a climb that is too steep for the service brake, power may do more against a roll-back."""
    coasting, traction, brake = _reach(route, position, 0.0, 0.0)
    return brake > min(-coasting, traction)


def handle_for(
    route: Route, acceleration: float, position: float, speed: float, run: float = 0.0
) -> float:
    coasting, traction, brake = _reach(route, position, speed, run)
    more = acceleration - coasting
    return min(max(more / max(traction if more > 0 else brake, 1e-6), -1.0), 1.0)


def _reach(route: Route, position: float, speed: float, run: float) -> tuple[float, float, float]:
    """The acceleration of coasting, and what full power adds and the full service brake takes."""
    train = route.train
    under = route.line, train, position, run
    slowing = drag(train, speed, grade_under(*under), air_under(*under)) / train.inertia
    own = slowing if train.brakes.regulated else drag(train, speed, 0.0) / train.inertia
    row = min(round(speed / SPEED_STEP), len(route.traction) - 1)
    brake = min(train.brakes.service * route.rail.brake_factor - own, route.brake_limit.item(row))
    return -slowing, route.traction.item(row), brake
