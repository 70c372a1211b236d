"""What ETCS knows of a train's brakes and of the country that it runs in.

Clauses are those of ERA's SUBSET-026, version 4.0.0.
"""

from bisect import bisect_left
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from advisor.base.errors import InputError
from advisor.base.units import KMH

LEAST_PERCENT, MOST_PERCENT = 30.0, 250.0
_TOP_SPEED = 200 * KMH
_MOST_SERVICE_PERCENT = 135.0
_POLYNOMIALS = (
    (0, (-6.30e-7, 6.10e-5, 4.72e-3, 0.0663)),
    (100, (2.73e-7, -4.54e-6, 5.14e-3, 0.1300)),
    (120, (5.58e-8, -6.76e-6, 5.81e-3, 0.0479)),
    (150, (3.00e-8, -3.85e-6, 5.52e-3, 0.0480)),
    (180, (3.23e-9, 1.66e-6, 5.06e-3, 0.0559)),
)
"""A.3.7.6: above each speed in km/h, the rate as a cubic in the brake percentage."""


class BrakePosition(StrEnum):
    PASSENGER_P = "passenger-p"
    FREIGHT_P = "freight-p"
    FREIGHT_G = "freight-g"

    @property
    def longest_train(self) -> float:
        """In metres, for the conversion model (3.13.3.2.1)."""
        return 900.0 if self is BrakePosition.PASSENGER_P else 1500.0


class Bands(NamedTuple):
    """`values[i]` holds above `starts[i]`, up to and including the next start. The first is 0."""

    starts: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def constant(cls, value: float) -> "Bands":
        return cls((0.0,), (value,))

    def at(self, where: float) -> float:
        return self.values[bisect_left(self.starts, where, 1) - 1]


@dataclass(frozen=True)
class BrakeModel:
    """Nominal rates by speed, and equivalent build-up times (3.13.2.2.3)."""

    emergency: Bands
    service: Bands
    emergency_build_up: float
    service_build_up: float
    kdry: Bands = Bands.constant(1.0)  # noqa: RUF009
    """The share of the emergency rate that is guaranteed on dry rail."""
    kwet: Bands = Bands.constant(1.0)  # noqa: RUF009
    """The share of that which is left on wet rail."""


@dataclass(frozen=True)
class EtcsData:
    position: BrakePosition
    brake: float | BrakeModel
    """A brake percentage for the conversion model, or the train's own rates."""
    traction_cut_off: float = 0.0
    """Seconds from the command until the effort is gone."""
    service_brake_command: bool = True
    traction_cut_off_command: bool = False
    adhesion_free_brake: bool = False
    """Such as a magnetic shoe brake. A passenger train with one has its own cap on a bad rail."""
    rotating_mass: float | None = None
    """As a share of the mass. If it is unknown, the worse of 2% and 15% is taken."""
    under_reading: float = 0.0
    """The share of the speed by which the speedometer may read low."""


class NationalValues(NamedTuple):
    """The defaults are those of A.3.2."""

    kv: Bands = Bands.constant(0.7)
    """By speed."""
    kr: Bands = Bands.constant(0.9)
    """By the length of the train."""
    kt: float = 1.1
    available_adhesion: float = 0.0
    """M_NVAVADH: from 0, which takes Kwet in full, to 1, which leaves it out."""
    reduced_adhesion: tuple[float, ...] = (1.0, 0.7, 0.7)
    """Caps on the emergency rate: passenger with an adhesion-free brake, without, and freight."""
    release_speed: float = 40 * KMH
    service_brake: bool = True
    """Whether the service brake may be commanded ahead of a target."""
    speed_error_compensated: bool = True


DEFAULT_NATIONAL_VALUES = NationalValues()


def check_conversion(position: BrakePosition, percent: float, length: float, top: float) -> None:
    """Refuses a train outside the conversion model's range of validity (3.13.3.2.1)."""
    if not LEAST_PERCENT <= percent <= MOST_PERCENT:
        reason = f"for brake percentages of {LEAST_PERCENT:g} to {MOST_PERCENT:g}, not {percent:g}"
    elif top > _TOP_SPEED + 1e-9:
        reason = f"up to a top speed of {_TOP_SPEED / KMH:g} km/h, not {top / KMH:g}"
    elif length > position.longest_train + 1e-6:
        reason = f"for {position} trains of up to {position.longest_train:g} m, not {length:g}"
    else:
        return
    raise InputError(f"the ETCS conversion model holds only {reason}. Give the train's own rates.")


def converted(position: BrakePosition, percent: float, length: float, to_stop: bool) -> BrakeModel:
    """The conversion model (3.13.3), for a stop or for a target above zero."""
    x = length / 100
    y = max(x, 4)
    # A.3.8.1 to A.3.8.3, and A.3.9.1 to A.3.9.3.
    if position is BrakePosition.PASSENGER_P:
        emergency, service = 2.3 + 0.17 * y**2, 3 + 1.5 * x + 0.1 * x**2
    elif length > 900:
        emergency, service = -0.4 + 1.6 * x + 0.03 * x**2, 10.5 + 0.32 * x + 0.18 * x**2
    elif position is BrakePosition.FREIGHT_P:
        emergency, service = 2.3 + 0.17 * y**2, 3 + 2.77 * x
    else:
        emergency, service = 12 + 0.05 * x**2, 3 + 2.77 * y
    # A.3.8.4, A.3.8.5 and A.3.9.4.
    kto = 1.0 if to_stop else 1.16 if position is BrakePosition.FREIGHT_G else 1.20
    # A.3.7.1.
    rates = basic_deceleration(percent), basic_deceleration(min(percent, _MOST_SERVICE_PERCENT))
    return BrakeModel(*rates, kto * emergency, kto * service)


def basic_deceleration(percent: float) -> Bands:
    """A_basic(V). A percentage of 150 gives 1.201 m/s² up to 143.9 km/h, and then 0.956."""
    v_lim = 16.85 * percent**0.428  # A.3.7.3
    rates = {0.0: 0.0075 * percent + 0.076}  # A.3.7.4
    # A.3.7.5. Of the bands that start under V_lim, the last is the one that is left.
    for kmh, (a3, a2, a1, a0) in _POLYNOMIALS:
        rates[max(kmh, v_lim) * KMH] = ((a3 * percent + a2) * percent + a1) * percent + a0
    return Bands(tuple(rates), tuple(rates.values()))
