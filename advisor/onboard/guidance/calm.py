"""Keeps the advice calm enough to follow. A plan may change every second; the instruction may not.

A driver needs two things: warning of an instruction, and then time to carry it out. Every other
time here follows from those two, and every rule that uses them is here or in `calm_phases`. Only
braking for a limit or a stop is exempt, since it cannot wait.
"""

import math
from collections.abc import Sequence

from advisor.model.regime import Regime
from advisor.onboard.advice import Instruction
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.margins import REACTION
from advisor.onboard.thresholds import EARLIER, INCHING, ON_THE_MARK, TRIM
from advisor.predict.result import Phase
from advisor.predict.trace import State, Trace
from advisor.words.reasons import Cause

WARNING_TIME = 5.5
"""Seconds for which an instruction is announced, even if no plan foresaw it."""
TIME_TO_ACT = 8.5
"""Seconds for which an instruction stays: time to read it, act, and see the train answer."""
LEAST_BRAKING = TIME_TO_ACT + 1.5
"""Braking lasts longer, since the first handle is a guess that shows only after the build-up."""
LEAST_NOTICE = WARNING_TIME + REACTION + EARLIER
"""A plan gives more warning, since a switch is called early for the driver's reaction, and the
train may be ahead of the plan."""
NOTICE = LEAST_NOTICE + REACTION
"""A new plan keeps to the old one for this long, so that it still gives that warning."""
_NOT_DRIVING = (Regime.STAND, Regime.NONE)


class Calm:
    """Holds the instruction on show. Whatever a wait costs, the next plan makes up."""

    def __init__(self) -> None:
        self._now, self.since = Instruction.of(Regime.NONE), -math.inf
        self._announced: dict[Regime, float] = {}

    @property
    def regime(self) -> Regime:
        return self._now.regime

    def show(self, wanted: Decision, time: float, speed: float) -> Decision:
        """An instruction gives way only when it has had its time, and to one that was announced."""
        shown = wanted
        if wanted.now.regime is not self._now.regime:
            is_between_brakings = self._now.regime is wanted.next.regime is Regime.BRAKE
            if is_between_brakings and speed and wanted.countdown < TIME_TO_ACT:
                # A pause too short to act on is no instruction. The advised handle shows it.
                shown = wanted._replace(now=self._now)
            elif speed and (wait := self._wait(wanted.now, time)) > 0:
                coming = wanted.now, wanted.next
                shown = Decision(self._now, *coming, wait * speed, wait, wanted.arrival)
            else:
                self.since = time
        self._now = shown.now
        regimes = (each.regime for each in (shown.next, shown.after_next) if each)
        self._announced = {regime: self._announced.get(regime, time) for regime in regimes}
        return shown

    def without_needless_braking(self, braking: Decision, speed: float) -> Decision:
        """Nobody is told to brake to the speed that he has, or to inch the last step to a mark."""
        target, shown = braking.now.target_speed, self.regime
        reach = ON_THE_MARK * (1 + (shown is Regime.STAND))
        if braking.next.regime is Regime.STAND and braking.distance < reach:
            is_creeping = 0 < speed * INCHING < braking.distance or shown is Regime.STAND
            return braking._replace(now=braking.next) if is_creeping else braking
        is_down = abs(speed - target) < (TRIM if shown is Regime.HOLD else TRIM / 2)
        if target and is_down and shown is not Regime.BRAKE:
            return braking._replace(now=braking.now._replace(regime=Regime.HOLD))
        return braking

    def _wait(self, wanted: Instruction, time: float) -> float:
        is_due = wanted.regime is Regime.BRAKE and wanted.reason.cause is not Cause.EARLY
        if is_due or wanted.regime in _NOT_DRIVING or self._now.regime in _NOT_DRIVING:
            return 0.0
        announced = self._announced.get(wanted.regime, time)
        return max(self.since + TIME_TO_ACT, announced + WARNING_TIME) - time


def announced(phases: Sequence[Phase], index: int) -> int:
    """How many phases are on show from this one on. A short phase cannot announce its successor in
    good time, so both are shown."""
    return 3 if index + 1 < len(phases) and phases[index + 1].duration < NOTICE else 2


def would_surprise(new: Sequence[Phase], on_show: Sequence[Phase], state: State) -> bool:
    """Whether new phases bring an instruction too soon that is not among those on show."""
    soon = [phase.regime for phase in new[:4] if phase.start_time < state.time + LEAST_NOTICE]
    return state.speed > 0 and soon != [phase.regime for phase in on_show[: len(soon)]]


def commitment(phases: Sequence[Phase], trace: Trace, state: State) -> State | None:
    """The state up to which a new plan must keep the phases that have been announced. None if
    the train stands or is about to stall, since then they bind nothing."""
    if state.speed == 0 or (not trace.arrives and trace.end.time < state.time + 3 * NOTICE):
        return None
    until, since, regime = state.time + NOTICE, state.time - state.age, state.regime
    for phase in phases:
        if phase.start_time >= until:
            break
        if phase.regime is not regime:
            regime, since = phase.regime, phase.start_time
        if regime is Regime.BRAKE:
            until = max(until, phase.end_time)
        elif since > state.time:
            until = max(until, min(phase.end_time, since + NOTICE))
    return trace.at_time(until)._replace(regime=regime, age=until - since)
