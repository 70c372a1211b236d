"""Says why each phase is there, in a driver's words."""

from collections.abc import Sequence

from advisor.model.language import _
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


def limit_reason(route: Route, position: float, *, is_ahead: bool = True) -> str:
    """Names the posted limit in force at a position, by its start if the train has yet to meet
    it (`30 km/h restriction at km 12.4`) and else by its end."""
    (starts, values), line = route.posted_limits.rows, route.line
    index = route.posted_limits.index_at(position)
    speed, kmh = values[index], round(values[index] / KMH)
    if speed >= line.limit.value_at(position):
        name = _("{kmh} km/h limit", kmh=kmh)
    elif speed < route.train.top_speed:
        name = _("{kmh} km/h restriction", kmh=kmh)
    else:
        return _("top speed of {kmh} km/h", kmh=kmh)
    if is_ahead:
        return _("{what} at {place}", what=name, place=line.posts.label(starts[index]))
    if index + 1 < len(starts) and starts[index + 1] < line.length:
        return _("{what} to {place}", what=name, place=line.posts.label(starts[index + 1]))
    return name


def explain(phases: Sequence[Phase], route: Route, destination: str, end: float) -> list[Phase]:
    """The phases with their reasons. `destination` is the reason to brake for position `end`."""
    explained: list[Phase] = []
    for phase in reversed(phases):
        after = explained[-1] if explained else None
        match phase.regime:
            case Regime.BRAKE if phase.end >= end - 1e-3:
                reason = destination
            case Regime.BRAKE:
                reason = _braking_reason(route, phase)
            case Regime.COAST:
                reason = _coasting_reason(route, phase, after)
            case Regime.HOLD:
                reason = _holding_reason(route, phase)
            case _:
                reason = _power_reason(route, phase)
        explained.append(Phase(*phase[:7], reason, phase.electric_until))
    return explained[::-1]


def _limit_ahead(route: Route, position: float, speed: float) -> str | None:
    """The limit that a train has slowed to here, if there is one."""
    posted = route.posted_limits
    starts, limits = posted.rows
    last = posted.index_at(position + _LEAD + _LEAD_TIME * speed)
    for index in range(posted.index_at(position - 1e-3) + 1, last + 1):
        if -0.01 <= limits[index] - speed <= _NEAR_LIMIT and limits[index] < limits[index - 1]:
            return limit_reason(route, starts[index])
    return None


def _binding_limit(route: Route, position: float, speed: float) -> str | None:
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


def _hill(route: Route, phase: Phase) -> str:
    slope = _slope(route, phase)
    size = round(abs(slope) / PER_MILLE)
    name = _("{size}‰ climb", size=size) if slope > 0 else _("{size}‰ descent", size=size)
    return _("{what} at {place}", what=name, place=route.line.posts.label(phase.start))


def _braking_reason(route: Route, phase: Phase) -> str:
    if limit := _limit_ahead(route, phase.end, phase.end_speed):
        return limit
    if limit := _binding_limit(route, phase.end, phase.end_speed):
        return limit
    return _hill(route, phase) if phase.end_speed > phase.start_speed else _("running early")


def _coasting_reason(route: Route, phase: Phase, after: Phase | None) -> str:
    if after and after.regime is Regime.BRAKE:
        return after.reason
    if phase.end_speed > phase.start_speed - KMH and _slope(route, phase) < -PER_MILLE:
        return _hill(route, phase)
    if limit := _limit_ahead(route, phase.end, phase.end_speed):
        return limit
    return _hill(route, phase) if _slope(route, phase) < -3 * PER_MILLE else _("running early")


def _holding_reason(route: Route, phase: Phase) -> str:
    limit = _binding_limit(route, (phase.start + phase.end) / 2, phase.end_speed)
    if _slope(route, phase) < -5 * PER_MILLE:
        return _("{limit}, on a descent", limit=limit) if limit else _hill(route, phase)
    return limit or _("enough to keep time")


def _power_reason(route: Route, phase: Phase) -> str:
    if phase.start_speed == 0:
        return _("departure")
    if _slope(route, phase) > 5 * PER_MILLE and phase.end_speed < phase.start_speed + 5 * KMH:
        return _hill(route, phase)
    before, now = (route.limits.value_at(phase.start + x) for x in (-_TAIL_ROOM, 1))
    return (
        _("limit rises to {kmh} km/h", kmh=round(now / KMH)) if now > before else _("to keep time")
    )
