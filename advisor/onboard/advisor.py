"""The onboard advisor: the energy advice, outranked by supervision, one sample at a time."""

import math
from collections.abc import Mapping
from dataclasses import replace

from advisor.model.errors import InputError, suggest
from advisor.model.language import _
from advisor.model.line import Restriction
from advisor.model.rail import Rail
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.model.timetable import Window
from advisor.onboard.advice import Advice, Instruction, Sample
from advisor.onboard.guidance import Guidance, Strategy
from advisor.onboard.handling import Handling
from advisor.onboard.itinerary import Itinerary, Task
from advisor.onboard.progress import Progress, Visit
from advisor.onboard.script import TRIM, Cue
from advisor.onboard.signals import Signals
from advisor.onboard.supervision import Supervisor, Verdict
from advisor.predict import problems
from advisor.predict.problems import Target
from advisor.predict.result import Plan, Problem
from advisor.predict.trace import State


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
        self._itinerary, self._strategy = Itinerary(scenario, brake_share), _strategy
        self._progress = Progress(self._itinerary, keeps_time=_strategy is not Strategy.FLAT_OUT)
        self._signals = Signals(self._itinerary, _strategy)
        self._sample = Sample(0.0, self._progress.stage.start, scenario.entry_speed)
        self._guidance: Guidance = self._new_guidance()
        self._supervisor: Supervisor = Supervisor.of(self._guidance.task)
        self._energy_before, self._braking_since = 0.0, math.inf
        self._handling: Handling | None = None
        if scenario.train.couplers:
            spares = _strategy is not Strategy.FLAT_OUT
            self._handling = Handling(self.task, scenario.entry_speed, spares_couplers=spares)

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

    @property
    def visits(self) -> list[Visit]:
        return self._progress.visits

    @property
    def finished(self) -> bool:
        """The train has stood at its last stop, or passed the last call if that is no stop."""
        return self._progress.finished

    @property
    def leg(self) -> int:
        """The number of the leg that the train is on, or waiting to start."""
        return self._progress.number

    @property
    def task(self) -> Task:
        return self._guidance.task

    @property
    def departure(self) -> float:
        """When the train may start this leg."""
        return self._progress.departure

    @property
    def dangers(self) -> Mapping[float, float]:
        """The signals at danger, by position, with when each should clear."""
        return self._signals.dangers

    def signal(self, position: float, *, is_clear: bool, clears: float | None = None) -> None:
        """Tells of a signal, and plans again at once. One at danger stays a target to stop at until
        it is told to be clear. `clears` is when it should be, in seconds of the timetable."""
        expected = None if is_clear else math.inf if clears is None else clears
        if self._signals.note(position, expected, self._sample.time):
            self._replan()

    def change_rail(self, rail: Rail) -> None:
        if rail != self.scenario.rail:
            self._revise(replace(self.scenario, rail=rail))

    def hold_departure(self, seconds: float) -> None:
        self._progress.hold(seconds)
        if self._progress.is_waiting:
            self._replan()

    def restart_leg(self) -> None:
        self._progress.restart()
        self._signals.forget_stops()
        self._sample = Sample(self.departure, self._progress.stage.start, 0.0)
        self._guidance = self._new_guidance()
        self._supervisor = Supervisor.of(self._guidance.task)
        if self._handling:
            self._handling.reset(0.0)

    def note_reduction(self, psi: int) -> None:
        """Tells of the reduction that a long train's brake pipe really has."""
        if self._handling:
            self._handling.note_reduction(psi)

    def restrict(self, restriction: Restriction) -> None:
        """Adds a restriction in mid-run, and plans again at once."""
        known = self.scenario.restrictions
        if restriction not in known:
            self._revise(replace(self.scenario, restrictions=(*known, restriction)))

    def retime(self, name: str, earliest: float, latest: float) -> None:
        """Gives a call ahead a new window to arrive or pass in, in seconds since the start of the
        timetable, and plans again at once."""
        timetable = self.scenario.timetable
        ahead = timetable.calls[timetable.calls.index(self._progress.stage.origin) + 1 :]
        old = next((call for call in ahead if call.name == name), None)
        if old is None:
            hint = suggest(name, (call.name for call in ahead))
            raise InputError(f"there is no call '{name}' ahead. {hint}")
        if not earliest <= latest:
            raise InputError(f"the window for '{name}' ends before it starts")
        window = Window(timetable.start + earliest, timetable.start + latest)
        if window != old.arrival:
            new = replace(old, arrival=window, departure=Window(old.departure.earliest))
            calls = tuple(new if call is old else call for call in timetable.calls)
            self._revise(replace(self.scenario, timetable=replace(timetable, calls=calls)))

    def advise(self, sample: Sample) -> Advice:
        progress, self._sample = self._progress, sample
        progress.update(sample)
        if progress.number != self._guidance.task.number:
            self._energy_before += self._guidance.first_script.energy(math.inf)
            self._guidance = self._new_guidance()
            self._supervisor = Supervisor.of(self._guidance.task)
        if self._signals.is_too_near(sample):
            self._replan()
        guidance, task = self._guidance, self._guidance.task
        verdict = self._supervisor.check(sample, self._handling.applied if self._handling else 0.0)
        if progress.finished:
            cue = Cue(task.at_end, task.at_end, None, 0.0, 0.0, progress.visits[-1].time)
        elif task.danger and self._signals.holds(task, sample):
            clears = self.dangers[task.danger.position]
            stand = Instruction(Regime.STAND, 0.0, self._signals.reason(task.danger.position))
            go = Instruction(Regime.POWER, task.route.limits.value_at(sample.position), "")
            wait = max(clears, progress.departure) - sample.time
            cue = Cue(stand, go, None, 0.0, max(wait, 0.0), max(clears, guidance.script.arrival))
        elif progress.is_waiting:
            stand = Instruction(Regime.STAND, 0.0, _("stop at {name}", name=task.stage.origin.name))
            script, wait = guidance.script, progress.departure - sample.time
            cue = Cue(stand, script.instructions[0], None, 0.0, wait, script.arrival)
        else:
            cue = guidance.update(sample)
            cue = self._outranked(cue, verdict.target) if verdict.target else cue
        advice = self._advice(sample, cue, verdict, self._alert(cue.now.regime, verdict.target))
        if self._handling is None:
            return advice
        is_over = verdict.target is not None
        levers = self._handling.update(task, sample, cue, guidance.script, is_over=is_over)
        return advice._replace(levers=levers, alert=advice.alert or self._handling.warning)

    def withdraw(self, sample: Sample, reason: str) -> Advice:
        """No advice, for a sample that is only the last known. It changes nothing here."""
        none = Instruction(Regime.NONE, 0.0, reason)
        cue = Cue(none, none, None, 0.0, 0.0, self._guidance.script.arrival)
        return self._advice(sample, cue, self._supervisor.blind(), "")

    def _advice(self, sample: Sample, cue: Cue, verdict: Verdict, alert: str) -> Advice:
        guidance, task = self._guidance, self._guidance.task
        return Advice(
            cue.now,
            cue.next,
            cue.distance,
            cue.countdown,
            verdict.status,
            verdict.permitted,
            task.route.limits.value_at(sample.position),
            task.stage.destination,
            cue.arrival,
            task.window.miss(cue.arrival),
            self._energy_before + guidance.first_script.energy(sample.position),
            alert,
            cue.after_next,
        )

    def _state(self) -> State:
        progress, (time, position, speed, _error) = self._progress, self._sample
        position = min(max(position, progress.stage.start), progress.stage.end - 1e-3)
        if progress.is_waiting:
            return State(position, 0.0, progress.departure)
        return State(position, speed, time)

    def _new_guidance(self) -> Guidance:
        start = self._state()
        return Guidance(self._signals.task(self.leg, start), self._strategy, start)

    def _revise(self, scenario: Scenario) -> None:
        self._itinerary.revise(scenario)
        self._progress.look_ahead()
        self._replan()

    def _replan(self) -> None:
        if self._progress.finished:
            return
        if self._progress.is_waiting:
            self._guidance = self._new_guidance()
        else:
            self._guidance.change(self._signals.task(self.leg, self._state()), self._sample)
        self._supervisor = Supervisor.of(self.task, carrying_on=self._supervisor)

    def _outranked(self, cue: Cue, target: Target) -> Cue:
        """Supervision's call to brake, unless the advice already brakes for as little."""
        is_braking = cue.now.regime is Regime.BRAKE
        if is_braking and cue.now.target_speed <= target.speed:
            return cue
        _time, position, speed, _error = self._sample
        distance = max((target.position if target.speed else self.task.stage.end) - position, 0)
        brake = Instruction(Regime.BRAKE, target.speed, target.reason)
        countdown = 2 * distance / (speed + target.speed)
        return Cue(
            brake, cue.next if is_braking else cue.now, None, distance, countdown, cue.arrival
        )

    def _alert(self, regime: Regime, target: Target | None) -> str:
        guidance, task = self._guidance, self._guidance.task
        if regime is not Regime.BRAKE:
            self._braking_since = math.inf
            is_early = self._sample.speed > 0 and self._sample.time < self.departure - 2
            return _("too early: it is not yet time to leave") if is_early else guidance.alert
        time, position, speed, _error = self._sample
        self._braking_since = min(self._braking_since, time)
        if target is None or target.speed == 0:
            is_over_plan = speed > guidance.script.speed_and_time(position)[0] + TRIM
            # A long train's forecast brakes later than its plan, and supervision watches that.
            if self._handling or not (is_over_plan and task.stage.destination.stops):
                return ""
            target = Target(task.stage.end, 0.0, task.at_end.reason)
        # A brake that was called some time ago has had that long to build up.
        built_up = min(time - self._braking_since, task.route.train.brakes.build_up)
        service = self._itinerary.service
        miss = problems.miss(service, task.leg.course, target, position - built_up * speed, speed)
        return miss and _("brake now: {miss}", miss=miss)
