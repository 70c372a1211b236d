"""Fits a leg to the signals ahead: a time to reach each, or else a stop."""

import math
from dataclasses import replace

from advisor.model.reasons import Cause, Reason
from advisor.model.regime import Regime
from advisor.model.signalling import AT_THE_PLATFORM, STANDOFF
from advisor.model.timetable import Window
from advisor.model.units import KMH
from advisor.onboard.guidance.cue import Directive
from advisor.onboard.guidance.pacing import Pacing
from advisor.onboard.guidance.replanning import STYLE
from advisor.onboard.guidance.task import Task, Wait
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.margins import leg_with_margins, signal_standoff
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.thresholds import LEAST_NOTICE
from advisor.predict.braking import BrakingCurve, curve_to
from advisor.predict.orders import Gate
from advisor.predict.trace import State

SLOWEST = 15 * KMH
"""A signal that needs a lower mean speed than this is stopped at."""
SPARE = 4.0
"""Seconds after a signal should clear that the plan reaches the point of deciding to brake."""
MOST_STRETCH = 1.5
"""Times the fastest run to a signal at which the train must stop anyway."""


class Signals:
    def __init__(self, itinerary: Itinerary, pacing: Pacing) -> None:
        self._itinerary, self._pacing = itinerary, pacing
        self._gates: dict[float, Gate] = {}
        self._stops: set[float] = set()
        self._watched: tuple[float, BrakingCurve] | None = None

    def note(self, position: float, now: float) -> None:
        """A signal has changed. If it is clear, its timing point stays, so that the debrief's
        optimum has to wait as the train did."""
        if position not in self._itinerary.dangers:
            known = self._gates.get(position)
            place = known.position if known else position - STANDOFF
            self._gates[position] = Gate(place, now + SPARE, math.inf)
            self._stops.discard(position)

    def forget_stops(self) -> None:
        self._stops, self._gates = set(), {}

    def is_too_near(self, estimate: Estimate) -> bool:
        """Whether the plan runs on for a signal that can be counted on no longer."""
        if self._watched is None:
            return False
        position, curve = self._watched
        if curve.speed_at(estimate.position + LEAST_NOTICE * estimate.speed) >= estimate.speed:
            return False
        self._stops.add(position)
        return True

    def holds(self, task: Task, estimate: Estimate) -> bool:
        """Whether the train stands, and is to stay, for the task's signal."""
        if task.signal is None or estimate.speed > 0:
            return False
        ahead, doubt = task.signal - estimate.position, task.allowance.at(task.signal)
        is_at_stop = estimate.position < task.stage.start + STANDOFF + estimate.doubt
        near = signal_standoff(task.route, task.signal, task.leg.dynamics.share) + 2 * doubt
        near += STANDOFF + 0.01 * task.route.train.length
        return ahead < (max(AT_THE_PLATFORM, near) if is_at_stop else near)

    def fitted(self, task: Task, start: State) -> Task:
        dangers, self._watched = self._itinerary.dangers, None
        task = _with_gates(task, *(g for x, g in self._gates.items() if x not in dangers))
        ahead = sorted(x for x in dangers if x > start.position)
        if not ahead:
            return task
        task = task._replace(signal=ahead[0])
        for position in ahead:
            if position >= task.stage.end:
                break
            standoff = signal_standoff(task.route, position, task.leg.dynamics.share)
            place = position - standoff - task.allowance.at(position)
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

    def reason(self, position: float) -> Reason:
        clears, scenario = self._itinerary.dangers[position], self._itinerary.scenario
        post = scenario.line.posts.post(position)
        if math.isinf(clears):
            return Reason(Cause.SIGNAL_AT_DANGER, post)
        return Reason(Cause.SIGNAL_CLEARS, post, amount=scenario.timetable.start + clears)

    def _gate(self, task: Task, start: State, position: float, curve: BrakingCurve) -> Gate | None:
        """Where the train would have to be told of braking, and when it may get there. That place
        depends on the speed there, so it is moved back until the plan is slow enough for it."""
        clears = self._itinerary.dangers[position] + SPARE
        if not self._pacing.is_advised or position in self._stops:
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
        name = str(Reason(Cause.SIGNAL, route.line.posts.post(position)))
        stage = replace(
            stage,
            destination=replace(stage.destination, name=name),
            gates=tuple(gate for gate in task.stage.gates if gate.position < place - 1),
        )
        share, first = self._itinerary.brake_share, whole.course.start
        leg = leg_with_margins(route, stage, share, task.allowance, first)
        fastest = leg.march(start).trace.end.time - start.time
        wanted = fastest * (1 + self._itinerary.scenario.margin)
        if self._pacing.is_advised and position not in self._stops:
            wanted = min(
                max(self._itinerary.dangers[position] - start.time, wanted), MOST_STRETCH * fastest
            )
        rest = whole.march(State(min(place, whole.course.end - 1e-3))).trace.end.time
        return task._replace(
            stage=stage,
            leg=leg,
            window=Window(latest=task.window.latest - rest),
            due=start.time + wanted,
            at_end=Directive(Regime.STAND, 0.0, self.reason(position)),
        )


def _with_gates(task: Task, *more: Gate) -> Task:
    stage = task.stage
    on_leg = (gate for gate in more if stage.start + 1 < gate.position < stage.end - 1)
    return task._replace(stage=replace(stage, gates=tuple(sorted((*stage.gates, *on_leg)))))
