"""Service and emergency braking: the curve to a target, and the run from a state."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from advisor.base.errors import InputError
from advisor.base.lookup import Graph
from advisor.base.units import KMH, Floats
from advisor.kernels import braking, gradual_braking
from advisor.kernels.course import Course
from advisor.kernels.dynamics import Dynamics
from advisor.model.line import Line, straight_line
from advisor.model.rail import DRY, Rail
from advisor.model.train import Train
from advisor.predict.route import TABLE_REACH, Route

LONGEST_BRAKING = 100e3
"""Metres. A brake that needs more is taken not to stop the train."""


@dataclass(frozen=True, eq=False)
class BrakingCurve:
    """The highest speed, by position, from which the brake meets a target, build-up included.

    Positions rise to the target's. The speeds are 0 wherever even a standing train would run away.
    """

    positions: Floats
    speeds: Floats

    def speed_at(self, position: float) -> float:
        """The curve's first speed before its start, and the target's beyond its end."""
        return math.sqrt(self._squares.at(position))

    def braking_point(self, speed: float) -> float:
        """Where a train that holds this speed must brake; minus infinity if before the curve."""
        if speed > self.speeds[0]:
            return -math.inf
        (below,) = np.nonzero(self.speeds < speed)
        if not len(below):
            return float(self.positions[-1])
        pair = [below[0], below[0] - 1]
        return float(np.interp(speed**2, self.speeds[pair] ** 2, self.positions[pair]))

    @cached_property
    def _squares(self) -> Graph:
        return Graph(self.positions.tolist(), (self.speeds**2).tolist())


class Braking(NamedTuple):
    """Where braking from a state ends, at what speed, and after how many seconds."""

    position: float
    speed: float
    time: float


def braking_curve(
    line: Line,
    train: Train,
    position: float,
    speed: float = 0.0,
    *,
    emergency: bool = False,
    rail: Rail = DRY,
) -> BrakingCurve:
    """The curve to `speed` at `position`, back to the train's top speed or the line's start."""
    if not 0 < position <= line.length:
        raise InputError(f"the target, at {position:g} m, is not on the line of {line.length:g} m")
    if not 0 <= speed < math.inf:
        raise InputError(f"the target speed must be 0 or more, not {speed:g}")
    route = Route(line, train, rail=rail)
    course = route.course(max(position - LONGEST_BRAKING, 0.0), position)
    return curve_to(route.dynamics(emergency=emergency), course, position, speed, train.top_speed)


def curve_to(
    dynamics: Dynamics, course: Course, position: float, speed: float, top_speed: float
) -> BrakingCurve:
    trace = gradual_braking.curve if dynamics.lag or dynamics.rise else braking.curve
    return BrakingCurve(*trace(dynamics, course, position, speed, top_speed))


def curve_on(
    route: Route, dynamics: Dynamics, position: float, speed: float, top_speed: float
) -> BrakingCurve:
    """As `curve_to`, over as much of the line as it takes to reach `top_speed`."""
    reach = top_speed * (top_speed / dynamics.rate + 2 * dynamics.build_up) + 100
    while True:
        course = route.course(position - reach, position)
        curve = curve_to(dynamics, course, position, speed, top_speed)
        if curve.speeds[0] >= top_speed or reach >= LONGEST_BRAKING:
            return curve
        reach = min(4 * reach, LONGEST_BRAKING)


def brake_from(
    dynamics: Dynamics,
    course: Course,
    position: float,
    speed: float,
    *,
    to_speed: float = 0.0,
    until: float = math.inf,
) -> Braking:
    """Applies the whole brake, and runs until the speed is `to_speed` or the position `until`."""
    if speed <= to_speed or position >= until:
        return Braking(position, speed, 0.0)
    until = min(until, position + LONGEST_BRAKING)
    run_out = gradual_braking.run_out if dynamics.lag or dynamics.rise else braking.run_out
    return Braking(*run_out(dynamics, course, position, speed, to_speed, until))


def brake_on_gradient(
    train: Train, speed: float, to_speed: float, gradient: float, *, emergency: bool, rail: Rail
) -> Braking | None:
    """Braking from position 0 on straight track. None if the brake cannot slow the train."""
    if speed > TABLE_REACH * train.top_speed:
        raise InputError(
            f"{speed / KMH:g} km/h is far above the top speed of {train.name}, "
            f"{train.top_speed / KMH:g} km/h"
        )
    route = Route(straight_line(LONGEST_BRAKING, gradient, speed), train, rail=rail)
    dynamics = route.dynamics(emergency=emergency)
    course = route.course(0.0, LONGEST_BRAKING)
    result = brake_from(dynamics, course, 0.0, speed, to_speed=to_speed)
    return result if result.speed <= to_speed + 1e-6 else None
