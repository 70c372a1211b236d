"""The ABD air brake of a freight train. Its formulas are in psi, and so are the names here."""

from typing import NamedTuple

import numpy as np

from advisor.base.units import Floats

CHARGED_PSI = 90.0
LEAST_REDUCTION_PSI, FULL_REDUCTION_PSI = 6, 26
CYLINDER_PER_REDUCTION, FULL_SERVICE_PSI = 2.5, 64.0
EQUALISED_PSI = FULL_SERVICE_PSI / CYLINDER_PER_REDUCTION
"""The reduction at which reservoir and cylinder are level, so that more does nothing."""
# Assumptions.
EMERGENCY_PSI = 77.0
RELEASE_TIME = 6.0
"""The time constant of a cylinder's exhaust, in seconds."""
WEAKEST_SERVICE = 0.7
"""Of the deceleration that a charged service brake has on the steepest descent. Reservoirs that
give less would be emptied by an intervention to no purpose, so the emergency brake is used."""


class Shoes(NamedTuple):
    """A vehicle's rigging and shoes together."""

    force_per_psi: float
    """Newtons at the rail."""
    spring_psi: float

    def force(self, cylinder_psi: float) -> float:
        return self.force_per_psi * max(cylinder_psi - self.spring_psi, 0.0)


class PipeFormula(NamedTuple):
    """How each vehicle answers by the formula, for its distance down the pipe."""

    metres: Floats
    delay: Floats
    rise_psi_s: Floats
    knee: Floats
    """The share of the final pressure at which the straight rise turns into a parabola."""
    settling_psi_s: Floats
    """The parabola levels off 12 s after the final pressure over this."""
    recharge_time: Floats
    """The time constant of its reservoir. An assumption."""

    @classmethod
    def at(cls, metres: Floats) -> "PipeFormula":
        log = np.log(np.maximum(metres, 1.0))
        return cls(
            metres,
            2.5 + 0.003 * metres + 2.25e-8 * metres**2,
            7.659 - 0.1316 * log,
            np.maximum(0.80 - 4.35e-5 * metres, 0.1),
            6.945 - 0.33 * log,
            15 + metres / 50,
        )

    def equivalent_delay(self, final_psi: float, spring_psi: Floats) -> Floats:
        """The delay of a sudden brake that takes off as much speed as this one's rise."""
        knee_psi = np.maximum(self.knee * final_psi, spring_psi)
        bites, turns = (self.delay + psi / self.rise_psi_s for psi in (spring_psi, knee_psi))
        settles = np.maximum(final_psi / self.settling_psi_s + 12, turns + 1)
        left = np.clip((final_psi - knee_psi) / np.maximum(final_psi - spring_psi, 1e-9), 0, 1)
        return bites + (turns - bites) * (1 + left) / 2 + (settles - turns) * left / 3


def cylinder_psi(reduction_psi: float, spent_psi: float = 0.0) -> float:
    """The final pressure, from reservoirs that are `spent_psi` short of charged."""
    most = FULL_SERVICE_PSI * (1 - spent_psi / CHARGED_PSI)
    return min(max(CYLINDER_PER_REDUCTION * (reduction_psi - spent_psi), 0.0), most)
