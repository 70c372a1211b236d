"""A train on a line, in the form that the kernels read."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from advisor.base.steps import Steps, merged
from advisor.base.units import Floats
from advisor.kernels.course import Course, lowest_cover
from advisor.kernels.dynamics import Dynamics
from advisor.model.etcs import DEFAULT_NATIONAL_VALUES, NationalValues
from advisor.model.forces import drag, grade_under, track_pull
from advisor.model.line import Line, Restriction
from advisor.model.neutral import NeutralSection, neutral_for, neutral_section
from advisor.model.rail import DRY, Rail
from advisor.model.scenario import Scenario
from advisor.model.train import AirBrakeModel, Train
from advisor.model.tunnels import tunnel_factors
from advisor.predict.weighting import weighted_grade
from advisor.words.measures import Units

SPEED_STEP = 0.25
"""Between the rows of the force tables, in m/s."""
TABLE_REACH = 1.5
"""Times the top speed. Forces are constant beyond it."""


class _Tables(NamedTuple):
    """The most of each force, in m/s², by speed."""

    speeds: Floats
    traction: Floats
    electric: Floats
    brake_limit: Floats
    losses: tuple[Floats, Floats] | None = None


@lru_cache(maxsize=32)
def _tables_of(train: Train, rail: Rail) -> _Tables:
    """A study or a run makes many routes for one train."""
    speeds = np.arange(0.0, TABLE_REACH * train.top_speed + 5, SPEED_STEP)
    forces = (train.traction, train.electric_brake, train.brake_force_limit)
    traction, electric, brake = (force(speeds, rail) / train.inertia for force in forces)
    if train.losses is None:
        return _Tables(speeds, traction, electric, brake)
    from advisor.predict.losses import loss_tables

    losses = loss_tables(train, train.losses, speeds, electric)
    return _Tables(speeds, traction, electric, brake, losses)


@dataclass(frozen=True, eq=False)
class Route:
    line: Line
    train: Train
    restrictions: tuple[Restriction, ...] = ()
    rail: Rail = DRY
    national_values: NationalValues = DEFAULT_NATIONAL_VALUES
    units: Units = Units.METRIC

    def __post_init__(self) -> None:
        object.__setattr__(self, "line", self.line.for_category(self.train.category))

    @classmethod
    def of(cls, scenario: Scenario) -> "Route":
        conditions = scenario.restrictions, scenario.rail, scenario.national_values
        return cls(scenario.line, scenario.train, *conditions, scenario.units)

    @cached_property
    def posted_limits(self) -> Steps:
        """The line's limits and the restrictions, no higher than the train's top speed."""
        limits = self.line.restricted(self.restrictions)
        return Steps.of(limits.starts, np.minimum(limits.values, self.train.top_speed))

    @cached_property
    def limits(self) -> Steps:
        """By the position of the front: a limit holds until the tail has cleared it."""
        return self.widened_limits(0.0, 0.0) if self.train.length else self.posted_limits

    @cached_property
    def limit_speeds(self) -> frozenset[float]:
        """Every speed that is a limit somewhere."""
        return frozenset(self.posted_limits.values.tolist())

    def widened_limits(self, before: float | Floats, after: float | Floats) -> Steps:
        """As `limits`, with each posted limit starting and ending that many metres further out."""
        posted = self.posted_limits
        if len(posted.starts) == 1:
            return posted
        begins, ends = posted.starts - before, np.empty_like(posted.starts)
        ends[:-1], ends[-1] = posted.starts[1:] + (after + self.train.length), math.inf
        begins[0] = begins.min()
        return Steps.of(*lowest_cover(begins, ends, posted.values))

    @cached_property
    def lowest_gradients(self) -> Steps:
        """Under the train, by the position of its front."""
        gradient = self.line.gradient
        ends = np.append(gradient.starts[1:] + self.train.length, math.inf)
        return Steps.of(*lowest_cover(gradient.starts, ends, gradient.values))

    def coasting(self, position: float, speed: float) -> float:
        """The acceleration with no power and no brake, in the open air."""
        train = self.train
        return -drag(train, speed, grade_under(self.line, train, position)) / train.inertia

    def course(self, start: float, end: float, limits: Steps | None = None) -> Course:
        train, (grade, spread), limits = self.train, self._grade, limits or self.limits
        pull = track_pull(train, 1.0) / train.inertia
        steps = grade.starts, grade.values, limits.starts, limits.values
        return Course(*steps, spread, pull, start, end, self._works)

    @cached_property
    def _grade(self) -> tuple[Steps, float]:
        """With the length over which a course is to take its mean. A brake pipe is too slow to
        make good a pull that was misjudged, so its train's mass is taken where it really is."""
        if self.train.air_brake is AirBrakeModel.PIPE:
            return weighted_grade(self.line.grade, self.train), 0.0
        return self.line.grade, self.train.length

    @cached_property
    def _works(self) -> Floats:
        return works_of(self.line, self.train)

    def neutral_section(self, start: float, end: float) -> NeutralSection | None:
        """The first that the train's front is in anywhere between two positions."""
        return neutral_section(self.line, self.train, start, end) if self.has_neutral else None

    @cached_property
    def has_neutral(self) -> bool:
        return any(neutral_for(self.line, self.train).rows.values)

    def dynamics(
        self, brake_share: float = 1.0, *, emergency: bool = False, reaction: float = 0.0
    ) -> Dynamics:
        """`reaction` seconds count as part of the brake's build-up."""
        brakes = self.train.brakes
        if emergency and brakes.emergency_build_up is not None:
            brakes = replace(brakes, build_up=brakes.emergency_build_up, rise=0.0, applied=0.0)
        return self._dynamics(
            self._tables.brake_limit,
            brakes.emergency if emergency else brakes.service,
            share=brake_share,
            build_up=brakes.build_up + reaction,
            reaction=reaction,
            lag=brakes.regulator_lag,
            rise=brakes.rise,
            applied=brakes.applied,
        )

    def planned_brake(self, share: float) -> Dynamics:
        """A train whose whole brake is what a plan uses of this one's, and acts at once."""
        return self._dynamics(share * self._tables.brake_limit, share * self.train.brakes.service)

    def _dynamics(
        self,
        brake_limit: Floats,
        rate: float,
        *,
        share: float = 1.0,
        build_up: float = 0.0,
        reaction: float = 0.0,
        lag: float = 0.0,
        rise: float = 0.0,
        applied: float = 0.0,
    ) -> Dynamics:
        train, tables = self.train, self._tables
        a, b, c = train.resistance
        return Dynamics(
            speed_step=SPEED_STEP,
            traction=tables.traction,
            electric=tables.electric,
            brake_limit=brake_limit,
            resistance=(a / train.inertia, b / train.inertia, c / train.inertia),
            rate=rate * self.rail.brake_factor,
            share=share,
            build_up=build_up,
            reaction=reaction,
            regulated=train.brakes.regulated,
            lag=lag,
            rise=rise,
            applied=applied,
            efficiency=train.efficiency,
            regeneration=train.regeneration,
            losses=tables.losses,
        )

    @property
    def table_speeds(self) -> Floats:
        return self._tables.speeds

    @property
    def traction(self) -> Floats:
        """In m/s², at `table_speeds`."""
        return self._tables.traction

    @property
    def brake_limit(self) -> Floats:
        """The same for the most that the brake's equipment and the rail allow."""
        return self._tables.brake_limit

    @cached_property
    def _tables(self) -> _Tables:
        return _tables_of(self.train, self.rail)


PORTAL_STEPS = 8
"""While the train passes a portal its resistance is a ramp, which is cut into this many steps."""
_NONE = np.array([[0.0], [0.0], [1.0]])


def works_of(line: Line, train: Train) -> Floats:
    """Three rows, as a `Course` takes them: the starts, what tunnels add to the square term per
    unit of inertia, and 1 where the supply is live."""
    factors, neutral = tunnel_factors(line, train), neutral_for(line, train)
    if factors.rows.values == [1.0] and neutral.rows.values == [0.0]:
        return _NONE
    ramps = factors.starts[1:, None] + np.linspace(0.0, train.length, PORTAL_STEPS + 1)
    starts = merged(ramps, neutral.starts)
    middles = (starts + np.append(starts[1:], starts[-1] + 1)) / 2
    means = np.array([factors.mean(x - train.length, x) for x in middles.tolist()])
    added = (means - 1) * train.resistance.c / train.inertia
    return np.array([starts, added, 1 - neutral.at(middles)])
