"""Speed and distance supervision after ETCS. It knows nothing of the energy plan."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from advisor.kernels.course import Course
from advisor.model.units import KMH
from advisor.onboard.advice import Sample, Status
from advisor.onboard.itinerary import Task
from advisor.onboard.margins import PERMITTED_LEAD, POSITION_ERROR, permitted_lead
from advisor.predict.braking import BrakingCurve, curve_to
from advisor.predict.problems import Target, lower_limits
from advisor.predict.reasons import limit_reason
from advisor.predict.route import Route

WARNING_LEAD = 2.0
INDICATION_LEAD = PERMITTED_LEAD + 9.0
"""Seconds ahead of the intervention curve."""
DEAD_BAND = 0.5 * KMH
LEAST_CALL = 3.0
"""An overspeed starts and ends `DEAD_BAND` either side of the permitted speed, and lasts this many
seconds at least, so that noise on the speed cannot make it flicker."""
OVERLAP = 50.0
"""Metres past a stop, at least, to the point that the train must never pass."""
ROLL_BACK = 500.0
"""Metres behind its start that a stage is still supervised."""


class Tolerances(NamedTuple):
    """The speeds over a limit at which supervision warns, brakes, and brakes in emergency."""

    warning: float
    service: float
    emergency: float

    @classmethod
    def over(cls, limit: float) -> "Tolerances":
        def ramp(low: float, high: float, high_from: float) -> float:
            part = min(max((limit / KMH - 110) / (high_from - 110), 0.0), 1.0)
            return limit + (low + part * (high - low)) * KMH

        return cls(ramp(4, 5, 140), ramp(5.5, 10, 210), ramp(7.5, 15, 210))


class Verdict(NamedTuple):
    status: Status
    permitted: float
    target: Target | None
    """What to slow for, while the status is overspeed or worse. It lies behind for a ceiling."""


class TargetCurves:
    """The curves to one target, for a front that may be `POSITION_ERROR` further on."""

    def __init__(self, route: Route, course: Course, target: Target, top_speed: float) -> None:
        self.target = target
        self._route, self._course, self._top_speed = route, course, top_speed
        self._tolerances = Tolerances.over(target.speed) if target.speed else Tolerances(0, 0, 0)
        self.service = self._curve(target.speed, emergency=False)
        self.permitted = self._earlier(PERMITTED_LEAD)
        self.indication = self._earlier(INDICATION_LEAD)
        self.start = float(self.indication.positions[0])

    @cached_property
    def warning(self) -> BrakingCurve:
        return self._earlier(WARNING_LEAD)

    @cached_property
    def emergency(self) -> BrakingCurve:
        return self._curve(self._tolerances.emergency, emergency=True)

    def excess(self, position: float, speed: float) -> Status:
        """The status of a train that is over the permitted curve."""
        over = self._tolerances
        if speed > max(self.service.speed_at(position), over.service):
            is_past = speed > max(self.emergency.speed_at(position), over.emergency)
            return Status.EMERGENCY if is_past else Status.INTERVENTION
        is_warned = speed > max(self.warning.speed_at(position), over.warning)
        return Status.WARNING if is_warned else Status.OVERSPEED

    def _curve(self, speed: float, *, emergency: bool) -> BrakingCurve:
        dynamics = self._route.dynamics(emergency=emergency)
        position = self.target.position - POSITION_ERROR
        return curve_to(dynamics, self._course, position, speed, self._top_speed)

    def _earlier(self, seconds: float) -> BrakingCurve:
        speeds = self.service.speeds
        positions = self.service.positions - seconds * speeds
        return BrakingCurve(np.minimum.accumulate(positions[::-1])[::-1], speeds)


class Supervisor:
    """Watches one stage: its limits, and `danger`, the point that the train must never pass."""

    def __init__(self, route: Route, start: float, end: float, danger: Target | None) -> None:
        self._route = route
        start, end = start - ROLL_BACK, danger.position if danger else end
        self._ceilings = route.widened_limits(POSITION_ERROR, POSITION_ERROR)
        first, last = map(self._ceilings.index_at, (start, end))
        top = Tolerances.over(float(self._ceilings.values[first : last + 1].max())).emergency
        course = route.course(start, end)
        targets = [*lower_limits(route, start + ROLL_BACK, end), *([danger] if danger else [])]
        self._curves = [TargetCurves(route, course, target, top) for target in targets]
        self._near: list[TargetCurves] = []
        self._near_from, self._near_until = math.inf, -math.inf
        self._last = Verdict(Status.NORMAL, math.inf, None)
        self._called = -math.inf

    @classmethod
    def of(cls, task: Task, carrying_on: "Supervisor | None" = None) -> "Supervisor":
        """`carrying_on` is the supervisor whose intervention, if any, is to go on."""
        route, stage, danger = task.route, task.stage, None
        if stage.destination.stops:
            lead = float(permitted_lead(route, task.leg.dynamics.share, np.zeros(1))[0])
            danger = Target(stage.end + OVERLAP + lead, 0.0, task.at_end.reason)
        if task.danger and task.danger.position < (danger.position if danger else stage.end):
            danger = task.danger
        supervisor = cls(route, stage.start, stage.end, danger)
        if carrying_on:
            supervisor._last, supervisor._called = carrying_on._last, carrying_on._called
        return supervisor

    def check(self, sample: Sample, applied: float = 0.0) -> Verdict:
        """`applied` is the share of the brake that is known to be on, which needs no build-up."""
        time, position, speed, error = sample
        ceiling = self._ceilings.value_at(position)
        # The curves and the ceilings allow for the least error already.
        if (doubt := error - POSITION_ERROR) > 0:
            ceiling = self._ceilings.least(position - doubt, position + doubt)
            position += doubt
        position -= applied * self._route.train.brakes.build_up * speed
        if not self._near_from <= position < self._near_until:
            self._find_near(position)
        permitted, status, target = ceiling, Status.NORMAL, None
        if speed > ceiling + DEAD_BAND:
            status, target = self._over_ceiling(sample, ceiling)
        for curves in self._near:
            allowed = max(curves.permitted.speed_at(position), curves.target.speed)
            permitted = min(permitted, allowed)
            if speed > allowed + DEAD_BAND:
                excess = curves.excess(position, speed)
                status = max(status, excess)
                if target is None or allowed == permitted:
                    target = curves.target
            elif speed > max(curves.indication.speed_at(position), curves.target.speed + DEAD_BAND):
                status = max(status, Status.INDICATION)
        if self._last.target is None:
            self._called = time
        elif speed > 0 and (lasting := self._lasting(sample, permitted)):
            status, target = max(status, lasting), target or self._last.target
        self._last = Verdict(status, permitted, target)
        return self._last

    def blind(self) -> Verdict:
        """With no position nothing is known to be permitted, and an intervention goes on."""
        status = self._last.status
        return Verdict(status if status >= Status.INTERVENTION else Status.NORMAL, 0.0, None)

    def _lasting(self, sample: Sample, permitted: float) -> Status:
        """What is left of the last call to brake, for a train that is still moving."""
        status = self._last.status
        if status is Status.EMERGENCY or (
            status is Status.INTERVENTION and sample.speed > permitted
        ):
            return status
        is_called = sample.speed > permitted - DEAD_BAND or sample.time < self._called + LEAST_CALL
        return Status.OVERSPEED if is_called else Status.NORMAL

    def _over_ceiling(self, sample: Sample, ceiling: float) -> tuple[Status, Target]:
        _time, position, speed, error = sample
        grades = sum(speed > threshold for threshold in Tolerances.over(ceiling))
        route, posted, error = self._route, self._route.posted_limits, max(error, POSITION_ERROR)
        # The limit that binds may be the one under the tail.
        tail = position - route.train.length - error
        under = range(posted.index_at(tail), posted.index_at(position + error) + 1)
        start = posted.rows.starts[min(under, key=posted.rows.values.__getitem__)]
        reason = limit_reason(route, start, is_ahead=False)
        return Status(Status.OVERSPEED + grades), Target(position, ceiling, reason)

    def _find_near(self, position: float) -> None:
        """Picks the targets whose curves reach here, and notes how far that choice holds."""
        self._near, self._near_from, self._near_until = [], -math.inf, math.inf
        for curves in self._curves:
            # A train past the danger point stays supervised until it stands.
            end = curves.target.position if curves.target.speed else math.inf
            if curves.start <= position < end:
                self._near.append(curves)
            for edge in (curves.start, end):
                if edge <= position:
                    self._near_from = max(self._near_from, edge)
                else:
                    self._near_until = min(self._near_until, edge)
