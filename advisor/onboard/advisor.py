"""The onboard advisor: takes a train from stop to stop, one sample at a time."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from advisor.model.errors import InputError, suggest
from advisor.model.line import Restriction
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.model.timetable import Call, Window
from advisor.onboard.advice import Advice, Instruction, Sample, Status
from advisor.onboard.guidance import NOTICE, Guidance, Strategy
from advisor.onboard.itinerary import Itinerary
from advisor.onboard.margins import permitted_lead
from advisor.onboard.script import TRIM
from advisor.onboard.supervision import Supervisor, Verdict
from advisor.predict import problems
from advisor.predict.problems import Target
from advisor.predict.result import Plan, Problem
from advisor.predict.trace import State

STANDING = 0.05
"""In m/s."""
SHORT_OF_MARK = 15.0
"""A train that stands this many metres short of a stop, plus 1% of its length, has arrived."""
OVERLAP = 50.0
"""Metres past a stop, at least, to the point that supervision will not let the train pass."""
MISSED = 300.0
"""Metres past a stop at which a train that has not stood has missed it."""


class Visit(NamedTuple):
    """A call that the train has made, passed or missed."""

    call: Call
    time: float
    delay: float
    """Seconds outside the call's window; negative is early."""


class Advisor:
    """Give it every sample in order. The same samples and changes give the same advice.

    `brake_share` is the part of the service brake that the plan may use. By default it is 0.6, or
    more on a leg whose descents need it.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        brake_share: float | None = None,
        _strategy: Strategy = Strategy.LEAST_ENERGY,
    ) -> None:
        self._itinerary = Itinerary(scenario, brake_share)
        self._strategy = _strategy
        self._sample = Sample(0.0, self._itinerary.stages[0].start, 0.0)
        self._energy_before = 0.0
        self._braking_since = math.inf
        self._number = 0
        self.visits: list[Visit] = []
        self.finished = False
        """The train stands at its last stop, or has passed the last call if that is no stop."""
        self._begin_stage(0.0)

    @property
    def scenario(self) -> Scenario:
        """With the restrictions and times that have arrived since the start."""
        return self._itinerary.scenario

    @property
    def plan(self) -> Plan:
        """From the last replan to the next stop."""
        return self._guidance.script.plan

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The stalls and runaways that make the scenario impossible."""
        return self._itinerary.problems

    def restrict(self, restriction: Restriction) -> None:
        """Adds a restriction in mid-run, and plans again at once."""
        if restriction not in self.scenario.restrictions:
            restrictions = (*self.scenario.restrictions, restriction)
            self._itinerary.revise(replace(self.scenario, restrictions=restrictions))
            self._revised()

    def retime(self, name: str, earliest: float, latest: float) -> None:
        """Gives a call ahead a new window to arrive or pass in, in seconds since the start of the
        timetable, and plans again at once."""
        timetable = self.scenario.timetable
        ahead = timetable.calls[timetable.calls.index(self._stage.origin) + 1 :]
        old = next((call for call in ahead if call.name == name), None)
        if old is None:
            hint = suggest(name, (call.name for call in ahead))
            raise InputError(f"there is no call '{name}' ahead. {hint}")
        if not earliest <= latest:
            raise InputError(f"the window for '{name}' ends before it starts")
        window = Window(timetable.start + earliest, timetable.start + latest)
        new = replace(old, arrival=window, departure=Window(old.departure.earliest))
        calls = tuple(new if call is old else call for call in timetable.calls)
        self._itinerary.revise(replace(self.scenario, timetable=replace(timetable, calls=calls)))
        self._revised()

    def advise(self, sample: Sample) -> Advice:
        self._sample = sample
        time, position, speed = sample
        if position >= self._next_event and not self.finished:
            self._note_progress(sample)
        verdict = self._supervisor.check(sample)
        if self._is_waiting and (time >= self._departure or position > self._stood_at + 5):
            self._is_waiting = False
        if self.finished or self._is_waiting:
            return self._standing_advice(verdict)

        guidance = self._guidance
        guidance.update(sample)
        script, index = guidance.script, guidance.index
        instructions, phase = script.instructions, script.phases[index]
        now, following = instructions[index], self._at_stop
        after_next = None
        if index + 1 < len(instructions):
            following = instructions[index + 1]
            if script.phases[index + 1].duration < NOTICE:
                after_next = [*instructions[index + 2 : index + 3], self._at_stop][0]
        distance = max(phase.end - position, 0.0)
        countdown = max(phase.end_time + guidance.behind - time, 0.0)
        target = verdict.target
        if target and not (now.regime is Regime.BRAKE and now.target_speed <= target.speed):
            following = following if now.regime is Regime.BRAKE else now
            now = Instruction(Regime.BRAKE, target.speed, target.reason)
            if target.speed:
                distance = max(target.position - position, 0.0)
            else:
                distance = max(self._stage.end - position, 0.0)
            countdown, after_next = 2 * distance / (speed + target.speed), None
        alert = ""
        if now.regime is Regime.BRAKE:
            self._braking_since = min(self._braking_since, time)
            alert = self._miss(sample, target)
        else:
            self._braking_since = math.inf
            if guidance.stalls_at is not None:
                alert = f"will stall at {self.scenario.line.posts.label(guidance.stalls_at)}"
        arrival = script.arrival + guidance.behind
        return Advice(
            now,
            following,
            distance,
            countdown,
            verdict.status,
            verdict.permitted,
            self._itinerary.route.limits.value_at(position),
            self._stage.destination,
            arrival,
            self._window.miss(arrival),
            self._energy_before + guidance.first_script.energy(position),
            alert,
            after_next,
        )

    def _begin_stage(self, departure: float) -> None:
        self._take_stage()
        stage, sample = self._stage, self._sample
        self._gates_passed = 0
        self._is_waiting, self._departure = sample.speed < STANDING, departure
        self._stood_at = sample.position
        position = min(max(sample.position, stage.start), stage.end - 1e-3)
        start = State(position, 0.0 if self._is_waiting else sample.speed, departure)
        itinerary = self._itinerary
        self._guidance = Guidance(itinerary.route, self._leg, stage, self._due, self._strategy, start)
        self._supervisor = self._new_supervisor()
        self._set_next_event()

    def _take_stage(self) -> None:
        itinerary, number = self._itinerary, self._number
        self._stage, self._leg = itinerary.stages[number], itinerary.leg(number)
        self._window, self._due = itinerary.window(number), itinerary.due(number)
        name = self._stage.destination.name
        if self._stage.destination.stops:
            self._at_stop = Instruction(Regime.STAND, 0.0, f"stop at {name}")
        else:
            self._at_stop = Instruction(Regime.NONE, 0.0, f"the journey ends at {name}")

    def _new_supervisor(self) -> Supervisor:
        route, stage = self._itinerary.route, self._stage
        danger = None
        if stage.destination.stops:
            lead = float(permitted_lead(route, self._leg.dynamics.share, np.zeros(1))[0])
            danger = Target(stage.end + OVERLAP + lead, 0.0, self._at_stop.reason)
        return Supervisor(route, stage.start, stage.end, danger)

    def _revised(self) -> None:
        if self.finished:
            return
        self._take_stage()
        old, self._supervisor = self._supervisor, self._new_supervisor()
        self._supervisor.take_over(old)
        sample = self._sample
        if self._is_waiting:
            sample = sample._replace(time=self._departure)
        self._guidance.change(self._itinerary.route, self._leg, self._stage, self._due, sample)
        self._gates_passed = sum(gate.position <= sample.position for gate in self._stage.gates)
        self._set_next_event()

    def _set_next_event(self) -> None:
        """The position from which there is a call to look out for."""
        stage = self._stage
        short = SHORT_OF_MARK + 0.01 * self.scenario.train.length if stage.destination.stops else 0
        gates = stage.gates[self._gates_passed :]
        self._next_event = min([stage.end - short, *(gate.position for gate in gates)])

    def _note_progress(self, sample: Sample) -> None:
        time, position, speed = sample
        while position >= self._next_event and not self.finished:
            stage = self._stage
            if self._gates_passed < len(stage.gates):
                gate, call = stage.gates[self._gates_passed], stage.passes[self._gates_passed]
                self.visits.append(Visit(call, time, Window(*gate[1:]).miss(time)))
                self._gates_passed += 1
                self._set_next_event()
                continue
            is_last = self._number + 1 == len(self._itinerary.stages)
            stands = speed < STANDING and not (self._is_waiting and time < self._departure)
            is_gone = not stage.destination.stops or (position > stage.end + MISSED and not is_last)
            if not (stands or is_gone):
                return
            self.visits.append(Visit(stage.destination, time, self._window.miss(time)))
            self._energy_before += self._guidance.first_script.energy(stage.end)
            self.finished = is_last
            if not is_last:
                self._number += 1
                following = self._itinerary.stages[self._number]
                is_timed = self._strategy is not Strategy.FLAT_OUT
                leaves = following.leaves(time) if is_timed else time + following.dwell
                self._begin_stage(leaves if stands else time)

    def _standing_advice(self, verdict: Verdict) -> Advice:
        time, position, _ = self._sample
        script = self._guidance.script
        if self.finished:
            now = following = self._at_stop
            countdown, arrival = 0.0, self.visits[-1].time
        else:
            now = Instruction(Regime.STAND, 0.0, f"stop at {self._stage.origin.name}")
            following, countdown = script.instructions[0], self._departure - time
            arrival = script.arrival
        return Advice(
            now,
            following,
            0.0,
            countdown,
            verdict.status,
            verdict.permitted,
            self._itinerary.route.limits.value_at(position),
            self._stage.destination,
            arrival,
            self._window.miss(arrival),
            self._energy_before,
        )

    def _miss(self, sample: Sample, target: Target | None) -> str:
        """By how much the whole service brake would miss what the train is braking for."""
        time, position, speed = sample
        if target is None or target.speed == 0:
            if not self._stage.destination.stops or (
                speed < self._guidance.script.speed_and_time(position)[0] + TRIM
            ):
                return ""
            target = Target(self._stage.end, 0.0, self._at_stop.reason)
        # A brake that was called some time ago has had that long to build up.
        built_up = min(time - self._braking_since, self.scenario.train.brakes.build_up)
        service = self._itinerary.service
        text = problems.miss(service, self._leg.course, target, position - built_up * speed, speed)
        return f"brake now: {text}" if text else ""
