"""A record of format 1 does not mark interventions, so they are inferred from its samples."""

from collections import deque

from advisor.base.units import KMH
from advisor.link.messages import AdviceFrame
from advisor.model.regime import Regime
from advisor.predict.limits import Tolerances
from advisor.training.format_1.samples import RecordedSample

INTERVENTION_LEAD, SUDDEN_BRAKE_LEAD = 4.0, 2.5
"""Seconds past the permitted curve from which a full brake is taken as an intervention. The second
applies if the brake went full at that very sample, since a driver seldom brakes so suddenly."""


class Interventions:
    def __init__(self, *, needs_a_command: bool) -> None:
        """`needs_a_command` is False for the first release, which counted an intervention even
        on a train that takes no commands."""
        self._needs_a_command, self.is_on, self._was_full = needs_a_command, False, False
        self._advised: float | None = None
        self._permitted: deque[tuple[float, float]] = deque(maxlen=1000)

    def see(self, sample: RecordedSample, advice: AdviceFrame, limit: float) -> bool:
        """Returns whether an intervention begins at this sample."""
        was_on, speed, permitted = self.is_on, sample.speed, advice.permitted
        is_full = sample.command == -1 or (sample.command is None and not self._needs_a_command)
        is_sudden, self._was_full = is_full and not self._was_full, is_full
        # Only supervision can follow the advised handle to full brake with no time to react.
        is_instant = is_sudden and advice.handle == -1 and self._advised not in (None, -1)
        self._advised = advice.handle
        if advice.regime is Regime.NONE:
            return False
        self._permitted.append((sample.position, permitted))
        if is_instant and speed > permitted:
            self.is_on = True
        elif not is_full or advice.handle not in (None, -1) or speed <= permitted - 0.1 * KMH:
            self.is_on &= sample.is_emergency
        elif not was_on and speed > Tolerances.over(advice.target_speed).service - 0.1 * KMH:
            allowed = (x for x, v in reversed(self._permitted) if v >= speed)
            past = sample.position - next(allowed, self._permitted[0][0])
            self.is_on = (
                past >= speed * (SUDDEN_BRAKE_LEAD if is_sudden else INTERVENTION_LEAD)
                and permitted < limit - 0.1 * KMH
            )
            self.is_on |= speed > Tolerances.over(limit).service - 0.1 * KMH
        return self.is_on and not was_on
