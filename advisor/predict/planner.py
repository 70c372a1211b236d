"""Plans a whole scenario, leg by leg."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from advisor.base.errors import InputError
from advisor.base.steps import Steps
from advisor.base.units import KMH
from advisor.kernels.program import FLAT_OUT
from advisor.model.kinds import LONG_TRAIN, UNIT, kind_of
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.predict import problems
from advisor.predict.leg import Leg
from advisor.predict.long_train import obstacles
from advisor.predict.long_train.leg import OVER, LongLeg
from advisor.predict.long_train.reading import read
from advisor.predict.long_train.timing import Timing
from advisor.predict.orders import Solution
from advisor.predict.phases import phases_of
from advisor.predict.reasons import reasons_for, worded
from advisor.predict.refinement import DRIVABLE, IDEAL, Style
from advisor.predict.result import Phase, Plan, Problem, Profile
from advisor.predict.route import TABLE_REACH, Route
from advisor.predict.schedule import BookedLeg, MarchedLeg, booked_legs_of, due_times
from advisor.predict.trace import State, Trace
from advisor.words.reasons import Cause, Reason

LONG_TOLERANCE = 30.0
"""Seconds by which a long train's plan may miss a time that it could keep, since its levers cannot
be timed finely."""


def plan(
    scenario: Scenario,
    *,
    ideal: bool = False,
    brake_share: float = 1.0,
    start_position: float | None = None,
    start_speed: float | None = None,
    end_speed: float = 0.0,
) -> Plan:
    """The least-energy run that keeps the scenario's times, or the best that can be done.

    The default is drivable: few phases, and holds on steps of 5 km/h. `ideal` gives the optimum.
    For a long train, drivable is what its levers can do.
    A `start_position` starts the run there, on the margin or running time and not the timetable.
    """
    if start_position is not None:
        scenario = scenario.starting_at(start_position)
    start_speed = scenario.entry_speed if start_speed is None else start_speed
    check_request(scenario, brake_share, start_speed, end_speed)
    route = Route.of(scenario)
    draft = _Draft(route)
    runs = _feasible_runs(scenario, draft, brake_share, start_speed, end_speed)
    # The optimum is always of one mass, and so is a run that starts too fast or cannot be held.
    is_one_mass = ideal or end_speed or any(each.kind != "stall" for each in draft.problems)
    kind = UNIT if is_one_mass else kind_of(scenario.train)
    draft = _DRAFTS[kind](route, IDEAL if ideal else DRIVABLE, problems=draft.problems)
    runs = draft.as_driven(runs, start_speed)
    if draft.problems and draft.problems[-1].kind in ("stall", "runaway"):
        scenario = replace(scenario, running_time=None)
    now = 0.0
    for run, due in zip(runs, due_times(scenario, runs), strict=True):
        booked = run.booked
        start = State(booked.start, 0.0 if draft.phases else start_speed, booked.leaves(now))
        now = draft.add_planned(run, start, due)
    least = sum(run.booked.dwell + run.march.end.time for run in runs)
    return draft.finish(State(scenario.position(scenario.timetable.calls[0]), start_speed), least)


def march(scenario: Scenario) -> Plan:
    """The type march, which keeps the dwells and the times to leave, and no others."""
    route = Route.of(scenario)
    draft, speed, now = _Draft(route), scenario.entry_speed, 0.0
    runs = _feasible_runs(scenario, draft, 1.0, speed, 0.0)
    for run in runs:
        trace = run.march.delayed(run.booked.leaves(now))
        draft.add(run, Solution(FLAT_OUT, trace), None)
        now = trace.end.time
    return draft.finish(State(scenario.position(scenario.timetable.calls[0]), speed), now)


def check_request(
    scenario: Scenario, brake_share: float, start_speed: float = 0.0, end_speed: float = 0.0
) -> None:
    if not 0.05 <= brake_share <= 1:
        raise InputError(f"the brake share must be from 0.05 to 1, not {brake_share:g}")
    if not 0 <= scenario.margin < math.inf:
        raise InputError(f"the margin must be 0 or more, not {scenario.margin:.0%}")
    if scenario.running_time is not None and not 0 < scenario.running_time < math.inf:
        raise InputError(f"the running time must be above 0 s, not {scenario.running_time:g}")
    train = scenario.train
    for name, speed in (("start", start_speed), ("end", end_speed)):
        if not 0 <= speed <= TABLE_REACH * train.top_speed:
            raise InputError(
                f"a {name} speed of {speed / KMH:g} km/h is out of range: {train.name} runs at "
                f"0 to {train.top_speed / KMH:g} km/h"
            )


def destination_reason(booked: BookedLeg, end_speed: float | None) -> Reason:
    cause = Cause.END_SPEED if end_speed else Cause.STOP
    return Reason(cause, speed=end_speed or 0.0, name=booked.destination.name)


def standing_reason(route: Route, booked: BookedLeg) -> Reason:
    """Why the train stands before this leg."""
    cause = Cause.CHANGE_ENDS if route.line.reverses_at(booked.start) else Cause.STOP
    return Reason(cause, name=booked.origin.name)


@dataclass
class _Draft:
    """A plan as it is put together, for a train that moves as one mass."""

    route: Route
    style: Style = DRIVABLE
    phases: list[Phase] = field(default_factory=list)
    profiles: list[Profile] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, run: MarchedLeg, solution: Solution, due: float | None) -> None:
        booked, leg, trace, route = run.booked, run.leg, solution.trace, self.route
        name = booked.destination.name
        self._stand(booked, trace.start_time)
        phases = phases_of(trace, route.train.brakes.build_up)
        reasons = reasons_for(phases, route, destination_reason(booked, leg.end_speed), booked.end)
        self.phases += worded(phases, reasons)
        self.profiles.append(trace.profile(route.train.inertia))
        if due is None or not trace.arrives:
            return
        self.problems += problems.too_slow(leg, trace)
        self.problems += problems.off_time(route, booked, trace, due)
        if solution.is_fallback:
            self.notes.append(f"No least-energy plan was found to {name}: it holds one speed.")
        if (early := due - trace.end.time) > 1:
            self.notes.append(f"The train cannot run slower to {name}: it is {early:.0f} s early.")

    def as_driven(self, runs: list[MarchedLeg], start_speed: float) -> list[MarchedLeg]:
        """The legs as this kind of train can drive them."""
        return runs

    def add_planned(self, run: MarchedLeg, start: State, due: float) -> float:
        """Adds the leg's least-energy run, and returns when it ends."""
        fastest = Solution(FLAT_OUT, run.march.delayed(start.time))
        solution = run.leg.least_energy(start, due, run.booked.timing_points, self.style, fastest)
        self.add(run, solution, due)
        return solution.trace.end.time

    def _stand(self, booked: BookedLeg, leaves: float) -> None:
        if self.phases and leaves > (arrived := self.phases[-1].end_time):
            place, reason = booked.start, str(standing_reason(self.route, booked))
            self.phases.append(Phase(Regime.STAND, place, place, arrived, leaves, 0.0, 0.0, reason))

    def finish(self, start: State, min_time: float) -> Plan:
        return Plan(
            tuple(self.phases),
            _joined(self.profiles, start).drawing(self.route.train.auxiliary_power),
            min_time,
            tuple(sorted(self.problems, key=lambda problem: problem.position)),
            tuple(self.notes),
        )


class _LeverDraft(_Draft):
    """For a long train, as its levers can drive it."""

    arrival: Trace | None = None
    """The last leg."""

    def as_driven(self, runs: list[MarchedLeg], start_speed: float) -> list[MarchedLeg]:
        driven: list[MarchedLeg] = []
        now = 0.0
        route = self.route
        # Levers cannot hold a speed exactly, so they aim under each limit by their worst error.
        posted = route.limits
        limits = Steps(posted.starts, np.maximum(posted.values - OVER, posted.values / 2))
        for booked, whole, _ in runs:
            course = route.course(booked.start, booked.end, limits)
            leg = Leg(whole.dynamics, course, whole.end_speed, route.units)
            long = LongLeg(route, leg)
            start = State(booked.start, 0.0 if driven else start_speed)
            arrival, waited = driven[-1].march if driven else None, booked.leaves(now) - now
            fastest = long.march(long.state_at(start, arrival, waited))
            now += waited + fastest.trace.end.time
            obstacle = obstacles.obstacle(long, fastest)
            if not obstacle or obstacle.kind == "stall":
                driven.append(MarchedLeg(booked, leg, fastest.trace))
            if obstacle:
                self.problems = [obstacle]
                break
        return driven

    def add_planned(self, run: MarchedLeg, start: State, due: float) -> float:
        booked, leg, long = run.booked, run.leg, LongLeg(self.route, run.leg)
        waited = start.time - self.arrival.end.time if self.arrival else 0.0
        state = long.state_at(start, self.arrival, waited)
        made = long.march(state)
        self.notes += obstacles.slow_notes(long, made)
        has_time = made.is_safe and made.trace.end.time <= due
        if has_time:
            guide = partial(leg.least_energy, start)
            made = Timing(long, state, due, booked.timing_points).best(guide, made)
        self._stand(booked, start.time)
        phases, _, reasons = read(long, made, destination_reason(booked, leg.end_speed))
        self.phases += worded(phases, reasons)
        self.profiles.append(made.trace.profile(self.route.train.inertia))
        self.notes += obstacles.stand_notes(long, made)
        if made.trace.arrives:
            allowed = [LONG_TOLERANCE] if has_time else []
            self.problems += problems.off_time(self.route, booked, made.trace, due, *allowed)
        self.arrival = made.trace
        return made.trace.end.time


_DRAFTS = {UNIT: _Draft, LONG_TRAIN: _LeverDraft}


def _feasible_runs(
    scenario: Scenario, draft: _Draft, brake_share: float, start_speed: float, end_speed: float
) -> list[MarchedLeg]:
    """The legs up to the first stall or runaway, which is added to the draft's problems."""
    route = draft.route
    runs: list[MarchedLeg] = []
    dynamics, booked_legs = route.dynamics(brake_share), booked_legs_of(scenario, default_dwell=0.0)
    for booked in booked_legs:
        last_speed = end_speed if booked.destination.stops or end_speed else None
        course = route.course(booked.start, booked.end)
        leg = Leg(dynamics, course, last_speed if booked is booked_legs[-1] else 0.0, route.units)
        start = State(booked.start, start_speed if booked is booked_legs[0] else 0.0)
        if start.speed:
            reason = destination_reason(booked, leg.end_speed)
            draft.problems += problems.too_fast(route, leg, start, reason)
        obstacle = None
        if not math.isnan(top := leg.envelope.runaway):
            obstacle = problems.runaway(route, leg)
            if top < booked.start + 1:
                draft.problems.append(obstacle)
                break
            booked = booked.cut_short(top, route.line.posts)
            leg = Leg(dynamics, route.course(booked.start, top), units=route.units)
        trace = leg.march(start).trace
        if start.speed and not draft.problems:
            draft.problems += problems.carried_over(route, trace)
        draft.problems += problems.stops_in_neutral(route, booked, leg, trace, is_first=not runs)
        if not trace.arrives:
            obstacle = problems.stall(route, trace.end.position)
        runs.append(MarchedLeg(booked, leg, trace))
        if obstacle:
            draft.problems.append(obstacle)
            break
    return runs


def _joined(profiles: Sequence[Profile], start: State) -> Profile:
    if not profiles:
        return Profile(*np.array([[start.position], [start.speed], [0.0], [0.0]]))
    used = np.cumsum([0.0, *(profile.energy[-1] for profile in profiles[:-1])])
    return Profile(
        np.concatenate([profile.position for profile in profiles]),
        np.concatenate([profile.speed for profile in profiles]),
        np.concatenate([profile.time for profile in profiles]),
        np.concatenate([p.energy + before for p, before in zip(profiles, used, strict=True)]),
    )
