"""A leg as guidance has to drive it."""

from typing import NamedTuple

from advisor.model.regime import Regime
from advisor.model.timetable import Window
from advisor.onboard.advice import Instruction
from advisor.onboard.guidance.calm import TIME_TO_ACT
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.margins import Allowance, leg_with_margins
from advisor.onboard.thresholds import GENTLE_STOP
from advisor.predict.leg import Leg
from advisor.predict.orders import TimingPoint
from advisor.predict.result import Phase
from advisor.predict.route import Route
from advisor.predict.schedule import BookedLeg
from advisor.words.reasons import Cause, Reason

UNPLANNED_DELAY = 2.0
"""Seconds that the spare brake must make up for first: a slow hand, and the wait for a report."""


class Wait(NamedTuple):
    """A timing point that a signal sets."""

    point: TimingPoint
    reason: Reason


class GuidedLeg(NamedTuple):
    number: int
    route: Route
    booked: BookedLeg
    leg: Leg
    window: Window
    due: float
    """The time within the window that the plan aims for."""
    destination: Reason
    """Why the leg ends where it does."""
    allowance: Allowance
    signal: float | None = None
    """The position of the nearest signal at danger, on this leg or beyond it."""
    waits: tuple[Wait, ...] = ()

    @property
    def at_end(self) -> Instruction:
        regime = Regime.STAND if self.booked.destination.stops else Regime.NONE
        return Instruction.of(regime, 0.0, self.destination)


def guided_leg_of(
    itinerary: Itinerary,
    route: Route,
    number: int,
    allowance: Allowance,
    position: float,
    brake_share: float | None,
) -> GuidedLeg:
    """The course reaches back to a train at `position` that is short of the leg's start."""
    booked = itinerary.booked_legs[number]
    start = position if position < booked.start - 1 else booked.start
    leg = leg_with_margins(route, booked, brake_share, allowance, start)
    cause = Cause.STOP if booked.destination.stops else Cause.END
    destination = Reason(cause, name=booked.destination.name)
    window, due = itinerary.window(number), itinerary.due(number)
    return GuidedLeg(number, route, booked, leg, window, due, destination, allowance)


def braking_lead(guided: GuidedLeg, before: Phase, braking: Phase) -> float:
    """Seconds by which braking is called ahead of the plan. A plan allows for the driver's reaction
    as if he coasted through it, but his power is still on. At speed, the spare brake makes up for
    that. At a crawl, it cannot. On a descent, any further delay adds to the speed as well."""
    speed, reaction, route = braking.start_speed, guided.allowance.reaction, guided.route
    if not (speed and before.duration):
        return 0.0
    coasting = route.coasting(braking.start, speed)
    slope = 0.0 if route.train.brakes.regulated else coasting
    whole = route.train.brakes.service * route.rail.brake_factor
    planned = max(guided.leg.dynamics.share * whole - slope, GENTLE_STOP)
    if before.regime is not Regime.COAST:
        gained = reaction * ((before.end_speed - before.start_speed) / before.duration - coasting)
    elif coasting > 0 or before.duration > TIME_TO_ACT:
        # The plan's reserves cover a second of lead, so only a steep descent needs more.
        return max(UNPLANNED_DELAY * coasting / planned - 1.0, 0.0)
    else:
        # It is too short to be shown, so he holds his speed through that as well.
        gained = -coasting * (reaction + before.duration)
    spare = (speed**2 - braking.end_speed**2) / 2 * (1 / planned - 1 / max(whole - slope, planned))
    spare = max(spare - UNPLANNED_DELAY * speed, 0.0)
    return max(gained * (reaction / 2 + speed / planned) - spare, 0.0) / speed
