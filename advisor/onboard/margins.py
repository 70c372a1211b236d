"""The reserves that a plan keeps when a person is to drive it."""

import math

import numpy as np

from advisor.model.steps import Steps
from advisor.model.units import KMH, Floats
from advisor.predict.leg import Leg
from advisor.predict.route import Route
from advisor.predict.schedule import Stage

POSITION_ERROR = 5.0
"""Metres that a reported position may be off, either way."""
UNDER_LIMIT = 2 * KMH
"""The plan runs this far under every limit. Advice names the limit itself."""
REACTION = 2.0
"""Seconds by which BRAKE is called ahead of the point where the handle must move."""
BRAKE_SHARE = 0.6
"""Of the service brake, unless a descent needs more."""
LEAST_DECELERATION = 0.1
"""In m/s², that the planned share of the brake must leave on the steepest descent."""
LONG_SHARE, LONG_DECELERATION = 0.4, 0.06
"""The same for a long train, whose brake can only be applied further."""
LONG_RELEASE, LONG_NOTCHING = 10.0, 20.0
"""Seconds that it loses at a start: before it moves, and by stepping up gently."""
PERMITTED_LEAD = 4.0
"""Seconds by which the permitted curve comes before the intervention curve."""


def leg_with_margins(route: Route, stage: Stage, brake_share: float | None) -> Leg:
    """The stage as the plan may use it: under the limits and inside the permitted curves."""
    share = brake_share or _share_for(route, stage)
    posted = route.posted_limits
    before = POSITION_ERROR + posted.values * REACTION + permitted_lead(route, share, posted.values)
    limits = route.widened_limits(before, 2 * POSITION_ERROR)
    lowered = Steps(limits.starts, np.maximum(limits.values - UNDER_LIMIT, 0.8 * limits.values))
    course = route.course(stage.start, stage.end, lowered)
    end_speed = 0.0 if stage.destination.stops else None
    leg = Leg(route.dynamics(share, reaction=REACTION), course, end_speed)
    if brake_share is None and not math.isnan(leg.corridor.runaway):
        return Leg(route.dynamics(1.0, reaction=REACTION), course, end_speed)
    return leg


def permitted_lead(route: Route, share: float, target_speeds: Floats) -> Floats:
    """How far short of a target a curve at `share` must end to stay inside the permitted curve.

    The permitted curve is steeper but starts a fixed time early, so the two come closest at the
    speed where that time equals the difference in their braking times.
    """
    rate, seconds = _service_rate(route), PERMITTED_LEAD + route.train.brakes.build_up
    share = min(share, 0.8)
    closest = seconds * rate * share / (1 - share)
    gap = np.maximum(closest - target_speeds, 0.0)
    lead: Floats = target_speeds * seconds + gap**2 * (1 / share - 1) / (2 * rate)
    return lead


def _service_rate(route: Route) -> float:
    return route.train.brakes.service * route.rail.brake_factor


def _share_for(route: Route, stage: Stage) -> float:
    if route.train.brakes.regulated:
        return BRAKE_SHARE
    pull = route.course(stage.start, stage.end).steepest_descent()
    is_long = route.train.couplers is not None
    share, least = (LONG_SHARE, LONG_DECELERATION) if is_long else (BRAKE_SHARE, LEAST_DECELERATION)
    return min(max((pull + least) / _service_rate(route), share), 1.0)
