"""A run with the cab's own times written into its timetable, so that a plan can keep them."""

import math
from dataclasses import replace

from advisor.model.scenario import Scenario
from advisor.model.timetable import OPEN, Window
from advisor.onboard.journey.itinerary import Itinerary


def with_cab_times(scenario: Scenario) -> Scenario:
    """A run that the advice cannot make is left as it is, for the plan to say why."""
    itinerary, timetable = Itinerary(scenario, None), scenario.timetable
    if itinerary.problems:
        return scenario
    legs, timed = itinerary.booked_legs, {}
    for number, booked in enumerate(legs):
        call = booked.destination
        if math.isinf(booked.arrival.latest):
            call = replace(call, arrival=Window(*[timetable.start + itinerary.due(number)] * 2))
        if number + 1 < len(legs) and call.departure == OPEN:
            call = replace(call, dwell=legs[number + 1].dwell)
        timed[booked.destination] = call
    calls = tuple(timed.get(call, call) for call in timetable.calls)
    return replace(scenario, timetable=replace(timetable, calls=calls))
