"""A plan made ready to be read out, sample by sample."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from advisor.model.reasons import Cause, Reason
from advisor.model.regime import Regime
from advisor.onboard.guidance.cue import Directive
from advisor.onboard.guidance.task import Task
from advisor.onboard.margins import UNDER_LIMIT
from advisor.onboard.thresholds import MISSED, TRIM
from advisor.predict.phases import phases_of
from advisor.predict.reasons import reasons_for, worded
from advisor.predict.result import Phase, Plan
from advisor.predict.route import Route
from advisor.predict.trace import Trace

BRIEF = 8.0
"""Seconds. A shorter phase that only trims the speed is not worth an instruction."""


class Script:
    def __init__(self, task: Task, trace: Trace, fastest: float) -> None:
        route, phases = task.route, _without_trims(phases_of(trace, task.leg.dynamics.build_up))
        # A train that cannot move at all is still told to try.
        x, v, t = trace.end[:3]
        phases = phases or [Phase(Regime.POWER, x, x, t, t, v, v)]
        reasons = reasons_for(phases, route, task.at_end.reason, task.stage.end)
        if reasons[0].cause is Cause.DEPARTURE and phases[0].start > task.stage.start + MISSED:
            # It may stand for a signal that nobody has told us of.
            reasons[0] = Reason(Cause.MOVING_ON)
        for gate, signal in reversed(task.waits):
            if trace.time_at(gate.position) < gate.earliest + BRIEF:
                reasons = [
                    signal if _is_waiting(phase, reason, gate.position) else reason
                    for phase, reason in zip(phases, reasons, strict=True)
                ]
        self.phases = worded(phases, reasons)
        self.directives = [_directive(p, r, route) for p, r in zip(phases, reasons, strict=True)]
        """One for each phase, and one for the end."""
        self.directives.append(task.at_end)
        profile = trace.profile(route.train.inertia)
        self.plan = Plan(tuple(self.phases), profile, fastest)
        self.brakings = sum(phase.regime is Regime.BRAKE for phase in phases)
        self.arrival = trace.end.time
        self._positions: list[float] = profile.position.tolist()
        self._speeds: list[float] = profile.speed.tolist()
        self._times: list[float] = profile.time.tolist()
        self._energies: list[float] = profile.energy.tolist()

    def speed_and_time(self, position: float) -> tuple[float, float]:
        """As planned at a position, or at the nearer end of the plan."""
        positions, speeds = self._positions, self._speeds
        i = bisect_right(positions, position)
        if i == 0 or i == len(positions):
            return speeds[-bool(i)], self._times[-bool(i)]
        run, v0, v1 = position - positions[i - 1], speeds[i - 1], speeds[i]
        speed = math.sqrt(v0 * v0 + (v1 * v1 - v0 * v0) * run / (positions[i] - positions[i - 1]))
        return speed, self._times[i - 1] + (2 * run / (v0 + speed) if speed else 0.0)

    def energy(self, position: float) -> float:
        positions, energies = self._positions, self._energies
        i = bisect_right(positions, position)
        if i == 0 or i == len(positions):
            return energies[-bool(i)]
        part = (position - positions[i - 1]) / (positions[i] - positions[i - 1])
        return energies[i - 1] + part * (energies[i] - energies[i - 1])


def _is_waiting(phase: Phase, reason: Reason, gate: float) -> bool:
    """Whether a signal, and not the timetable, is the reason to go slowly."""
    is_idling = reason.cause in (Cause.ENOUGH, Cause.EARLY)
    return phase.start < gate and (is_idling or phase.regime is Regime.COAST)


def _directive(phase: Phase, reason: Reason, route: Route) -> Directive:
    speed = phase.end_speed
    if speed > 0 and phase.regime is not Regime.COAST:
        named = speed + UNDER_LIMIT
        if any(abs(named - limit) < 0.01 for limit in route.limit_speeds):
            speed = named
    return Directive(phase.regime, speed, reason)


def _without_trims(phases: Sequence[Phase]) -> list[Phase]:
    """Joins each brief trim to a hold beside it, and each brief touch of a limit to its coast."""
    kept: list[Phase] = []
    for phase in phases:
        if kept and phase.regime is Regime.HOLD and _is_trim(kept[-1]):
            phase = _joined(kept.pop(), phase, Regime.HOLD)
        elif len(kept) > 1 and _is_touch(kept[-2], kept[-1], phase):
            phase = _joined(kept.pop(), phase, Regime.COAST)
        if (
            kept
            and kept[-1].regime is phase.regime
            and (
                phase.regime is not Regime.HOLD or abs(phase.end_speed - kept[-1].end_speed) < 0.01
            )
        ):
            phase = _joined(kept.pop(), phase, phase.regime)
        kept.append(phase)
    return kept


def _is_touch(before: Phase, middle: Phase, after: Phase) -> bool:
    is_brief_hold = middle.regime is Regime.HOLD and middle.duration < BRIEF / 2
    return is_brief_hold and before.regime is after.regime is Regime.COAST


def _is_trim(phase: Phase) -> bool:
    most = UNDER_LIMIT / 2 if phase.regime is Regime.BRAKE else TRIM
    return (
        phase.regime is not Regime.HOLD
        and phase.duration < BRIEF
        and abs(phase.end_speed - phase.start_speed) < most
    )


def _joined(first: Phase, second: Phase, regime: Regime) -> Phase:
    return second._replace(
        regime=regime, start=first.start, start_time=first.start_time, start_speed=first.start_speed
    )
