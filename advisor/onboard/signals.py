"""Fits a leg to the signals ahead: a time to reach each, or else a stop."""

import math
from dataclasses import replace

import numpy as np

from advisor.model.language import _
from advisor.model.regime import Regime
from advisor.model.signalling import AT_THE_PLATFORM, STANDOFF
from advisor.model.timetable import Window
from advisor.model.units import KMH, clock
from advisor.onboard.advice import Instruction, Sample
from advisor.onboard.guidance import LEAST_NOTICE, STYLE, Strategy
from advisor.onboard.itinerary import Itinerary, Task, Wait
from advisor.onboard.margins import leg_with_margins, permitted_lead
from advisor.predict.braking import BrakingCurve, curve_to
from advisor.predict.orders import Gate
from advisor.predict.problems import Target
from advisor.predict.trace import State

SLOWEST = 15 * KMH
"""A signal that needs a lower mean speed than this is stopped at."""
SPARE = 4.0
"""Seconds after a signal should clear that the plan reaches the point of deciding to brake."""
MOST_STRETCH = 1.5
"""Times the fastest run to a signal at which the train must stop anyway."""


class Signals:
    def __init__(self, itinerary: Itinerary, strategy: Strategy) -> None:
        self._itinerary, self._strategy = itinerary, strategy
        self.dangers: dict[float, float] = {}
        """By position: when it should clear, or infinity. Replaced whole at each change."""
        self._gates: dict[float, Gate] = {}
        self._stops: set[float] = set()
        self._watched: tuple[float, BrakingCurve] | None = None

    def note(self, position: float, clears: float | None, now: float) -> bool:
        """`clears` is None for a signal that is clear. Returns whether that is news."""
        if self.dangers.get(position) == clears:
            return False
        self.dangers = {x: time for x, time in self.dangers.items() if x != position}
        if clears is not None:
            self.dangers[position] = clears
            return True
        # The gate stays, so that the debrief's optimum has to wait as the train did.
        place = self._gates[position].position if position in self._gates else position - STANDOFF
        self._gates[position] = Gate(place, now + SPARE, math.inf)
        self._stops.discard(position)
        return True

    def forget_stops(self) -> None:
        self._stops, self._gates = set(), {}

    def is_too_near(self, sample: Sample) -> bool:
        """Whether the plan runs on for a signal that can be counted on no longer."""
        if self._watched is None:
            return False
        position, curve = self._watched
        if curve.speed_at(sample.position + LEAST_NOTICE * sample.speed) >= sample.speed:
            return False
        self._stops.add(position)
        return True

    def holds(self, task: Task, sample: Sample) -> bool:
        """Whether the train stands, and is to stay, for the task's signal."""
        if task.danger is None or sample.speed > 0:
            return False
        ahead = task.danger.position - sample.position
        is_at_platform = sample.position < task.stage.start + STANDOFF and ahead < AT_THE_PLATFORM
        return is_at_platform or ahead < 2 * STANDOFF + 0.01 * task.route.train.length

    def task(self, number: int, start: State) -> Task:
        task, self._watched = self._itinerary.task(number), None
        passed = (g for x, g in self._gates.items() if x not in self.dangers)
        task = _with_gates(task, *passed)
        ahead = sorted(x for x in self.dangers if x > start.position)
        if not ahead:
            return task
        task = task._replace(danger=Target(ahead[0], 0.0, self._name(ahead[0])))
        for position in ahead:
            if position >= task.stage.end:
                break
            place = position - self._standoff(task)
            curve = curve_to(
                task.leg.dynamics, task.leg.course, place, 0.0, task.route.train.top_speed
            )
            if (gate := self._gate(task, start, position, curve)) is None:
                self._gates.pop(position, None)
                return self._stopping(task, start, position, place)
            self._gates[position], self._watched = gate, self._watched or (position, curve)
            wait = Wait(gate, self.reason(position))
            task = _with_gates(task, gate)._replace(waits=(*task.waits, wait))
        return task

    def reason(self, position: float) -> str:
        clears, name = self.dangers[position], self._name(position)
        if math.isinf(clears):
            return _("{signal} is at danger", signal=name)
        time = clock(self._itinerary.scenario.timetable.start + clears)
        return _("{signal} clears at {time}", signal=name, time=time)

    def _name(self, position: float) -> str:
        return _("signal at {place}", place=self._itinerary.route.line.posts.label(position))

    def _standoff(self, task: Task) -> float:
        lead = float(permitted_lead(task.route, task.leg.dynamics.share, np.zeros(1))[0])
        return min(max(lead + 12, STANDOFF), 1.5 * STANDOFF)

    def _gate(self, task: Task, start: State, position: float, curve: BrakingCurve) -> Gate | None:
        """Where the train would have to be told of braking, and when it may get there. That place
        depends on the speed there, so it is moved back until the plan is slow enough for it."""
        clears = self.dangers[position] + SPARE
        if self._strategy is not Strategy.LEAST_ENERGY or position in self._stops:
            return None
        known = self._gates.get(position)
        if known and known.earliest == clears and known.position > start.position:
            return known
        speed, top = SLOWEST, task.route.train.top_speed
        for _round in range(5):
            place = curve.braking_point(min(speed, top)) - LEAST_NOTICE * speed
            if not place - start.position > max(SLOWEST * (clears - start.time), 1.0):
                return None
            gate = Gate(place, clears, math.inf)
            gates = [
                g for g in _with_gates(task, gate).stage.gates if g.position > start.position + 1
            ]
            trace = task.leg.least_energy(start, task.due, gates, STYLE).trace
            if (planned := trace.at_time(clears - SPARE / 2)).speed <= speed:
                break
            if (
                curve.speed_at(planned.position + LEAST_NOTICE * planned.speed)
                > planned.speed + 2 * KMH
            ):
                break
            speed = planned.speed + 2 * KMH
        return gate

    def _stopping(self, task: Task, start: State, position: float, place: float) -> Task:
        """The leg as far as the signal."""
        whole, route = task.leg, task.route
        place = max(place, start.position + 1.5)
        stage = task.stage.cut_short(place, route.line.posts)
        stage = replace(
            stage,
            destination=replace(stage.destination, name=self._name(position)),
            gates=tuple(gate for gate in task.stage.gates if gate.position < place - 1),
        )
        leg = leg_with_margins(route, stage, self._itinerary.brake_share)
        fastest = leg.march(start).trace.end.time - start.time
        wanted = fastest * (1 + self._itinerary.scenario.margin)
        if self._strategy is Strategy.LEAST_ENERGY and position not in self._stops:
            wanted = min(max(self.dangers[position] - start.time, wanted), MOST_STRETCH * fastest)
        rest = whole.march(State(min(place, whole.course.end - 1e-3))).trace.end.time
        return task._replace(
            stage=stage,
            leg=leg,
            window=Window(latest=task.window.latest - rest),
            due=start.time + wanted,
            at_end=Instruction(Regime.STAND, 0.0, self.reason(position)),
        )


def _with_gates(task: Task, *more: Gate) -> Task:
    stage = task.stage
    on_leg = (gate for gate in more if stage.start + 1 < gate.position < stage.end - 1)
    return task._replace(stage=replace(stage, gates=tuple(sorted((*stage.gates, *on_leg)))))
