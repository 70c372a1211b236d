"""The instruction on show. A plan may change every second; what a person is told may not."""

import math

from advisor.model.regime import Regime
from advisor.onboard.guidance.cue import Cue, Directive
from advisor.onboard.thresholds import LEAST_SHOWN, SHORTEST_NOTICE
from advisor.words.reasons import Cause

_NOT_DRIVING = (Regime.STAND, Regime.NONE)


class Display:
    """An instruction gives way only when it has had its time, and to one that has been announced.
    Braking for a limit or a stop cannot wait. What any other wait costs, the next plan makes up."""

    def __init__(self) -> None:
        self._now, self.since = Directive(Regime.NONE), -math.inf
        self._announced: dict[Regime, float] = {}

    @property
    def regime(self) -> Regime:
        return self._now.regime

    def show(self, cue: Cue, time: float, speed: float) -> Cue:
        if cue.now.regime is not self._now.regime:
            is_between_brakings = self._now.regime is cue.next.regime is Regime.BRAKE
            if is_between_brakings and speed and cue.countdown < LEAST_SHOWN:
                # A pause too short to act on is no instruction. The advised handle shows it.
                cue = cue._replace(now=self._now)
            elif speed and (wait := self._wait(cue.now, time)) > 0:
                cue = Cue(self._now, cue.now, cue.next, wait * speed, wait, cue.arrival)
            else:
                self.since = time
        self._now = cue.now
        coming = (each.regime for each in (cue.next, cue.after_next) if each)
        self._announced = {regime: self._announced.get(regime, time) for regime in coming}
        return cue

    def _wait(self, wanted: Directive, time: float) -> float:
        is_due = wanted.regime is Regime.BRAKE and wanted.reason.cause is not Cause.EARLY
        if is_due or wanted.regime in _NOT_DRIVING or self._now.regime in _NOT_DRIVING:
            return 0.0
        announced = self._announced.get(wanted.regime, time)
        return max(self.since + LEAST_SHOWN, announced + SHORTEST_NOTICE) - time
