"""When to ring ahead of a change."""

from advisor.model.regime import Regime
from advisor.onboard.advice import Advice

BELL_LEAD = 3.0
"""Seconds."""


class Bell:
    def __init__(self, is_on: bool) -> None:
        self.is_on = is_on
        self._rung_for: tuple[Regime, Regime] | None = None

    def is_due(self, advice: Advice) -> bool:
        """True once for each change of instruction."""
        change = advice.now.regime, advice.next.regime
        if change != self._rung_for:
            self._rung_for = None
        if self._rung_for or advice.countdown > BELL_LEAD or change[0] is change[1]:
            return False
        self._rung_for = change
        return self.is_on
