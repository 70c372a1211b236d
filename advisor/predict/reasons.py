"""Finds why each phase is there."""

from collections.abc import Sequence

from advisor.base.units import KMH, PER_MILLE
from advisor.model.regime import Regime
from advisor.predict.result import Phase
from advisor.predict.route import Route
from advisor.words.reasons import NO_REASON, Cause, Reason

# A plan runs along a limit from this far over it, by rounding, to this far under it, in m/s.
_AT_LIMIT, _NEAR_LIMIT = 0.01, 2.01 * KMH
# With safety margins it reaches a lower limit up to this many seconds, and metres, ahead of it.
_LEAD_TIME, _LEAD = 60.0, 150.0
# It keeps a limit up to this many metres after the tail has cleared it.
_TAIL_ROOM = 30.0
_SAME_PLACE = 1e-3
# A gradient explains a coast that loses no speed, any coast, and any phase, from these on.
_FALLING, _DOWNHILL, _STEEP = PER_MILLE, 3 * PER_MILLE, 5 * PER_MILLE
# A coast that loses less than this has held its speed. Power that gains less is spent on the hill.
_HELD, _SLIGHT_GAIN = KMH, 5 * KMH
_LIMITS = (Cause.LIMIT_AHEAD, Cause.LIMIT_UNTIL, Cause.LIMIT)
_RESTRICTIONS = (Cause.RESTRICTION_AHEAD, Cause.RESTRICTION_UNTIL, Cause.RESTRICTION)
_EARLY, _ENOUGH, _KEEPING_TIME = map(Reason, (Cause.EARLY, Cause.ENOUGH, Cause.KEEPING_TIME))


def limit_reason(route: Route, position: float, *, is_ahead: bool = True) -> Reason:
    """The posted limit in force at a position, placed by its start if the train has yet to meet
    it, and else by its end."""
    return _Surroundings(route).limit_of(route.posted_limits.index_at(position), position, is_ahead)


def reasons_for(
    phases: Sequence[Phase], route: Route, destination: Reason, end: float
) -> list[Reason]:
    """One for each phase. `destination` is the reason to brake for position `end`."""
    surroundings, reasons, braking_next = _Surroundings(route), [], None
    for phase in reversed(phases):
        is_braking = phase.regime is Regime.BRAKE
        if is_braking and phase.end >= end - _SAME_PLACE:
            reason = destination
        elif is_braking and braking_next:
            reason = braking_next
        else:
            reason = surroundings.reason(phase, braking_next)
        reasons.append(reason)
        braking_next = reason if is_braking and reason is not NO_REASON else None
    return reasons[::-1]


def worded(phases: Sequence[Phase], reasons: Sequence[Reason]) -> list[Phase]:
    pairs = zip(phases, reasons, strict=True)
    return [phase._replace(reason=str(reason)) for phase, reason in pairs]


class _Surroundings:
    """The limits and the gradients that can explain a phase from `x0` at `v0` to `x1` at `v1`."""

    def __init__(self, route: Route) -> None:
        line, train, posted = route.line, route.train, route.posted_limits
        self._route, self._post, self._posted = route, line.posts.post, posted.lookup
        self._starts, self._limits = posted.rows
        self._line_limit, self._gradient = line.limit.lookup, line.gradient.lookup
        self._train_length, self._top_speed = train.length, train.top_speed
        self._line_length = line.length

    def limit_of(self, index: int, position: float, is_ahead: bool) -> Reason:
        starts, speed = self._starts, self._limits[index]
        if speed >= self._line_limit.value_at(position):
            ahead, until, endless = _LIMITS
        elif speed < self._top_speed:
            ahead, until, endless = _RESTRICTIONS
        else:
            return Reason(Cause.TOP_SPEED, speed=speed)
        if is_ahead:
            return Reason(ahead, self._post(starts[index]), speed)
        if index + 1 < len(starts) and starts[index + 1] < self._line_length:
            return Reason(until, self._post(starts[index + 1]), speed)
        return Reason(endless, speed=speed)

    def reason(self, phase: Phase, braking_next: Reason | None) -> Reason:
        regime, x0, x1, _t0, _t1, v0, v1, *_ = phase
        slope = self._gradient.mean(x0, x1)
        if regime is Regime.BRAKE:
            return self._braking(x0, x1, v0, v1, slope)
        if regime is Regime.COAST:
            if neutral := self._neutral(x0, x1):
                return neutral
            return self._coasting(x0, x1, v0, v1, slope) if braking_next is None else braking_next
        if regime is Regime.HOLD:
            return self._holding(x0, x1, v1, slope)
        reason = self._powering(x0, x1, v0, v1, slope)
        return Reason(Cause.PART_LOAD) if phase.load < 1 and reason is _KEEPING_TIME else reason

    def _runs_along(self, index: int, speed: float) -> bool:
        gap = self._limits[index] - speed
        return -_AT_LIMIT <= gap <= _NEAR_LIMIT

    def _limit_ahead(self, position: float, speed: float) -> Reason | None:
        """The limit that a train has slowed to here, if there is one."""
        last = self._posted.index_at(position + _LEAD + _LEAD_TIME * speed)
        for index in range(self._posted.index_at(position - _SAME_PLACE) + 1, last + 1):
            if self._runs_along(index, speed) and self._limits[index] < self._limits[index - 1]:
                return self.limit_of(index, self._starts[index], True)
        return None

    def _binding_limit(self, position: float, speed: float) -> Reason | None:
        """The limit under the train, or just behind or ahead of it, that this speed runs along."""
        first = self._posted.index_at(position - self._train_length - _TAIL_ROOM)
        for index in range(self._posted.index_at(position), first - 1, -1):
            if self._runs_along(index, speed):
                return self.limit_of(index, self._starts[index], False)
        return self._limit_ahead(position, speed)

    def _hill(self, position: float, slope: float) -> Reason:
        cause = Cause.CLIMB if slope > 0 else Cause.DESCENT
        return Reason(cause, self._post(position), amount=slope)

    def _neutral(self, x0: float, x1: float) -> Reason | None:
        """Of a coast that a neutral section begins or ends. A longer one has its own reason."""
        section = self._route.neutral_section(x0 + _SAME_PLACE, x1 - _SAME_PLACE)
        if section and (section.start < x0 + _LEAD or x1 < section.end + _LEAD):
            return Reason(Cause.NEUTRAL, self._post(section.start))
        return None

    def _braking(self, x0: float, x1: float, v0: float, v1: float, slope: float) -> Reason:
        if limit := self._limit_ahead(x1, v1) or self._binding_limit(x1, v1):
            return limit
        return self._hill(x0, slope) if v1 > v0 else _EARLY

    def _coasting(self, x0: float, x1: float, v0: float, v1: float, slope: float) -> Reason:
        if v1 > v0 - _HELD and slope < -_FALLING:
            return self._hill(x0, slope)
        if (limit := self._limit_ahead(x1, v1)) is not None:
            return limit
        if slope < -_DOWNHILL:
            return self._hill(x0, slope)
        # Over rolling country, a plan coasts for a dip that the mean gradient hides.
        first = self._gradient.index_at(x0)
        starts, slopes = self._route.line.gradient.rows
        steepest = slopes.index(self._gradient.least(x0, x1), first)
        if slopes[steepest] < -_DOWNHILL:
            return self._hill(max(starts[steepest], x0), slopes[steepest])
        return _ENOUGH

    def _holding(self, x0: float, x1: float, speed: float, slope: float) -> Reason:
        if (limit := self._binding_limit((x0 + x1) / 2, speed)) is None:
            return self._hill(x0, slope) if slope < -_STEEP else _ENOUGH
        return Reason(Cause.ON_A_DESCENT, about=limit) if slope < -_STEEP else limit

    def _powering(self, x0: float, x1: float, v0: float, v1: float, slope: float) -> Reason:
        if v0 == 0:
            return Reason(Cause.DEPARTURE)
        if self._route.neutral_section(x0 - _TAIL_ROOM, x0):
            return Reason(Cause.NEUTRAL_ENDS)
        if slope > _STEEP and v1 < v0 + _SLIGHT_GAIN:
            return self._hill(x0, slope)
        limits = self._route.limits.lookup
        now = limits.value_at(x0 + 1)
        if now > limits.value_at(x0 - _TAIL_ROOM):
            # It may rise again on the way, and the one named must allow the speed to reach.
            named = now if v1 <= now + _AT_LIMIT else limits.value_at(x1 - _SAME_PLACE)
            return Reason(Cause.LIMIT_RISES, speed=named)
        return _KEEPING_TIME
