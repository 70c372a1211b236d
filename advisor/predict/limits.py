"""The supervision limits of one target, in the form that both kinds of braking curve give."""

from enum import IntEnum
from typing import NamedTuple, Protocol

from advisor.base.units import KMH
from advisor.predict.problems import Target


class Limit(IntEnum):
    """In the order that a train passes them."""

    NONE = 0
    INDICATION = 1
    PERMITTED = 2
    WARNING = 3
    SBI = 4
    """Service brake intervention."""
    EBI = 5
    """Emergency brake intervention."""


LIMITS = tuple(Limit)
"""By number: many times faster than calling `Limit`."""


class Limits(NamedTuple):
    """Where the estimated front meets each limit at one speed; minus infinity if it always has."""

    ebi: float
    sbi: float
    warning: float
    permitted: float
    indication: float


class Tolerances(NamedTuple):
    """The speeds over a limit at which supervision warns, brakes, and brakes in emergency."""

    warning: float
    service: float
    emergency: float

    @classmethod
    def over(cls, limit: float) -> "Tolerances":
        """SUBSET-026 3.13.9.2.3 to 3.13.9.2.6. A stop has none."""

        def ramp(low: float, high: float, high_from: float) -> float:
            part = min(max((limit / KMH - 110) / (high_from - 110), 0.0), 1.0)
            return limit + (low + part * (high - low)) * KMH

        if not limit:
            return cls(0.0, 0.0, 0.0)
        return cls(ramp(4, 5, 140), ramp(5.5, 10, 210), ramp(7.5, 15, 210))


class TargetCurves(Protocol):
    """The position error is in metres either way, and the speed error in m/s of under-reading."""

    target: Target
    danger: float
    """What the emergency brake must meet: the supervised location of a stop, or else the target."""
    start: float
    """Nothing is passed while the position plus its error is short of this."""
    release_speed: float
    """0 where there is none."""
    commands_service_brake: bool
    """If not, the emergency brake is applied at the SBI in its place."""

    def limits(
        self,
        speed: float,
        *,
        position_error: float = 0.0,
        speed_error: float = 0.0,
        acceleration: float = 0.0,
    ) -> Limits: ...

    def check(
        self,
        position: float,
        speed: float,
        *,
        position_error: float = 0.0,
        speed_error: float = 0.0,
        acceleration: float = 0.0,
        applied: float = 0.0,
    ) -> tuple[Limit, float]:
        """The last limit passed, and the permitted speed here, which is never under the target's.

        `applied` is the share of the service brake that is known to be on.
        """
