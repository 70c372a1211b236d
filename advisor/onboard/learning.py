"""Learns the train's mass and resistance from its handle and its motion. With the brake's strength,
they give the route that supervision uses, and the one that guidance plans on.

While the brake is off, the change of speed over a few seconds is what traction gives, less what
resistance and the gradient take. The first two are the booked train's times unknown factors, and
least squares over many such windows finds them. The scatter about that fit says how sure it is.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from advisor.base.units import Floats
from advisor.model.forces import air_under, drag, grade_under
from advisor.model.kinds import kind_of
from advisor.model.loading import AS_BOOKED, Loading
from advisor.model.train import Brakes
from advisor.onboard.brake_strength import BrakeStrength
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.onboard.thresholds import DECISION_PERIOD
from advisor.predict.route import SPEED_STEP, Route

MASS_BOUNDS, RESISTANCE_BOUNDS = (0.6, 1.6), (0.4, 3.0)
"""Times the booked. A fit outside them comes of a wrong handle or a wrong line, not of a load."""
PRIOR = 0.25, 0.6
"""How far the two factors may be from 1, as standard deviations, before anything is seen."""
SURE_MASS, SURE_RESISTANCE = 0.05, 0.15
"""Two standard deviations, as shares, within which each is trusted."""
WORTH_MASS, WORTH_RESISTANCE = 0.03, 0.1
"""A smaller change is not worth a new plan."""
FOLLOWING = 0.6
"""The share of those changes that is worth one, once a factor is known not to be as booked."""
MODEL_ERROR = 0.003
"""In m/s²: a third of a per mille, since no gradient is known better."""
SLOWEST = 2.0
"""In m/s. Slower than this, starting resistance and the sensor's steps count for too much."""
MOST_WINDOWS, FEWEST_WINDOWS, SURPRISES = 500, 4, 5
"""After `SURPRISES` windows in a row that the fit cannot explain, the train has changed."""


class Learned(NamedTuple):
    """Factors on the booked train, each with two standard deviations as a share of it."""

    mass: float = 1.0
    resistance: float = 1.0
    mass_error: float = math.inf
    resistance_error: float = math.inf

    @property
    def knows_mass(self) -> bool:
        return self.mass_error < SURE_MASS

    @property
    def knows_resistance(self) -> bool:
        return self.resistance_error < SURE_RESISTANCE and self.knows_mass


class Learning:
    def __init__(
        self, route: Route, period: float = DECISION_PERIOD, *, learns_brake: bool = True
    ) -> None:
        """`period` is the least seconds between the estimates that it uses."""
        self._period = period
        self._learns_brake = learns_brake and not kind_of(route.train).has_levers
        self.learned, self.in_use = Learned(), AS_BOOKED
        self._rows: Floats = np.empty((0, 4))
        """Mean traction, resistance, and acceleration with the gradient taken out, and its
        noise."""
        self._start: Estimate | None = None
        self._last: Estimate | None = None
        self._traction = self._resistance = self._pull = 0.0
        self._surprises: list[tuple[float, float, float, float]] = []
        self._braked_until, self._fit = -math.inf, (1.0, 1.0, math.inf)
        self._noted_at = self._power = 0.0
        """The second is the handle's power, summed over the time since the last estimate."""
        self._has_braked, self._is_handle_known = False, True
        self.brake, self._braking, self.brake_in_use = BrakeStrength(), 0.0, 1.0
        """The last is the strength that the curves and the plan count on, which is at most 1."""
        self.take(route)

    def take(self, route: Route) -> None:
        """The booked train, on the rail as it is now."""
        self._route, self._kind = route, kind_of(route.train)
        self._window, self._release = self._kind.settling_time, self._kind.release_time(route.train)
        self._efforts = self._efforts_on(route)
        # Where the rail bounds the effort, that grows with the mass and tells nothing of it.
        slippery = replace(route.rail, adhesion=MASS_BOUNDS[0] * route.rail.adhesion)
        is_bound = self._efforts_on(replace(route, rail=slippery)) < self._efforts - 1e-6
        self._efforts[is_bound] = np.nan
        self._top = len(route.table_speeds) - 1
        self._load_routes()

    def update(self, estimate: Estimate, handle: float | None) -> None:
        """At every sample. The handle has been in force since the one before."""
        time, last = estimate.time, self._last
        if handle is None:
            self._is_handle_known = False
        elif handle < 0:
            self._has_braked = True
            self._braking -= handle * (time - self._noted_at)
        else:
            self._power += handle * (time - self._noted_at)
        self._noted_at = time
        if last is None or not last.time <= time < last.time + self._period:
            self._observe(estimate)

    def _load_routes(self) -> None:
        """Supervision takes only the findings that are against it: more mass, and less
        resistance. A plan takes all, but must not count on a better brake than supervision does."""
        route, (mass, resistance, _wind) = self._route, self.in_use
        self._as_loaded, route = _loaded(route, self.in_use), _braked(route, self.brake_in_use)
        self.supervised_route = _loaded(route, Loading(max(mass, 1.0), min(resistance, 1.0)))
        brakes = self.supervised_route.train.brakes
        if mass < 1:
            brakes = replace(brakes, friction_force=brakes.friction_force * mass)
        self.planned_route = _loaded(route, self.in_use, brakes)
        self._load_brake()

    def _load_brake(self) -> None:
        strength = self.brake.factor / self.brake_in_use
        self.driven_route = _braked(self.planned_route, strength)
        """With the brake as it has been found, weak or strong, for the advised handle."""

    def _learn_brake(self, last: Estimate, estimate: Estimate, is_clean: bool) -> None:
        known, demand = self.brake.factor, min(self._braking / (estimate.time - last.time), 1.0)
        is_clean &= estimate.speed > SLOWEST and estimate.speed_error < SLOWEST / 2
        is_clean &= last.quality is estimate.quality is Quality.MEASURED
        self.brake.observe(self._as_loaded, last, estimate, demand, is_clean=is_clean)
        # The curves do not move under a train that is braking on them.
        if not (demand and estimate.speed) and min(self.brake.factor, 1) != self.brake_in_use:
            self.brake_in_use = min(self.brake.factor, 1.0)
            self._load_routes()
        elif self.brake.factor != known:
            self._load_brake()

    def _observe(self, estimate: Estimate) -> None:
        last, self._last = self._last, estimate
        power, has_braked, is_known = self._power, self._has_braked, self._is_handle_known
        if last and estimate.time > last.time and self._learns_brake:
            self._learn_brake(last, estimate, is_known and not power)
        self._power, self._braking, self._has_braked, self._is_handle_known = 0.0, 0.0, False, True
        # In a neutral section the handle says nothing of the effort, which returns slowly.
        front, error = estimate.position, estimate.error
        is_dead = self._route.neutral_section((last or estimate).position - error, front + error)
        if is_dead or has_braked:
            self._braked_until = estimate.time + self._release
        is_free = estimate.time > self._braked_until and estimate.speed > SLOWEST
        if not (last and is_free and estimate.quality is Quality.MEASURED and is_known):
            self._start = None
        elif self._start is None or not 0 < estimate.time - last.time < 2 * self._window:
            self._begin(estimate)
        else:
            self._add(last, estimate, min(power / (estimate.time - last.time), 1.0))
            if estimate.time >= self._start.time + self._window:
                self._close(self._start, estimate)
                self._adopt()

    def _efforts_on(self, route: Route) -> Floats:
        return (
            self._kind.tractions(route.train, route.table_speeds, route.rail) / route.train.inertia
        )

    def _begin(self, estimate: Estimate) -> None:
        self._start, self._traction, self._resistance, self._pull = estimate, 0.0, 0.0, 0.0

    def _add(self, last: Estimate, estimate: Estimate, handle: float) -> None:
        line, train = self._route.line, self._route.train
        seconds, speed = estimate.time - last.time, (last.speed + estimate.speed) / 2
        if handle:
            row = min(round(speed / SPEED_STEP), self._top)
            notch, share = self._kind.power(handle)
            self._traction += seconds * share * self._efforts.item(notch, row)
        under = line, train, last.position, estimate.position - last.position
        grade, air = grade_under(*under), air_under(*under)
        level = drag(train, speed, 0.0, air)
        self._resistance += seconds * level / train.inertia
        self._pull += seconds * (drag(train, speed, grade, air) - level) / train.inertia

    def _close(self, start: Estimate, end: Estimate) -> None:
        seconds = end.time - start.time
        traction, resistance = self._traction / seconds, self._resistance / seconds
        gain = (end.speed - start.speed + self._pull) / seconds
        noise = math.hypot(MODEL_ERROR, 0.005 * traction, end.speed_noise / 2 / seconds)
        self._begin(end)
        if math.isnan(traction):
            return
        pulls, drags, scatter = self._fit
        is_surprise = abs(gain - pulls * traction + drags * resistance) > 3 * scatter * noise
        self._surprises.append((traction, -resistance, gain, noise))
        if len(self._surprises) == SURPRISES:
            self._rows = self._rows[:0]
        elif is_surprise and self.learned.knows_mass:
            # Kept aside, or the fit would bend to a change before it was seen to be one.
            return
        self._rows = np.concatenate((self._rows, self._surprises))[-MOST_WINDOWS:]
        self._surprises = []
        if len(self._rows) >= FEWEST_WINDOWS:
            self._solve(self._rows)

    def _solve(self, rows: Floats) -> None:
        weighted = rows[:, :3] / rows[:, 3:]
        # Two unknowns need no matrices: t is traction, r resistance and g the gain of speed.
        (tt, tr, tg), (_, rr, rg), _ = weighted.T.dot(weighted).tolist()
        pull_prior, drag_prior, widening = PRIOR[0] ** -2, PRIOR[1] ** -2, 1.0
        for _round in range(2):
            a, b, d = tt / widening + pull_prior, tr / widening, rr / widening + drag_prior
            determinant = a * d - b * b
            of_pulls, of_both, of_drags = d / determinant, -b / determinant, a / determinant
            for_pulls, for_drags = tg / widening + pull_prior, rg / widening + drag_prior
            pulls = of_pulls * for_pulls + of_both * for_drags
            drags = of_both * for_pulls + of_drags * for_drags
            misses = weighted.dot((-pulls, -drags, 1.0))
            squares = float(misses.dot(misses))
            variance = squares / (len(rows) - 2)
            # An error in the line's gradients lasts for many windows, which then count as fewer.
            likeness = min(max(float(misses[1:].dot(misses[:-1])) / (squares + 1e-12), 0), 0.9)
            widening = max(variance * (1 + likeness) / (1 - likeness), 1.0)
        self._fit = pulls, drags, math.sqrt(max(variance, 1.0))
        if not (
            MASS_BOUNDS[0] * pulls < 1 < MASS_BOUNDS[1] * pulls
            and RESISTANCE_BOUNDS[0] * pulls < drags < RESISTANCE_BOUNDS[1] * pulls
        ):
            self.learned = Learned()
            return
        of_ratio = of_pulls / pulls**2 - 2 * of_both / (pulls * drags) + of_drags / drags**2
        errors = math.sqrt(of_pulls) / pulls, math.sqrt(max(of_ratio, 0.0))
        self.learned = Learned(1 / pulls, drags / pulls, 2 * errors[0], 2 * errors[1])

    def _adopt(self) -> None:
        learned, before = self.learned, self.in_use
        mass, resistance = before[:2]
        if learned.knows_mass:
            mass = _followed(mass, learned.mass, max(WORTH_MASS, learned.mass_error))
        if learned.knows_resistance:
            least = max(WORTH_RESISTANCE, learned.resistance_error)
            resistance = _followed(resistance, learned.resistance, least)
        self.in_use = Loading(mass, resistance)
        if self.in_use != before:
            self._load_routes()


def _loaded(route: Route, loading: Loading, brakes: Brakes | None = None) -> Route:
    if loading == AS_BOOKED:
        return route
    train = loading.of(route.train)
    return replace(route, train=replace(train, brakes=brakes or train.brakes))


def _braked(route: Route, strength: float) -> Route:
    if strength == 1:
        return route
    brakes = route.train.brakes
    service, emergency = brakes.service * strength, brakes.emergency * strength
    brakes = replace(brakes, service=service, emergency=emergency)
    return replace(route, train=replace(route.train, brakes=brakes))


def _followed(in_use: float, fitted: float, least: float) -> float:
    """A booked figure stands until it is shown to be off by the share `least`. From then on the
    plan follows the fit more closely, since a long coast makes much of a small error."""
    least *= 1.0 if in_use == 1 else FOLLOWING
    return round(fitted, 2) if abs(fitted / in_use - 1) > least else in_use
