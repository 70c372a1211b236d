"""Finds why each phase is there."""

from collections.abc import Sequence

from advisor.model.reasons import NO_REASON, Cause, Reason
from advisor.model.regime import Regime
from advisor.model.units import KMH, PER_MILLE
from advisor.predict.result import Phase
from advisor.predict.route import Route

# A plan with safety margins runs this close to a limit, in m/s, or closer.
_NEAR_LIMIT = 2.01 * KMH
# It reaches a lower limit up to this many seconds, and metres, ahead of it.
_LEAD_TIME, _LEAD = 60.0, 150.0
# It keeps a limit up to this many metres after the tail has cleared it.
_TAIL_ROOM = 30.0
_LIMITS = (Cause.LIMIT_AHEAD, Cause.LIMIT_UNTIL, Cause.LIMIT)
_RESTRICTIONS = (Cause.RESTRICTION_AHEAD, Cause.RESTRICTION_UNTIL, Cause.RESTRICTION)


def limit_reason(route: Route, position: float, *, is_ahead: bool = True) -> Reason:
    """The posted limit in force at a position, placed by its start if the train has yet to meet
    it, and else by its end."""
    (starts, values), line = route.posted_limits.rows, route.line
    index = route.posted_limits.index_at(position)
    speed = values[index]
    if speed >= line.limit.value_at(position):
        ahead, until, endless = _LIMITS
    elif speed < route.train.top_speed:
        ahead, until, endless = _RESTRICTIONS
    else:
        return Reason(Cause.TOP_SPEED, speed=speed)
    if is_ahead:
        return Reason(ahead, line.posts.post(starts[index]), speed)
    if index + 1 < len(starts) and starts[index + 1] < line.length:
        return Reason(until, line.posts.post(starts[index + 1]), speed)
    return Reason(endless, speed=speed)


def reasons_for(
    phases: Sequence[Phase], route: Route, destination: Reason, end: float
) -> list[Reason]:
    """One for each phase. `destination` is the reason to brake for position `end`."""
    reasons, braking_next = [], NO_REASON
    for phase in reversed(phases):
        match phase.regime:
            case Regime.BRAKE if phase.end >= end - 1e-3:
                reason = destination
            case Regime.BRAKE:
                reason = _braking_reason(route, phase)
            case Regime.COAST:
                reason = _neutral_reason(route, phase) or braking_next
                reason = reason or _coasting_reason(route, phase)
            case Regime.HOLD:
                reason = _holding_reason(route, phase)
            case _:
                reason = _power_reason(route, phase)
        reasons.append(reason)
        braking_next = reason if phase.regime is Regime.BRAKE else NO_REASON
    return reasons[::-1]


def worded(phases: Sequence[Phase], reasons: Sequence[Reason]) -> list[Phase]:
    pairs = zip(phases, reasons, strict=True)
    return [Phase(*phase[:7], str(reason), phase.electric_until) for phase, reason in pairs]


def _limit_ahead(route: Route, position: float, speed: float) -> Reason | None:
    """The limit that a train has slowed to here, if there is one."""
    posted = route.posted_limits
    starts, limits = posted.rows
    last = posted.index_at(position + _LEAD + _LEAD_TIME * speed)
    for index in range(posted.index_at(position - 1e-3) + 1, last + 1):
        if -0.01 <= limits[index] - speed <= _NEAR_LIMIT and limits[index] < limits[index - 1]:
            return limit_reason(route, starts[index])
    return None


def _binding_limit(route: Route, position: float, speed: float) -> Reason | None:
    """The limit under the train, or just behind or ahead of it, that this speed runs along."""
    posted = route.posted_limits
    starts, limits = posted.rows
    first = posted.index_at(position - route.train.length - _TAIL_ROOM)
    for index in range(posted.index_at(position), first - 1, -1):
        if -0.01 <= limits[index] - speed <= _NEAR_LIMIT:
            return limit_reason(route, starts[index], is_ahead=False)
    return _limit_ahead(route, position, speed)


def _slope(route: Route, phase: Phase) -> float:
    return route.line.gradient.mean(phase.start, phase.end)


def _hill(route: Route, phase: Phase) -> Reason:
    slope, post = _slope(route, phase), route.line.posts.post(phase.start)
    return Reason(Cause.CLIMB if slope > 0 else Cause.DESCENT, post, amount=slope)


def _braking_reason(route: Route, phase: Phase) -> Reason:
    if limit := _limit_ahead(route, phase.end, phase.end_speed):
        return limit
    if limit := _binding_limit(route, phase.end, phase.end_speed):
        return limit
    return _hill(route, phase) if phase.end_speed > phase.start_speed else Reason(Cause.EARLY)


def _neutral_reason(route: Route, phase: Phase) -> Reason:
    """Of a coast that a neutral section begins or ends. A longer one has a reason of its own."""
    section = route.neutral_section(phase.start + 1e-3, phase.end - 1e-3)
    if section and (section.start < phase.start + _LEAD or phase.end < section.end + _LEAD):
        return Reason(Cause.NEUTRAL, route.line.posts.post(section.start))
    return NO_REASON


def _coasting_reason(route: Route, phase: Phase) -> Reason:
    if phase.end_speed > phase.start_speed - KMH and _slope(route, phase) < -PER_MILLE:
        return _hill(route, phase)
    if limit := _limit_ahead(route, phase.end, phase.end_speed):
        return limit
    return _hill(route, phase) if _slope(route, phase) < -3 * PER_MILLE else Reason(Cause.EARLY)


def _holding_reason(route: Route, phase: Phase) -> Reason:
    limit = _binding_limit(route, (phase.start + phase.end) / 2, phase.end_speed)
    if _slope(route, phase) < -5 * PER_MILLE:
        return Reason(Cause.ON_A_DESCENT, about=limit) if limit else _hill(route, phase)
    return limit or Reason(Cause.ENOUGH)


def _power_reason(route: Route, phase: Phase) -> Reason:
    if phase.start_speed == 0:
        return Reason(Cause.DEPARTURE)
    if route.neutral_section(phase.start - _TAIL_ROOM, phase.start):
        return Reason(Cause.NEUTRAL_ENDS)
    if _slope(route, phase) > 5 * PER_MILLE and phase.end_speed < phase.start_speed + 5 * KMH:
        return _hill(route, phase)
    before, now = (route.limits.value_at(phase.start + x) for x in (-_TAIL_ROOM, 1))
    return Reason(Cause.LIMIT_RISES, speed=now) if now > before else Reason(Cause.KEEPING_TIME)
