"""What the booked train can do on this rail: how fast its speed can change, and when its wheel
may slip. Each figure errs to the side that leaves more room, and is an assumption."""

from functools import cached_property

from advisor.base.units import GRAVITY, Floats
from advisor.model.kinds import kind_of
from advisor.model.rail import DRY
from advisor.predict.route import SPEED_STEP, Route

STRONGEST_SHARE, WEAKEST_SHARE = 1.3, 0.6
"""What the real traction and brake may be, as shares of the booked ones."""
HARD_BRAKING = 1.5
"""In m/s². No gentler fall of the speed is taken for a slide, however weak the booked brake."""
LOCKED_BRAKING, LEAST_SLOWING = 0.3, 0.03
"""In m/s²: what a locked wheel still gives, and the least that is counted on down a descent."""
SPINS_AT, SLIDES_AT = 0.72, 0.85
"""The shares of the grip from which a wheel may let go. Power has the lower one, because a train
that is lighter than booked pulls as hard on less grip."""
SPIN_ERROR, SLIDE_ERROR = 0.08, 0.2
"""The shares of the distance by which a wheel that has let go may then miscount."""


class Adhesion:
    def __init__(self, route: Route) -> None:
        self._route, self._kind, brakes = route, kind_of(route.train), route.train.brakes
        climb = GRAVITY * max(float(route.line.grade.values.max()), 0.0)
        self.hardest_booked = STRONGEST_SHARE * brakes.emergency + climb
        self.hardest = max(self.hardest_booked, HARD_BRAKING)
        """The most that the train can slow by, in m/s²."""
        grip = route.brake_limit.item(self._column(route.train.top_speed))
        self.weakest = WEAKEST_SHARE * min(brakes.emergency * route.rail.brake_factor, grip)
        """The least that the emergency brake slows it by on the level."""
        self.build_up = 2 * brakes.build_up + 1
        """Seconds until that brake is surely on in full."""
        self.may_lock = route.rail.adhesion < DRY.adhesion
        """That brake may ask more of the rail than it has."""

    def line_speed(self, position: float) -> float:
        return self._route.limits.value_at(position)

    def least_slowing(self, position: float, speed: float, is_sliding: bool) -> float:
        """Under the emergency brake, on the worst gradient within its reach."""
        route, rate = self._route, min(self.weakest, LOCKED_BRAKING) if is_sliding else self.weakest
        reach = speed * speed / (2 * rate)
        slope = route.line.gradient.least(position - route.train.length, position + reach)
        return max(rate + GRAVITY * min(slope, 0.0), LEAST_SLOWING)

    def most_gain(self, position: float, speed: float, handle: float) -> float:
        """The acceleration with the brake off. A climb counts as a descent, for a roll-back."""
        route, (row, share) = self._route, self._kind.power(max(handle, 0.0))
        traction = share * self._tractions.item(row, self._column(speed)) / route.train.inertia
        return STRONGEST_SHARE * traction + self.pull(position)

    def pull(self, position: float) -> float:
        """The gradient's acceleration, either way."""
        line, length = self._route.line, self._route.train.length
        return GRAVITY * abs(line.gradient.lookup.mean(position - length, position))

    def slip(self, speed: float, handle: float, is_emergency: bool) -> float:
        """The share of the distance by which the wheel may miscount, beyond its drift."""
        column = self._column(speed)
        if is_emergency:
            return SLIDE_ERROR if self.may_lock else 0.0
        if handle < 0:
            return SLIDE_ERROR if -handle * self._brake_loads.item(column) >= SLIDES_AT else 0.0
        row, share = self._kind.power(handle)
        return SPIN_ERROR if share * self._power_loads.item(row, column) >= SPINS_AT else 0.0

    def _column(self, speed: float) -> int:
        return min(round(speed / SPEED_STEP), len(self._route.table_speeds) - 1)

    @cached_property
    def _tractions(self) -> Floats:
        route = self._route
        return self._kind.tractions(route.train, route.table_speeds, route.rail)

    @cached_property
    def _power_loads(self) -> Floats:
        grip = self._route.rail.adhesion_at(self._route.table_speeds)
        return self._tractions / (grip * GRAVITY * self._route.train.driven_mass)

    @cached_property
    def _brake_loads(self) -> Floats:
        route = self._route
        return self._kind.brake_load(route.train, route.table_speeds, route.rail)
