"""A run with the cab's own times written into its timetable, so that a plan can keep them."""

from dataclasses import replace

from advisor.model.scenario import Scenario
from advisor.model.timetable import Window
from advisor.onboard.journey.itinerary import Itinerary


def with_cab_times(scenario: Scenario) -> Scenario:
    """A run that the advice cannot make is left as it is, for the plan to say why."""
    itinerary, timetable = Itinerary(scenario, None), scenario.timetable
    if itinerary.problems:
        return scenario
    legs, timed = itinerary.booked_legs, {}
    for number, booked in enumerate(legs):
        due = itinerary.due(number)
        call = replace(booked.destination, arrival=Window(*[timetable.start + due] * 2))
        if number + 1 < len(legs):
            leaves = legs[number + 1].leaves(due)
            dwell = min(legs[number + 1].dwell, leaves - due)
            call = replace(call, departure=Window(timetable.start + leaves), dwell=dwell)
        timed[booked.destination] = call
    calls = tuple(timed.get(call, call) for call in timetable.calls)
    return replace(scenario, timetable=replace(timetable, calls=calls))
