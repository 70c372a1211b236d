"""A leg as guidance has to drive it."""

from typing import NamedTuple

from advisor.model.reasons import Cause, Reason
from advisor.model.regime import Regime
from advisor.model.timetable import Window
from advisor.onboard.guidance.cue import Directive
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.margins import Allowance, leg_with_margins
from advisor.predict.leg import Leg
from advisor.predict.orders import Gate
from advisor.predict.route import Route
from advisor.predict.schedule import Stage


class Wait(NamedTuple):
    """A timing point that a signal sets."""

    gate: Gate
    reason: Reason


class Task(NamedTuple):
    number: int
    route: Route
    stage: Stage
    leg: Leg
    window: Window
    due: float
    """The time within the window that the plan aims for."""
    at_end: Directive
    allowance: Allowance
    signal: float | None = None
    """The position of the nearest signal at danger, on this leg or beyond it."""
    waits: tuple[Wait, ...] = ()


def task_of(itinerary: Itinerary, number: int, allowance: Allowance, position: float) -> Task:
    """The course reaches back to a train at `position` that is short of the leg's start."""
    stage, route = itinerary.stages[number], itinerary.planned_route
    start = position if position < stage.start - 1 else stage.start
    leg = leg_with_margins(route, stage, itinerary.brake_share, allowance, start)
    regime, cause = (
        (Regime.STAND, Cause.STOP) if stage.destination.stops else (Regime.NONE, Cause.END)
    )
    at_end = Directive(regime, 0.0, Reason(cause, name=stage.destination.name))
    window, due = itinerary.window(number), itinerary.due(number)
    return Task(number, route, stage, leg, window, due, at_end, allowance)
