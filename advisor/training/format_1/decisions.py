"""The second release learned the train only when it thought its advice over. A record does not
mark those samples, so they are inferred."""

from advisor.base.units import KMH
from advisor.link.messages import AdviceFrame
from advisor.model.regime import Regime
from advisor.onboard.learning import Learning
from advisor.onboard.positioning.report import Estimate

DECISION_PERIOD, BRAKING_PERIOD = 0.99, 0.49
"""The most seconds between two decisions."""
HANDLE_MOVED, SPEED_CHANGED, PLACE_MOVED = 0.05, 3 * KMH, 0.15
"""The last is the metres by which rounding alone can move the place that the advice counts to."""


class Decisions:
    def __init__(self, learning: Learning) -> None:
        self._learning = learning
        self._last: tuple[Estimate, AdviceFrame, float | None] | None = None
        self._handles: list[float | None] = [None]
        """Those in force since the last decision."""

    def see(self, seen: Estimate, advice: AdviceFrame, handle: float | None) -> None:
        """`handle` answers this sample, so it is in force from here to the next."""
        if self._is_due(seen, advice):
            known = [each for each in self._handles if each is not None]
            mean = None
            if len(known) == len(self._handles):
                mean = min(known) if min(known) < 0 else sum(known) / len(known)
            self._learning.update(seen, mean)
            self._last, self._handles = (seen, advice, self._handles[-1]), []
        self._handles.append(handle)

    def _is_due(self, seen: Estimate, advice: AdviceFrame) -> bool:
        if self._last is None:
            return True
        then, told, handle = self._last
        period = BRAKING_PERIOD if told.regime is Regime.BRAKE else DECISION_PERIOD
        # Between decisions the advice stood, and only its distance counted down.
        left = max(told.next_distance - max(seen.position - then.position, 0.0), 0.0)
        return (
            not then.time < seen.time < then.time + period
            or _instruction(advice) != _instruction(told)
            or abs(advice.next_distance - left) > PLACE_MOVED
            or abs((self._handles[-1] or 0.0) - (handle or 0.0)) >= HANDLE_MOVED
            or abs(seen.speed - then.speed) > SPEED_CHANGED
            or bool(seen.speed) != bool(then.speed)
        )


def _instruction(advice: AdviceFrame) -> tuple[object, ...]:
    return advice.regime, advice.target_speed, advice.next_regime, advice.handle, advice.overshoot
