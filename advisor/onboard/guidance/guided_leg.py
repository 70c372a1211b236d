"""A leg as guidance has to drive it."""

from typing import NamedTuple

from advisor.model.regime import Regime
from advisor.model.timetable import Window
from advisor.onboard.guidance.cue import Directive
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.margins import Allowance, leg_with_margins
from advisor.predict.leg import Leg
from advisor.predict.orders import TimingPoint
from advisor.predict.route import Route
from advisor.predict.schedule import BookedLeg
from advisor.words.reasons import Cause, Reason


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
    at_end: Directive
    allowance: Allowance
    signal: float | None = None
    """The position of the nearest signal at danger, on this leg or beyond it."""
    waits: tuple[Wait, ...] = ()


def guided_leg_of(
    itinerary: Itinerary, number: int, allowance: Allowance, position: float
) -> GuidedLeg:
    """The course reaches back to a train at `position` that is short of the leg's start."""
    booked, route = itinerary.booked_legs[number], itinerary.planned_route
    start = position if position < booked.start - 1 else booked.start
    leg = leg_with_margins(route, booked, itinerary.brake_share, allowance, start)
    regime, cause = (
        (Regime.STAND, Cause.STOP) if booked.destination.stops else (Regime.NONE, Cause.END)
    )
    at_end = Directive(regime, 0.0, Reason(cause, name=booked.destination.name))
    window, due = itinerary.window(number), itinerary.due(number)
    return GuidedLeg(number, route, booked, leg, window, due, at_end, allowance)
