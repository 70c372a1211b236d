"""A scenario as the onboard advisor keeps it: its stages, their legs and their times."""

import math
from typing import NamedTuple

from advisor.model.language import _
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.model.timetable import Window
from advisor.onboard.advice import Instruction
from advisor.onboard.margins import LONG_NOTCHING, LONG_RELEASE, leg_with_margins
from advisor.predict import problems
from advisor.predict.leg import Leg
from advisor.predict.orders import Gate
from advisor.predict.planner import check_request
from advisor.predict.route import Route
from advisor.predict.schedule import DWELL, Runnable, Stage, due_times, stages_of
from advisor.predict.trace import State

INSIDE_WINDOW = 5.0
"""Seconds before the end of an arrival window that the plan aims for, if it is that wide."""


class Wait(NamedTuple):
    """A gate that a signal sets."""

    gate: Gate
    reason: str


class Task(NamedTuple):
    """One stage, with all that is needed to advise and supervise it."""

    number: int
    route: Route
    stage: Stage
    leg: Leg
    window: Window
    due: float
    """The time within the window that the plan aims for."""
    at_end: Instruction
    danger: problems.Target | None = None
    """The nearest signal at danger, on this stage or beyond it."""
    waits: tuple[Wait, ...] = ()


class Itinerary:
    def __init__(self, scenario: Scenario, brake_share: float | None) -> None:
        check_request(scenario, brake_share or 1.0)
        self.brake_share = brake_share
        self.revise(scenario)
        runs: list[Runnable] = []
        found = []
        for stage in self.stages:
            leg = leg_with_margins(self.route, stage, brake_share)
            speed = 0.0 if runs else scenario.entry_speed
            moves_off = (
                LONG_RELEASE + LONG_NOTCHING if scenario.train.couplers and not speed else 0.0
            )
            march = leg.march(State(stage.start, speed, moves_off)).trace
            if not math.isnan(leg.corridor.runaway):
                found.append(problems.runaway(self.route, leg))
            elif not march.arrives:
                found.append(problems.stall(self.route, march.end.position))
            runs.append(Runnable(stage, leg, march))
        self.problems = tuple(found)
        # Times that come from the margin are set once: a later restriction makes the train late.
        self._dues = due_times(scenario, runs)

    def revise(self, scenario: Scenario) -> None:
        """Takes new restrictions or times for the same stops."""
        self.scenario, self.route = scenario, Route.of(scenario)
        self.stages = stages_of(scenario, DWELL)
        self.service = self.route.dynamics()

    def task(self, number: int) -> Task:
        stage, window = self.stages[number], self.window(number)
        leg, name = leg_with_margins(self.route, stage, self.brake_share), stage.destination.name
        if stage.destination.stops:
            at_end = Instruction(Regime.STAND, 0.0, _("stop at {name}", name=name))
        else:
            at_end = Instruction(Regime.NONE, 0.0, _("the journey ends at {name}", name=name))
        due = window.latest - min(INSIDE_WINDOW, (window.latest - window.earliest) / 2)
        return Task(number, self.route, stage, leg, window, due, at_end)

    def window(self, number: int) -> Window:
        """When an arrival is on time."""
        window = self.stages[number].arrival
        if window.latest < math.inf:
            return window
        due = max(self._dues[number], window.earliest)
        return Window(due, due)
