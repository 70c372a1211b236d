"""A freight locomotive's levers, and the one handle that works them all."""

from typing import NamedTuple

from advisor.base.units import KMH
from advisor.model.air_brake import FULL_REDUCTION_PSI, LEAST_REDUCTION_PSI
from advisor.model.regime import Regime

NOTCHES = 8
HANDOVER_SPEED = 10 * KMH
"""Below it the handle brings in the independent brake, as the dynamic brake fades."""
STEP_UP, STEP_DOWN = 3.0, 2.0
"""Seconds in each notch, on the way to more power, and any other way."""
_PSI_PER_HANDLE = 44
_LAP, _LAP_STEP = -0.522, 0.002
"""Between the dynamic brake and the air, the handle laps the air and works the dynamic brake."""


class Levers(NamedTuple):
    notch: int = 0
    """1 to 8 is power, and -1 to -8 the dynamic brake."""
    reduction_psi: int = 0
    """Of the brake pipe. 0 releases the air brake; any other can only apply it further."""
    independent: float = 0.0
    """The share of the locomotives' own brake."""

    @classmethod
    def of(cls, handle: float, speed: float = HANDOVER_SPEED) -> "Levers":
        """Back from the middle come the dynamic brake's notches, and from -0.5 the air as well.

        In lap the reduction is the least, which leaves any greater one as it is.
        """
        if handle >= 0:
            return cls(round(handle * NOTCHES))
        notch = max(round(2 * handle * NOTCHES), -NOTCHES)
        if 0 <= (lapped := round((_LAP - handle) / _LAP_STEP)) < NOTCHES:
            notch = -lapped
        reduction = round(FULL_REDUCTION_PSI - _PSI_PER_HANDLE * (1 + handle))
        return cls(
            notch,
            max(reduction, LEAST_REDUCTION_PSI) if handle < -0.52 else 0,
            -notch / NOTCHES * max(1 - speed / HANDOVER_SPEED, 0.0),
        )

    @property
    def handle(self) -> float:
        if self.reduction_psi and self.notch > -NOTCHES:
            return round(_LAP + _LAP_STEP * min(self.notch, 0), 3)
        if self.reduction_psi:
            return (FULL_REDUCTION_PSI - self.reduction_psi) / _PSI_PER_HANDLE - 1
        return self.notch / NOTCHES / (1 if self.notch > 0 else 2)

    def stepped(self, direction: int) -> "Levers":
        """One position towards power (1) or brake (-1). Air that is on stays on while the dynamic
        brake moves, and is released by the step up from idle."""
        notch, psi, _ = self
        if direction < 0 and notch == -NOTCHES:
            return Levers(notch, min(max(psi + 1, LEAST_REDUCTION_PSI), FULL_REDUCTION_PSI))
        if direction > 0 and psi and notch == 0:
            return Levers()
        return Levers(min(notch + direction, NOTCHES), psi)


def agrees(regime: Regime, levers: Levers) -> bool:
    """Whether an instruction allows these levers. A hold allows any."""
    if regime is Regime.POWER:
        return levers.notch >= 0 and not levers.reduction_psi
    if regime is Regime.COAST:
        return levers.notch == levers.reduction_psi == 0
    return regime is Regime.HOLD or levers.notch <= 0


class Move(NamedTuple):
    time: float
    levers: Levers


PARKED = Levers(-NOTCHES, 12, 1.0)
DETENTS = (
    *(Levers(-NOTCHES, psi) for psi in range(FULL_REDUCTION_PSI, LEAST_REDUCTION_PSI - 1, -1)),
    *(Levers(notch, LEAST_REDUCTION_PSI) for notch in range(1 - NOTCHES, 1)),
    *(Levers(notch) for notch in range(-NOTCHES, NOTCHES + 1)),
)
"""Every position of the handle, from full brake to full power."""
