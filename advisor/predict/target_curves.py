"""Picks a train's kind of braking curves, and says how a plan can keep under them."""

import math

import numpy as np

from advisor.predict.braking import BrakingCurve, curve_on
from advisor.predict.etcs import EtcsCurves
from advisor.predict.etcs_rates import rates_of
from advisor.predict.limits import TargetCurves, Tolerances
from advisor.predict.problems import Target
from advisor.predict.route import Route
from advisor.predict.simple_curves import SimpleCurves

SPEEDS_COMPARED = 40
MOST_MOVES, SPARE_LEAD = 8, 0.5
"""A lead grows by its shortfall and this many metres, until the gradients under it agree."""


def curves_for(
    route: Route,
    target: Target,
    top_speed: float | None = None,
    *,
    overlap: float = 0.0,
    position_error: float = 0.0,
) -> TargetCurves:
    """ETCS curves for a train with ETCS data, and simple ones for any other.

    They reach up to `top_speed`, by default that of an emergency intervention over the train's own.
    Only a stop has an `overlap`, and its release speed allows for `position_error`.
    """
    top_speed = top_speed or Tolerances.over(route.train.top_speed).emergency
    overlap = 0.0 if target.speed else overlap
    if route.train.etcs is None:
        return SimpleCurves(route, target, top_speed, overlap)
    return EtcsCurves(route, target, top_speed, overlap, position_error)


def supervised_share(route: Route, top_speed: float) -> float:
    """The least rate that supervision counts on under `top_speed`, as a share of the service
    brake's, up to 1. A plan that brakes nearly so hard must end its braking very early.
    """
    train = route.train
    if train.etcs is None:
        return 1.0
    safe, expected, *_ = rates_of(route)
    rows = (row for bands in (safe, expected) for row in zip(*bands, strict=True))
    least = min(rate for speed, rate in rows if speed < top_speed)
    return min(least / (train.brakes.service * route.rail.brake_factor), 1.0)


def plan_lead(
    route: Route,
    target: Target,
    share: float,
    top_speed: float,
    *,
    moves_target: bool = False,
    overlap: float = 0.0,
    position_error: float = 0.0,
    speed_error: float = 0.0,
) -> float:
    """The metres by which braking at `share` of the service brake must end short of a target, to
    be under its permitted curve at every speed up to `top_speed`, even straight from full power.

    With `moves_target` the braking ends at the target's position, as at a platform, and it is the
    supervised target that goes so much further on. Infinite if no lead will do.
    """
    if top_speed <= target.speed:
        return 0.0
    brake, reach = route.planned_brake(share), Tolerances.over(top_speed).emergency + speed_error
    # Closer together at low speed, where the curves bend most.
    speeds = target.speed + (top_speed - target.speed) * np.linspace(0, 1, SPEEDS_COMPARED) ** 2

    def supervised(further: float) -> TargetCurves:
        moved = target._replace(position=target.position + further)
        return curves_for(route, moved, reach, overlap=overlap, position_error=position_error)

    def planned(short: float) -> BrakingCurve:
        return curve_on(route, brake, target.position - short, target.speed, top_speed)

    lead, curves, plan = 0.0, supervised(0.0), planned(0.0)
    for _ in range(MOST_MOVES):
        excess = max(_excess(route, curves, plan, v, position_error, speed_error) for v in speeds)
        if excess <= 0:
            return lead
        if math.isinf(excess):
            return excess
        lead += excess + SPARE_LEAD
        curves, plan = (supervised(lead), plan) if moves_target else (curves, planned(lead))
    # On a descent that outweighs the brake, moving the target brings no end to the shortfall.
    return math.inf if moves_target else lead


def _excess(
    route: Route, curves: TargetCurves, plan: BrakingCurve, speed: float, error: float, low: float
) -> float:
    """The metres by which the plan is past the permitted limit at one speed."""
    train = route.train
    if math.isinf(braking := plan.braking_point(speed)):
        return -math.inf
    limit = curves.limits(speed, position_error=error, speed_error=low).permitted
    if train.etcs is None:
        return braking - limit
    # The power is off by the time that the brake starts to build up.
    powered = braking - speed * train.brakes.build_up
    effort = float(np.interp(speed, route.table_speeds, route.traction))
    pulling = curves.limits(
        speed,
        position_error=error,
        speed_error=low,
        acceleration=effort + route.coasting(powered, speed),
    )
    return max(braking - limit, powered - pulling.permitted)
