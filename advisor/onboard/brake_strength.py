"""Learns how strong a unit's brake is, from the handle and the speed that it takes off."""

import math

from advisor.model.forces import air_under, drag, grade_under
from advisor.onboard.positioning.report import Estimate
from advisor.predict.route import SPEED_STEP, Route

BRAKE_BOUNDS = 0.6, 1.4
"""Times the booked. A fit outside them comes of a wrong handle or a sliding wheel."""
SURE_BRAKE = 0.04
"""Two standard deviations within which the fit is trusted, and the least change worth taking."""
BRAKE_WINDOW = 2.0
"""Seconds over which the speed taken off is compared with what the booked brake would take."""
RATE_ERROR, TIMING_ERROR = 0.008, 0.5
"""What the model may be off by: in m/s², and in the seconds at which the brake answers."""
LEAST_APPLIED, REMEMBERED = 0.2, 40
"""A lighter brake says too little. Only so many windows count, since a brake changes."""


class BrakeStrength:
    def __init__(self) -> None:
        self.factor = 1.0
        """On the booked rate of the service brake, once the fit is sure that it differs."""
        self._windows: list[tuple[float, float]] = []
        """The factor that each showed, and its weight."""
        self._applied, self._start = 1.0, (math.inf, 0.0, 0.0)
        """The second is the time, the speed and the brake applied at the window's start."""
        self._by_brake = self._whole = 0.0
        """What the booked brake would have taken off since then, and the track and all."""

    def interrupt(self) -> None:
        self._start = math.inf, 0.0, 0.0

    def observe(
        self, route: Route, last: Estimate, estimate: Estimate, demand: float, *, is_clean: bool
    ) -> None:
        """`demand` is the mean share of the brake that was asked for between the two. They are
        clean if both are measured, and nothing but the service brake has acted."""
        train, seconds, before = route.train, estimate.time - last.time, self._applied
        ramp = min(abs(demand - before) * 2 * train.brakes.build_up, seconds)
        moved = ramp / (2 * train.brakes.build_up) if ramp else abs(demand - before)
        self._applied += math.copysign(moved, demand - before)
        applied = self._applied + (before - self._applied) * ramp / seconds / 2
        speed, rate = (
            (last.speed + estimate.speed) / 2,
            train.brakes.service * route.rail.brake_factor,
        )
        row = min(round(speed / SPEED_STEP), len(route.brake_limit) - 1)
        if not is_clean or applied < LEAST_APPLIED or route.brake_limit.item(row) < rate:
            self.interrupt()
            return
        if self._start[0] > last.time:
            self._start, self._by_brake, self._whole = (last.time, last.speed, before), 0.0, 0.0
        under = route.line, train, last.position, estimate.position - last.position
        track = drag(train, speed, grade_under(*under), air_under(*under)) / train.inertia
        own = track if train.brakes.regulated else drag(train, speed, 0.0) / train.inertia
        self._by_brake += seconds * applied * rate
        self._whole += seconds * (applied * (rate - own) + track)
        began, first_speed, first_applied = self._start
        if estimate.time >= began + BRAKE_WINDOW:
            late = TIMING_ERROR * rate * (self._applied - first_applied)
            noise = math.hypot(RATE_ERROR * (estimate.time - began), estimate.speed_noise / 3, late)
            more = first_speed - estimate.speed - self._whole
            self._fit(1 + more / self._by_brake, (self._by_brake / noise) ** 2)
            self.interrupt()

    def _fit(self, factor: float, weight: float) -> None:
        self._windows = windows = [*self._windows, (factor, weight)][-REMEMBERED:]
        if len(windows) < 3:
            return
        total = sum(weight for _, weight in windows)
        mean = sum(factor * weight for factor, weight in windows) / total
        scatter = sum((factor - mean) ** 2 * weight for factor, weight in windows)
        error = 2 * math.sqrt(max(scatter / (len(windows) - 1), 1.0) / total)
        is_sure = error < max(SURE_BRAKE, abs(mean - self.factor) / 3)
        if is_sure and BRAKE_BOUNDS[0] < mean < BRAKE_BOUNDS[1]:
            self.factor = round(mean, 2) if abs(mean - self.factor) > SURE_BRAKE else self.factor
