"""One supervisor for the whole run. It alone owns the brake's latch."""

import math
from dataclasses import dataclass

from advisor.onboard.advice import Status
from advisor.onboard.margins import ETCS_SPEED_ERROR
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.onboard.supervision.latch import LATCH, Brake, Finding
from advisor.onboard.supervision.reservoirs import Reservoirs
from advisor.onboard.supervision.targets import Targets
from advisor.onboard.thresholds import DEAD_BAND, DRAWING_UP, LEAST_CALL, POSITION_ERROR, TRIM
from advisor.predict.limits import Limit, Tolerances
from advisor.predict.problems import Target
from advisor.predict.reasons import limit_reason

_STATUSES = dict(zip(Limit, Status, strict=True))
_COMMANDED = {
    Brake.RELEASED: Status.NORMAL,
    Brake.SERVICE: Status.INTERVENTION,
    Brake.EMERGENCY: Status.EMERGENCY,
}


@dataclass(frozen=True)
class Verdict:
    status: Status
    permitted: float
    target: Target | None = None
    """What to slow for, while the status is overspeed or worse. It lies behind for a ceiling."""
    is_urgent: bool = False
    """It needs the brake. A little over a ceiling needs only a nudge of the handle."""
    is_held: bool = False
    """The emergency brake is on, whoever applied it."""


class Supervisor:
    def __init__(self, targets: Targets) -> None:
        self.targets, self.reservoirs = targets, Reservoirs()
        self._brake = Brake.RELEASED
        self._last, self._called = Verdict(Status.NORMAL, math.inf), -math.inf

    def check(
        self, estimate: Estimate, has_the_brake: bool = True, is_emergency: bool = False
    ) -> Verdict:
        """For a train that does not obey our commands, nothing is graver than a warning."""
        if estimate.quality is Quality.LOST:
            return Verdict(_COMMANDED[self._brake], 0.0)
        self.targets.brake_with(self.reservoirs.state(self.targets.route, estimate.time))
        alone = self._judge(estimate)
        status, permitted, target = alone.status, alone.permitted, alone.target
        is_urgent = alone.is_urgent
        finding = self._finding(estimate, status if has_the_brake else Status.NORMAL, permitted)
        self._brake = LATCH.get((self._brake, finding), self._brake)
        last, speed = self._last, estimate.speed
        is_called = speed > permitted - DEAD_BAND or estimate.time < self._called + LEAST_CALL
        if last.target is None:
            self._called = estimate.time
        elif self._brake is not Brake.RELEASED or (speed > 0 and is_called):
            status, target = max(status, Status.OVERSPEED), target or last.target
            is_urgent |= last.is_urgent
        status = max(min(status, Status.WARNING), _COMMANDED[self._brake])
        if status is Status.EMERGENCY and target and speed <= target.speed:
            target = target._replace(speed=0.0)
        is_held = status is Status.EMERGENCY or (is_emergency and not estimate.has_stopped)
        self._last = Verdict(status, permitted, target, is_urgent, is_held)
        return self._last

    def _finding(self, estimate: Estimate, status: Status, permitted: float) -> Finding:
        # A speed that is lost in its own noise may be that of a train that stands.
        is_noise = estimate.quality is Quality.MEASURED and estimate.least_speed == 0
        if status >= Status.INTERVENTION and not (is_noise and estimate.speed < DRAWING_UP):
            # With no command of the service brake, the emergency brake takes its place.
            is_service = status is Status.INTERVENTION and self.targets.commands_service_brake
            return Finding.PAST_SERVICE_LIMIT if is_service else Finding.PAST_EMERGENCY_LIMIT
        if estimate.quality is not Quality.MEASURED or estimate.speed > permitted:
            return Finding.NOTHING_SURE
        return Finding.STANDS if estimate.has_stopped else Finding.PERMITTED

    def _judge(self, estimate: Estimate) -> Verdict:
        """What this estimate alone calls for."""
        position, speed, uncertainty = estimate.position, estimate.speed, estimate.uncertainty
        permitted = ceiling = self.targets.ceilings.least(
            position - uncertainty, position + uncertainty
        )
        status, target, is_urgent = Status.NORMAL, None, False
        if speed > ceiling + DEAD_BAND:
            status, target = self._over_ceiling(estimate, ceiling)
            is_urgent = status > Status.OVERSPEED
        for curves, is_platform in self.targets.near(estimate):
            speed_error = self.targets.speed_error(estimate)
            # Overrunning a platform is no danger, so the train gets the benefit of the uncertainty.
            limit, allowed = curves.check(
                position - uncertainty * is_platform,
                speed - min(estimate.speed_noise, DEAD_BAND, speed) * is_platform,
                position_error=POSITION_ERROR + uncertainty * (not is_platform),
                speed_error=min(speed_error, ETCS_SPEED_ERROR) if is_platform else speed_error,
                acceleration=estimate.acceleration,
                applied=self.targets.applied,
            )
            permitted = min(permitted, allowed)
            if limit > Limit.PERMITTED or speed > allowed + DEAD_BAND:
                status = max(status, _STATUSES[limit], Status.OVERSPEED)
                is_urgent |= status > Status.OVERSPEED or speed > curves.target.speed + TRIM
                is_urgent |= not curves.target.speed
                if target is None or allowed == permitted:
                    target = curves.target
            elif limit and speed > curves.target.speed + DEAD_BAND:
                status = max(status, Status.INDICATION)
        return Verdict(status, permitted, target, is_urgent)

    def _over_ceiling(self, estimate: Estimate, ceiling: float) -> tuple[Status, Target]:
        position, error = estimate.position, POSITION_ERROR + estimate.uncertainty
        grades = sum(estimate.speed > threshold for threshold in Tolerances.over(ceiling))
        route = self.targets.route
        # The limit that binds may be the one under the tail.
        posted, tail = route.posted_limits, position - route.train.length - error
        under = range(posted.index_at(tail), posted.index_at(position + error) + 1)
        start = posted.rows.starts[min(under, key=posted.rows.values.__getitem__)]
        reason = limit_reason(route, start, is_ahead=False)
        return Status(Status.OVERSPEED + grades), Target(position, ceiling, reason)
