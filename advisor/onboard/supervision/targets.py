"""What a train is supervised against: the limits, the next stop and the signals at danger."""

import math
from collections.abc import Collection, Set
from typing import NamedTuple

from advisor.onboard.margins import platform_overlap, route_at_stop
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.thresholds import HORIZON, POSITION_ERROR, TRUSTED_ERROR
from advisor.predict.etcs_rates import commands_service_brake
from advisor.predict.limits import TargetCurves
from advisor.predict.long_train.air_state import CHARGED, AirState, braked_as
from advisor.predict.problems import Target, lower_limits
from advisor.predict.route import Route
from advisor.predict.schedule import BookedLeg
from advisor.predict.target_curves import curves_for
from advisor.words.reasons import Cause, Reason


class Watched(NamedTuple):
    curves: TargetCurves
    is_platform: bool = False


class Targets:
    """Limits hold for the whole run, whatever leg the train is on. Curves are drawn once each."""

    def __init__(self, route: Route) -> None:
        self._booked: BookedLeg | None = None
        self._signals: Collection[float] = ()
        self._behind: Set[float] = set()
        self._position = -math.inf
        self._take(route)

    def _take(self, route: Route) -> None:
        self.route, self._booked = route, None
        self.commands_service_brake = route.train.etcs is None or commands_service_brake(route)
        self._air, self._braked = CHARGED, route
        self._has_etcs, self.applied = route.train.etcs is not None, 0.0
        """The share of the brake that is on already, where the curves do not allow for that."""
        self.ceilings = route.widened_limits(POSITION_ERROR, POSITION_ERROR).lookup
        self._drawn: dict[Target, Watched] = {}
        self._platform: list[Watched] = []
        self._near: list[Watched] = []
        self._near_from, self._near_until = math.inf, -math.inf

    def set(self, route: Route, booked: BookedLeg | None, signals: Collection[float]) -> None:
        """`booked` is the leg whose stop is next. A signal behind the train is no target."""
        if route is not self.route:
            self._take(route)
        elif booked is self._booked and signals is self._signals:
            return
        if booked is not self._booked:
            self._platform = [self._stop(booked)] if booked and booked.destination.stops else []
        new = {x for x in signals if x not in self._signals and x < self._position}
        self._behind = new | {x for x in self._behind if x in signals}
        self._booked, self._signals, self._near_from = booked, signals, math.inf

    def brake_with(self, air: AirState) -> None:
        """Draws the curves for a long train's air as it is now. ETCS has its own brake model."""
        if self._has_etcs:
            self.applied = air.applied
        elif air is not self._air and air != self._air:
            self._air, self._drawn, self._near_from = air, {}, math.inf
            self._braked, self.commands_service_brake = braked_as(self.route, air)
            self._platform = [self._stop(self._booked)] if self._platform and self._booked else []

    def speed_error(self, estimate: Estimate) -> float:
        """ETCS compensates for the speed's error. The simple curves go by the speed as shown."""
        return estimate.speed_error if self._has_etcs else 0.0

    def near(self, estimate: Estimate) -> list[Watched]:
        """The targets whose curves reach the train."""
        position = estimate.position
        if position < self._position - TRUSTED_ERROR or math.isinf(self._position):
            self._behind, self._near_from = self._signals_before(position), math.inf
        self._position = position
        if not self._near_from <= position < self._near_until:
            self._find_near(position)
        # A train past a signal stays supervised until it stands.
        if not estimate.speed and (passed := self._signals_before(position)):
            self._behind, self._near_from = passed, math.inf
        return self._near

    def _signals_before(self, position: float) -> Set[float]:
        return {x for x in self._signals if x < position}

    def _find_near(self, position: float) -> None:
        """Also notes how far that choice holds."""
        route, posts = self.route, self.route.line.posts
        targets = lower_limits(route, position, position + HORIZON)
        targets += [
            Target(x, 0.0, Reason(Cause.SIGNAL, posts.post(x)))
            for x in self._signals
            if x not in self._behind and x < position + HORIZON
        ]
        self._drawn = {target: self._drawn.get(target) or self._draw(target) for target in targets}
        self._near, self._near_from, self._near_until = [], position - 1, position + HORIZON / 4
        for watched in (*self._drawn.values(), *self._platform):
            target, start = watched.curves.target, watched.curves.start - TRUSTED_ERROR
            end = target.position if target.speed else math.inf
            if start <= position:
                self._near.append(watched)
            self._near_until = min(self._near_until, end if start <= position else start)

    def _draw(self, target: Target) -> Watched:
        return Watched(curves_for(self._braked, target, position_error=POSITION_ERROR))

    def _stop(self, booked: BookedLeg) -> Watched:
        """A driver can overrun a platform, but not a station."""
        place = booked.end + platform_overlap(self.route, booked)
        target = Target(place, 0.0, Reason(Cause.STOP, name=booked.destination.name))
        route = route_at_stop(self.route, booked) if self._has_etcs else self._braked
        return Watched(curves_for(route, target, position_error=POSITION_ERROR), is_platform=True)
