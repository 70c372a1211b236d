"""A scenario as the onboard advisor keeps it: its legs, their times, and the signals at danger."""

import math
from dataclasses import replace

from advisor.base.errors import InputError, suggest
from advisor.model.kinds import LONG_TRAIN, UNIT, kind_of
from advisor.model.scenario import Scenario
from advisor.model.timetable import OPEN, Window
from advisor.onboard.margins import leg_with_margins
from advisor.predict import problems
from advisor.predict.leg import Leg
from advisor.predict.long_train import obstacles
from advisor.predict.long_train.leg import LongLeg
from advisor.predict.planner import check_request
from advisor.predict.result import Problem
from advisor.predict.route import Route
from advisor.predict.schedule import USUAL_DWELL, MarchedLeg, booked_legs_of, due_times
from advisor.predict.trace import State, Trace

INSIDE_WINDOW = 5.0
"""Seconds before the end of an arrival window that the plan aims for, if it is that wide."""


class Itinerary:
    def __init__(self, scenario: Scenario, brake_share: float | None) -> None:
        check_request(scenario, 1.0 if brake_share is None else brake_share)
        self.brake_share = brake_share
        self.dangers: dict[float, float] = {}
        """By position: when each should clear, or infinity. Replaced whole at each change."""
        self._zero = 0.0
        self.book(scenario)

    def book(self, scenario: Scenario) -> None:
        """Takes a scenario before the run starts, and sets the times that come from its margin."""
        self.revise(scenario)
        runs: list[MarchedLeg] = []
        found: list[Problem] = []
        now, fastest = 0.0, _MARCHES[kind_of(scenario.train)]
        for booked in self.booked_legs:
            leg = leg_with_margins(self.route, booked, self.brake_share)
            speed = 0.0 if runs else scenario.entry_speed
            arrival, waited = runs[-1].march if runs else None, booked.leaves(now) - now
            march, obstacle = fastest(self.route, leg, State(booked.start, speed), arrival, waited)
            now += waited + march.end.time
            found += problems.stops_in_neutral(self.route, booked, leg, march, is_first=not runs)
            found += [obstacle] if obstacle else []
            runs.append(MarchedLeg(booked, leg, march))
        self.problems, self._dues = tuple(found), due_times(scenario, runs)

    def revise(self, scenario: Scenario) -> None:
        """Takes new restrictions or times for the same stops. The margin is not worked out again,
        so a new restriction makes the train late."""
        self.scenario, self.route = scenario, Route.of(scenario)
        self.booked_legs = booked_legs_of(scenario, USUAL_DWELL)

    def retimed(self, number: int, name: str, earliest: float, latest: float) -> Scenario:
        """The scenario with a new window for a call on this leg or a later one."""
        timetable = self.scenario.timetable
        ahead = timetable.calls[timetable.calls.index(self.booked_legs[number].origin) + 1 :]
        old = next((call for call in ahead if call.name == name), None)
        if old is None:
            hint = suggest(name, (call.name for call in ahead))
            raise InputError(f"there is no call '{name}' ahead. {hint}")
        if not earliest <= latest:
            raise InputError(f"the window for '{name}' ends before it starts")
        window = Window(timetable.start + earliest, timetable.start + latest)
        if window == old.arrival:
            return self.scenario
        new = replace(old, arrival=window, departure=Window(old.departure.earliest))
        calls = tuple(new if call is old else call for call in timetable.calls)
        return replace(self.scenario, timetable=replace(timetable, calls=calls))

    def note_signal(self, position: float, clears: float | None) -> bool:
        """`clears` is None for a signal that is clear. Returns whether that is news."""
        if self.dangers.get(position) == clears:
            return False
        self.dangers = {x: time for x, time in self.dangers.items() if x != position}
        if clears is not None:
            self.dangers[position] = clears
        return True

    def window(self, number: int) -> Window:
        """When an arrival is on time."""
        window = self.booked_legs[number].arrival
        if window.latest < math.inf:
            return window
        due = max(self._zero + self._dues[number], window.earliest)
        return Window(due, due)

    def due(self, number: int) -> float:
        """The time within the window that the plan aims for."""
        earliest, latest = self.window(number)
        return latest - min(INSIDE_WINDOW, (latest - earliest) / 2)

    def on_time_at(self, number: int, position: float, speed: float) -> float:
        """When a train there, at that speed, would be running to time."""
        booked = self.booked_legs[number]
        leaves = booked.leaves(self.due(number - 1)) if number else self._zero
        if position <= booked.start:
            return leaves
        leg = leg_with_margins(self.route, booked, self.brake_share)
        start = State(booked.start, 0.0 if number else self.scenario.entry_speed, leaves)
        run = leg.least_energy(start, self.due(number), booked.timing_points).trace
        planned = run.at_time(run.time_at(position))
        as_planned, as_found = (
            leg.march(State(min(position, booked.end - 0.01), v)).trace.end.time
            for v in (planned.speed, speed)
        )
        return planned.time - max(as_found - as_planned, 0.0)

    def join(self, number: int, state: State) -> None:
        """A run with no booked arrivals has only its margin, which counts from where it is
        joined."""
        if all(
            call.arrival == call.departure == OPEN for call in self.scenario.timetable.calls[1:]
        ):
            self._zero += state.time - self.on_time_at(number, state.position, state.speed)


def _long_march(
    route: Route, leg: Leg, start: State, arrival: Trace | None, waited: float
) -> tuple[Trace, Problem | None]:
    long = LongLeg(route, leg)
    run = long.march(long.state_at(start, arrival, waited))
    return run.trace, obstacles.obstacle(long, run)


def _unit_march(
    route: Route, leg: Leg, start: State, arrival: Trace | None, waited: float
) -> tuple[Trace, Problem | None]:
    march = leg.march(start).trace
    if not math.isnan(leg.envelope.runaway):
        return march, problems.runaway(route, leg)
    return march, None if march.arrives else problems.stall(route, march.end.position)


_MARCHES = {UNIT: _unit_march, LONG_TRAIN: _long_march}
"""Each gives the fastest run that the advice could give, and what makes it impossible."""
