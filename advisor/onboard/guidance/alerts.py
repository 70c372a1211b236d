"""Finds what needs saying beyond the instruction. `words.reasons.ALERTS` says which is shown."""

import math
from collections.abc import Iterator

from advisor.model.regime import Regime
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.guidance.driving import AnyFollowing
from advisor.onboard.journey.journey import Attendance, Journey, platform_spare
from advisor.onboard.journey.states import JourneyState
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.supervision.supervisor import Verdict
from advisor.onboard.thresholds import (
    ALERT_LINGERS,
    ALERT_TIME,
    BY_SIGHT,
    NEUTRAL_NOTICE,
    NEUTRAL_REACH,
    POSITION_ERROR,
    POSITION_TOLERANCE,
    TRUSTED_ERROR,
)
from advisor.predict import problems
from advisor.predict.problems import Target
from advisor.predict.route import Route
from advisor.words.reasons import NO_REASON, Cause, Reason, foremost

_EARLY_START = 2.0
"""Seconds by which a start may come before its time."""


class Alerts:
    def __init__(self, journey: Journey) -> None:
        self._journey, self._braking_since = journey, math.inf
        self._shown, self._found_at = NO_REASON, -math.inf
        self._beaten_at = -math.inf
        """Where the train last gathered speed backwards under full power."""

    def shown(self, time: float, found: list[Reason]) -> Reason:
        """The foremost. One that has just gone stays long enough to be read."""
        lingers = 0 <= time - self._found_at < ALERT_LINGERS
        self._shown = foremost([*found, self._shown] if lingers else found)
        if self._shown in found:
            self._found_at = time
        return self._shown

    def of_a_failed_start(self, estimate: Estimate, handle: float | None, route: Route) -> Reason:
        """The booked train may climb where the real one cannot, and then no plan foresees it."""
        position = estimate.position
        if estimate.is_rolling_back and handle == 1 and estimate.acceleration < 0:
            self._beaten_at = position
        elif position > self._beaten_at + estimate.error + POSITION_TOLERANCE:
            self._beaten_at = -math.inf
        if math.isinf(self._beaten_at):
            return NO_REASON
        return Reason(Cause.STALL, route.line.posts.post(self._beaten_at))

    def of(
        self, estimate: Estimate, verdict: Verdict, decision: Decision, following: AnyFollowing
    ) -> Iterator[Reason]:
        journey, time = self._journey, estimate.time
        # The plan's allowance changes less often than the error, so the figure does not flicker.
        allowed = following.guided.allowance.at(estimate.position) + POSITION_ERROR
        if estimate.is_rolling_back and decision.now.reason.cause is not Cause.ROLLING_BACK:
            yield Reason(Cause.ROLLING_BACK)
        yield from self._of_the_run(estimate, verdict)
        yield _neutral_alert(following.guided.route, estimate, following.guided.booked.end)
        yield NO_REASON if estimate.forwards.speed else following.stall
        if decision.now.regime is Regime.BRAKE:
            self._braking_since = min(self._braking_since, time)
            if miss := self._miss(estimate, verdict.target, following):
                yield Reason(Cause.BRAKE_NOW, about=miss)
            if decision.now.reason.cause is Cause.STOP and allowed > BY_SIGHT:
                yield Reason(Cause.BY_SIGHT, amount=round(allowed, -1))
            return
        self._braking_since = math.inf
        if verdict.target and estimate.speed > verdict.permitted:
            yield Reason(Cause.EASE_OFF, about=verdict.target.reason)
        is_moving = journey.state is JourneyState.RUNNING and estimate.speed > 0
        if is_moving and journey.is_departure_set and time < journey.departure - _EARLY_START:
            yield Reason(Cause.TOO_EARLY)
        yield following.stall

    def _of_the_run(self, estimate: Estimate, verdict: Verdict) -> Iterator[Reason]:
        """Those that hold whatever the instruction."""
        if estimate.stated_error > TRUSTED_ERROR:
            yield Reason(Cause.UNTRUSTED, amount=round(estimate.stated_error, -1))
        if verdict.is_held and not estimate.speed:
            yield Reason(Cause.BRAKE_HELD)
        for visit in self._journey.visits[-1:]:
            if visit.attendance is Attendance.MISSED and estimate.time < visit.time + ALERT_TIME:
                yield Reason(Cause.MISSED, name=visit.call.name)

    def _miss(self, estimate: Estimate, target: Target | None, following: AnyFollowing) -> Reason:
        guided, time = following.guided, estimate.time
        position, speed = estimate.position, estimate.speed
        if target and target.speed and target.position <= position:
            return NO_REASON
        if target is None or target.speed == 0:
            if not (guided.booked.destination.stops and following.is_over_plan(estimate)):
                return NO_REASON
            if target and target.reason != guided.destination:
                return NO_REASON
            # Nothing says that a train within its stop's tolerance will miss the platform.
            position -= platform_spare(estimate.uncertainty)
            target = Target(guided.booked.end, 0.0, guided.destination)
        # A brake that was called some time ago has had that long to build up.
        position -= min(time - self._braking_since, guided.route.train.brakes.build_up) * speed
        return problems.miss(guided.route.dynamics(), guided.leg.course, target, position, speed)


def _neutral_alert(route: Route, estimate: Estimate, stop: float) -> Reason:
    """One beyond the next stop is announced on the way from there."""
    position, speed = estimate.position, estimate.speed
    reach = max(NEUTRAL_NOTICE * speed, NEUTRAL_REACH) + estimate.error
    section = route.neutral_section(position, min(position + reach, stop))
    if section is None:
        return NO_REASON
    if position < section.start:
        return Reason(Cause.SHUT_OFF, route.line.posts.post(section.start))
    return Reason(Cause.NO_POWER if speed else Cause.STRANDED, route.line.posts.post(section.end))
