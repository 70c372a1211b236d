"""The reserves that a plan keeps when a person is to drive it."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from advisor.base.steps import Steps
from advisor.base.units import GRAVITY, KMH, Floats
from advisor.model.kinds import LONG_TRAIN, UNIT, kind_of
from advisor.model.signalling import STANDOFF
from advisor.onboard.thresholds import OVERLAP, POSITION_ERROR, TRUSTED_ERROR
from advisor.predict.leg import Leg
from advisor.predict.long_train.air_state import room_to_draw_up
from advisor.predict.problems import Target
from advisor.predict.route import Route
from advisor.predict.schedule import BookedLeg
from advisor.predict.simple_curves import PERMITTED_LEAD
from advisor.predict.target_curves import plan_lead, supervised_share
from advisor.words.reasons import NO_REASON

UNDER_LIMIT = 2 * KMH
"""The plan runs this far under every limit."""
CLEARANCE = 1.0
"""Metres past the place where supervision lets a limit go, at which the plan does."""
REACTION = 2.0
"""Seconds by which BRAKE is called ahead of the point where the handle must move."""
BRAKE_SHARE = {UNIT: 0.6, LONG_TRAIN: 0.4}
"""Of the service brake, unless a descent needs more. A long train's can only be applied further."""
GENTLE_SHARE = 0.53
"""Of the service brake, for a leg on which the electric brake then does enough more of the work."""
FIRMEST_SHARE = 0.7
"""Of a service brake that has been found weaker than booked."""
LEAST_DECELERATION = {UNIT: 0.1, LONG_TRAIN: 0.06}
"""In m/s², that the planned share of the brake must leave on the steepest descent."""
SPARE_SHARE, SPARE_TIME = 0.85, 3.0
"""Where a descent takes more of a unit's brake than the first, these seconds are its reserve."""
STOPPING_TOLERANCE = 12.0
"""Metres by which a driver may pass his mark at a signal and still be under its permitted curve."""
ETCS_SHARE = 0.85
"""Of the rate that ETCS counts on. Any more, and the braking would have to end very early."""
ETCS_SPEED_ERROR = 2 * KMH
"""What a plan expects ETCS to add to the speed, for the odometer's error."""


class Allowance(NamedTuple):
    """What a plan allows for: a position error beyond the least, and the driver's reaction."""

    metres: float = 0.0
    drift: float = 0.0
    """The share of the distance from `origin` by which it grows."""
    origin: float = 0.0
    reaction: float = REACTION
    speed_error: float = ETCS_SPEED_ERROR
    """What ETCS will add to the speed ahead of a limit."""

    def at(self, position: float) -> float:
        metres = self.metres + self.drift * max(position - self.origin, 0.0)
        return min(metres, TRUSTED_ERROR - POSITION_ERROR)


NO_ALLOWANCE = Allowance()


def leg_with_margins(
    route: Route,
    booked: BookedLeg,
    brake_share: float | None,
    allowance: Allowance = NO_ALLOWANCE,
    start: float | None = None,
) -> Leg:
    """The leg as the plan may use it: under the limits and inside the permitted curves."""
    share, posted = _planned_share(route, booked, brake_share), route.posted_limits
    before = POSITION_ERROR + _leads(route, share, allowance.speed_error)
    after = np.full(len(before) - 1, POSITION_ERROR + CLEARANCE)
    if allowance.metres or allowance.drift:
        before += [allowance.at(x) for x in posted.rows.starts]
        clear = (x + route.train.length for x in posted.rows.starts[1:])
        after += [allowance.at(x + allowance.at(x)) for x in clear]
    limits = route.widened_limits(before, after)
    lowered = Steps(limits.starts, np.maximum(limits.values - UNDER_LIMIT, 0.8 * limits.values))
    course = route.course(booked.start if start is None else start, booked.end, lowered)
    end_speed = 0.0 if booked.destination.stops else None

    def leg_at(share: float) -> Leg:
        is_stretched = brake_share is None and share > SPARE_SHARE and kind_of(route.train) is UNIT
        reaction = allowance.reaction + SPARE_TIME * is_stretched
        return Leg(route.dynamics(share, reaction=reaction), course, end_speed, route.units)

    leg = leg_at(share)
    return leg_at(1.0) if brake_share is None and not math.isnan(leg.envelope.runaway) else leg


def platform_overlap(route: Route, booked: BookedLeg) -> float:
    """Metres from a stop's mark to the point that the train must never pass."""
    share = _share_for(route, booked)
    lead = _lead_to_stop(route_at_stop(route, booked), booked.end, share, True)
    return OVERLAP + max(lead, room_to_draw_up(route, booked.end))


def route_at_stop(route: Route, booked: BookedLeg) -> Route:
    """The route whose curves supervise a stop. On a descent where ETCS counts on no braking, its
    curves would keep the train from its platform, so the simple ones stand in."""
    if route.train.etcs is None:
        return route
    if _lead_to_stop(route, booked.end, _share_for(route, booked), True) < route.line.length:
        return route
    return replace(route, train=replace(route.train, etcs=None))


def _planned_share(route: Route, booked: BookedLeg, chosen: float | None) -> float:
    """A share that the user chose is lowered until the stop is made inside its permitted curve."""
    usual = _share_for(route, booked)
    if chosen is None or chosen <= usual or not booked.destination.stops:
        return chosen or usual
    room = platform_overlap(route, booked) - STOPPING_TOLERANCE
    shares = np.linspace(chosen, usual, 8, endpoint=False).tolist()
    return next((x for x in shares if _lead_to_stop(route, booked.end, x, True) <= room), usual)


def signal_standoff(route: Route, position: float, share: float) -> float:
    """Metres short of a signal at danger that the plan stops."""
    standoff = max(_lead_to_stop(route, position, share) + STOPPING_TOLERANCE, STANDOFF)
    if route.train.etcs:
        return standoff
    return max(min(standoff, 1.5 * STANDOFF), room_to_draw_up(route, position))


@lru_cache(maxsize=8)
def _leads(route: Route, share: float, speed_error: float) -> Floats:
    """For each posted limit, how far short of it the plan's braking must end."""
    starts, limits = route.posted_limits.rows
    if route.train.etcs is None:
        leads = _simple_lead(route, share, route.posted_limits.values)
        # The plan is down to the limit a little before its braking ends, under the limit.
        spare = route.posted_limits.values * UNDER_LIMIT / 2 / _service_rate(route) / share
        spare *= kind_of(route.train) is UNIT and share <= BRAKE_SHARE[UNIT]
        return np.maximum(leads - np.minimum(spare, leads / 3), _steep_leads(route, share))
    leads = np.zeros(len(starts))
    for index in range(1, len(starts)):
        if limits[index] < limits[index - 1]:
            target = Target(starts[index], limits[index], NO_REASON)
            leads[index] = _etcs_lead(route, target, share, False, speed_error)
    return leads


@lru_cache(maxsize=64)
def _lead_to_stop(route: Route, position: float, share: float, moves_target: bool = False) -> float:
    if route.train.etcs is None:
        return float(_simple_lead(route, share, np.zeros(1))[0])
    return _etcs_lead(
        route, Target(position, 0.0, NO_REASON), share, moves_target, ETCS_SPEED_ERROR
    )


def _etcs_lead(
    route: Route, target: Target, share: float, moves_target: bool, speed_error: float
) -> float:
    top = max(route.posted_limits.rows.values[: route.posted_limits.index_at(target.position) + 1])
    lead = plan_lead(
        route,
        target,
        share,
        top,
        moves_target=moves_target,
        position_error=POSITION_ERROR,
        speed_error=speed_error,
    )
    return min(lead, route.line.length)


def _simple_lead(route: Route, share: float, target_speeds: Floats) -> Floats:
    """How far short of a target a curve at `share` must end to stay inside the permitted curve.

    The permitted curve is steeper but starts a fixed time early, so the two come closest at the
    speed where that time equals the difference in their braking times.
    """
    rate, seconds = _service_rate(route), PERMITTED_LEAD + route.train.brakes.trimming_delay
    share = min(share, 0.8)
    closest = seconds * rate * share / (1 - share)
    gap = np.maximum(closest - target_speeds, 0.0)
    lead: Floats = target_speeds * seconds + gap**2 * (1 / share - 1) / (2 * rate)
    return lead


def _steep_leads(route: Route, share: float) -> Floats:
    """A unit that brakes harder than usual has so little in hand that a climb, which helps both
    curves alike, can bring the plan's past the permitted one."""
    train, limits = route.train, route.posted_limits.values
    if kind_of(train) is not UNIT or share <= BRAKE_SHARE[UNIT]:
        return np.zeros(len(limits))
    rate, seconds = _service_rate(route), PERMITTED_LEAD + train.brakes.build_up
    climb = GRAVITY * max(float(route.line.grade.values.max()), 0.0) * (not train.brakes.regulated)
    slower = max(1 / (share * rate + climb) - 1 / (rate + climb), 1e-6)
    closest = np.maximum(np.minimum(seconds / slower, min(limits.max(), train.top_speed)), limits)
    leads: Floats = closest * seconds - (closest**2 - limits**2) * slower / 2
    return leads


def _service_rate(route: Route) -> float:
    return route.train.brakes.service * route.rail.brake_factor


def _share_for(route: Route, booked: BookedLeg) -> float:
    posted = route.posted_limits
    top = posted.values[posted.index_at(booked.start) : posted.index_at(booked.end) + 1].max()
    usual = min(BRAKE_SHARE[kind_of(route.train)], ETCS_SHARE * supervised_share(route, top))
    return min(max(_share_for_descents(route, booked), usual), 1.0)


def _share_for_descents(route: Route, booked: BookedLeg) -> float:
    if route.train.brakes.regulated:
        return 0.0
    pull = route.course(booked.start, booked.end).steepest_descent()
    return (pull + LEAST_DECELERATION[kind_of(route.train)]) / _service_rate(route)


def share_of_a_weak_brake(route: Route, booked: BookedLeg, strength: float) -> float | None:
    """The share that keeps the rate for which the timetable was made, as far as leaves a reserve.
    None for the usual one."""
    usual = _share_for(route, booked) if strength < 1 else 1.0
    return min(usual / strength, FIRMEST_SHARE) if usual <= BRAKE_SHARE[UNIT] else None


def may_brake_gently(route: Route, booked: BookedLeg) -> bool:
    return _share_for_descents(route, booked) <= GENTLE_SHARE < _share_for(route, booked)
