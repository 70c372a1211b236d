"""Says why each phase is there, in a driver's words."""

from collections.abc import Sequence

import numpy as np

from advisor.model.regime import Regime
from advisor.model.units import KMH, PER_MILLE
from advisor.predict.result import Phase
from advisor.predict.route import Route

# A plan with safety margins runs this close to a limit, in m/s, or closer.
_NEAR_LIMIT = 2 * KMH
# It reaches a lower limit up to this many seconds, and metres, ahead of it.
_LEAD_TIME, _LEAD = 60.0, 150.0
RUNNING_EARLY = "running early"


def limit_reason(route: Route, position: float, *, is_ahead: bool = True) -> str:
    """Names the posted limit in force at a position, by its start if the train has yet to meet
    it (`30 km/h restriction at km 12.4`) and else by its end."""
    posted, line = route.posted_limits, route.line
    index = int(posted.starts[1:].searchsorted(position, side="right"))
    speed = float(posted.values[index])
    if speed >= route.train.top_speed and speed < line.limit.at(position):
        return f"top speed of {speed / KMH:.0f} km/h"
    kind = "restriction" if speed < line.limit.at(position) else "limit"
    name = f"{speed / KMH:.0f} km/h {kind}"
    if is_ahead:
        return f"{name} at {line.posts.label(float(posted.starts[index]))}"
    ends = posted.starts[index + 1 : index + 2].tolist()
    return f"{name} to {line.posts.label(ends[0])}" if ends and ends[0] < line.length else name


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
        explained.append(phase._replace(reason=reason))
    return explained[::-1]


def _limit_ahead(route: Route, position: float, speed: float) -> float | None:
    """Where the limit starts that a train has slowed to here, if there is one."""
    posted = route.posted_limits
    reach = (position - 1e-3, position + _LEAD + _LEAD_TIME * speed)
    first, last = posted.starts.searchsorted(reach).tolist()
    for index in range(max(first, 1), last):
        limit = posted.values[index]
        if -0.01 <= limit - speed <= _NEAR_LIMIT and limit < posted.values[index - 1]:
            return float(posted.starts[index])
    return None


def _binding_limit(route: Route, position: float, speed: float) -> str | None:
    """The limit under the train, or just ahead or behind, that this speed runs along."""
    posted = route.posted_limits
    reach = (position - route.train.length - _LEAD, position)
    first, last = posted.starts[1:].searchsorted(reach, side="right").tolist()
    for index in range(last, first - 1, -1):
        if -0.01 <= posted.values[index] - speed <= _NEAR_LIMIT:
            under = float(np.nextafter(posted.starts[index + 1], 0)) if index < last else position
            return limit_reason(route, under, is_ahead=False)
    ahead = _limit_ahead(route, position, speed)
    return None if ahead is None else limit_reason(route, ahead)


def _slope(route: Route, phase: Phase) -> float:
    """The mean gradient over a phase, near enough to name it."""
    gradient = route.line.gradient
    return float(gradient.at(phase.start + (phase.end - phase.start) * _SAMPLES).sum()) / 8


_SAMPLES = (np.arange(8) + 0.5) / 8


def _hill(route: Route, phase: Phase) -> str:
    slope = _slope(route, phase)
    kind = "climb" if slope > 0 else "descent"
    return f"{abs(slope) / PER_MILLE:.0f}‰ {kind} at {route.line.posts.label(phase.start)}"


def _braking_reason(route: Route, phase: Phase) -> str:
    ahead = _limit_ahead(route, phase.end, phase.end_speed)
    if ahead is not None:
        return limit_reason(route, ahead)
    if limit := _binding_limit(route, phase.end, phase.end_speed):
        return limit
    return _hill(route, phase) if phase.end_speed > phase.start_speed else RUNNING_EARLY


def _coasting_reason(route: Route, phase: Phase, after: Phase | None) -> str:
    if after and after.regime is Regime.BRAKE:
        return after.reason
    if phase.end_speed > phase.start_speed - KMH and _slope(route, phase) < -PER_MILLE:
        return _hill(route, phase)
    ahead = _limit_ahead(route, phase.end, phase.end_speed)
    if ahead is not None:
        return limit_reason(route, ahead)
    return _hill(route, phase) if _slope(route, phase) < -3 * PER_MILLE else RUNNING_EARLY


def _holding_reason(route: Route, phase: Phase) -> str:
    limit = _binding_limit(route, (phase.start + phase.end) / 2, phase.end_speed)
    if _slope(route, phase) < -5 * PER_MILLE:
        return f"{limit}, on a descent" if limit else _hill(route, phase)
    return limit or "enough to keep time"


def _power_reason(route: Route, phase: Phase) -> str:
    if phase.start_speed == 0:
        return "departure"
    if _slope(route, phase) > 5 * PER_MILLE and phase.end_speed < phase.start_speed + 5 * KMH:
        return _hill(route, phase)
    before, now = route.limits.at([phase.start - _LEAD, phase.start + 1]).tolist()
    return f"limit rises to {now / KMH:.0f} km/h" if now > before else "to keep time"
