"""The legs as the two releases of format 1 planned them. The debrief needs those plans: they timed
any timetable that had no times, and the score's optimum kept the same safety margins."""

import math
from dataclasses import replace

import numpy as np

from advisor.base.steps import Steps
from advisor.base.units import KMH
from advisor.link import messages
from advisor.model.kinds import LONG_TRAIN, UNIT, kind_of
from advisor.model.line import Restriction
from advisor.model.scenario import Scenario
from advisor.model.timetable import Window
from advisor.onboard.margins import NO_ALLOWANCE, Allowance
from advisor.predict.leg import Leg
from advisor.predict.long_train.leg import LongLeg
from advisor.predict.problems import Target
from advisor.predict.route import Route
from advisor.predict.schedule import BookedLeg, MarchedLeg, booked_legs_of, due_times
from advisor.predict.target_curves import plan_lead, supervised_share
from advisor.predict.trace import State, Trace
from advisor.training.header import Edition, Header
from advisor.words.reasons import NO_REASON

POSITION_ERROR, TRUSTED_ERROR, SHORT_OF_MARK = 5.0, 300.0, 15.0
UNDER_LIMIT = 2 * KMH
REACTION, PERMITTED_LEAD, DEFAULT_DWELL = 2.0, 4.0, 30.0
LONG_START = 30.0
"""Seconds that the first release allowed a long train for releasing and notching up."""
_BRAKE_USE = {UNIT: (0.6, 0.1), LONG_TRAIN: (0.4, 0.06)}
"""The share of the brake that a plan used at most, and the m/s² it kept on a descent."""


class Format1Booking:
    def __init__(self, header: Header) -> None:
        self.is_first_release = header.edition == Edition.FIRST_RELEASE
        self._share, scenario = header.brake_share, header.scenario
        calls = scenario.timetable.calls
        if self.is_first_release:
            # That release always stood the full dwell, even where the timetable left less.
            calls = tuple(
                replace(c, dwell=DEFAULT_DWELL if c.dwell is None else c.dwell) for c in calls
            )
        self._revise(replace(scenario, timetable=replace(scenario.timetable, calls=calls)))
        self.planned_route = self.route
        """With the train as it has been learned."""
        runs: list[MarchedLeg] = []
        now = 0.0
        for booked in self.legs:
            leg, waited = self.planner(booked), booked.leaves(now) - now
            start = State(booked.start, 0.0 if runs else scenario.entry_speed)
            march = self.march(leg, start, runs[-1].march if runs else None, waited)
            now += waited + march.end.time
            runs.append(MarchedLeg(booked, leg, march))
        self.dues = due_times(self.scenario, runs)

    def window(self, number: int) -> Window:
        window = self.legs[number].arrival
        due = max(self.dues[number], window.earliest)
        return window if window.latest < math.inf else Window(due, due)

    def due(self, number: int) -> float:
        earliest, latest = self.window(number)
        return latest - min(5.0, (latest - earliest) / 2)

    def tolerance(self, error: float) -> float:
        """Metres short of a mark at which a standing train had arrived."""
        spare = uncertainty_of(error)
        return SHORT_OF_MARK + 0.01 * self.route.train.length + spare + min(5 * spare, 50.0)

    def on_time_at(self, number: int, position: float, speed: float) -> float:
        booked = self.legs[number]
        leaves = booked.leaves(self.due(number - 1)) if number else 0.0
        if position <= booked.start:
            return leaves
        leg, start = self.planner(booked), State(booked.start, 0.0, leaves)
        run = leg.least_energy(start, self.due(number), booked.timing_points).trace
        planned = run.at_time(run.time_at(position))
        as_planned, as_found = (
            leg.march(State(position, v)).trace.end.time for v in (planned.speed, speed)
        )
        return planned.time - max(as_found - as_planned, 0.0)

    def change(self, message: messages.Message) -> None:
        scenario, timetable = self.scenario, self.scenario.timetable
        posts = scenario.line.posts
        if isinstance(message, messages.NewRail):
            self._revise(replace(scenario, rail=message.rail))
        elif isinstance(message, messages.NewRestriction):
            ends = [*posts.readings(message.from_post), *posts.readings(message.to_post)]
            new = Restriction(posts.post(min(ends)), posts.post(max(ends)), message.limit)
            self._revise(replace(scenario, restrictions=(*scenario.restrictions, new)))
        elif isinstance(message, messages.NewTime) and message.earliest <= message.latest:
            old = min(timetable.calls[1:], key=lambda call: abs(call.post - message.post))
            window = Window(timetable.start + message.earliest, timetable.start + message.latest)
            call = replace(old, arrival=window, departure=Window(old.departure.earliest))
            calls = tuple(call if each is old else each for each in timetable.calls)
            if abs(old.post - message.post) <= 50:
                self._revise(replace(scenario, timetable=replace(timetable, calls=calls)))

    def planner(self, booked: BookedLeg, allowance: Allowance = NO_ALLOWANCE) -> Leg:
        route = self.planned_route
        share = self._share or _share_for(route, booked)
        starts = route.posted_limits.rows.starts
        before = POSITION_ERROR + _leads(route, share) + [allowance.at(x) for x in starts]
        clear = (x + route.train.length for x in starts[1:])
        after = 2 * POSITION_ERROR + np.array([allowance.at(x + allowance.at(x)) for x in clear])
        if self.is_first_release:
            before += REACTION * route.posted_limits.values
        limits = route.widened_limits(before, after)
        lowered = Steps(limits.starts, np.maximum(limits.values - UNDER_LIMIT, 0.8 * limits.values))
        course = route.course(booked.start, booked.end, lowered)
        end_speed = 0.0 if booked.destination.stops else None
        leg = Leg(route.dynamics(share, reaction=REACTION), course, end_speed, route.units)
        if self._share is None and not math.isnan(leg.envelope.runaway):
            return replace(leg, dynamics=route.dynamics(1.0, reaction=REACTION))
        return leg

    def march(
        self, leg: Leg, start: State, arrival: Trace | None = None, waited: float = 0.0
    ) -> Trace:
        if not kind_of(self.route.train).has_levers:
            return leg.march(start).trace
        if self.is_first_release:
            return leg.march(start._replace(time=start.time + LONG_START * (not start.speed))).trace
        long = LongLeg(self.route, leg)
        return long.march(long.state_at(start, arrival, waited)).trace

    def _revise(self, scenario: Scenario) -> None:
        self.scenario, self.route = scenario, Route.of(scenario)
        self.legs = booked_legs_of(scenario, DEFAULT_DWELL)


def uncertainty_of(error: float) -> float:
    """The part of a position's error beyond that which every plan allowed for."""
    return max(min(error, TRUSTED_ERROR) - POSITION_ERROR, 0.0)


def _share_for(route: Route, booked: BookedLeg) -> float:
    posted, train = route.posted_limits, route.train
    top = posted.values[posted.index_at(booked.start) : posted.index_at(booked.end) + 1].max()
    usual = min(0.6, 0.85 * supervised_share(route, top))
    if train.brakes.regulated:
        return usual
    most, least = _BRAKE_USE[kind_of(train)]
    share = min(most, usual)
    needed = route.course(booked.start, booked.end).steepest_descent() + least
    return min(max(needed / (train.brakes.service * route.rail.brake_factor), share), 1.0)


def _leads(route: Route, share: float) -> np.ndarray:
    """For each limit, the metres short of it at which the plan's braking ended."""
    (starts, limits), brakes = route.posted_limits.rows, route.train.brakes
    if route.train.etcs is None:
        rate, seconds = brakes.service * route.rail.brake_factor, PERMITTED_LEAD + brakes.build_up
        share, speeds = min(share, 0.8), np.array(limits)
        gap = np.maximum(seconds * rate * share / (1 - share) - speeds, 0.0)
        return np.asarray(speeds * seconds + gap**2 * (1 / share - 1) / (2 * rate))
    leads = np.zeros(len(starts))
    for n in np.flatnonzero(np.diff(limits) < 0) + 1:
        target, top = Target(starts[n], limits[n], NO_REASON), max(limits[: n + 1])
        leads[n] = plan_lead(
            route, target, share, top, position_error=POSITION_ERROR, speed_error=2 * KMH
        )
    return np.minimum(leads, route.line.length)
