"""The brake that supervision commands, and the only ways in which it is applied and released."""

from enum import IntEnum, auto


class Brake(IntEnum):
    RELEASED = auto()
    SERVICE = auto()
    EMERGENCY = auto()


class Finding(IntEnum):
    """What one estimate shows."""

    STANDS = auto()
    """The train has surely stopped, even if its wheel locked while it was still moving."""
    PERMITTED = auto()
    """At or under the permitted speed."""
    NOTHING_SURE = auto()
    """Between the permitted speed and intervention, or not measured."""
    PAST_SERVICE_LIMIT = auto()
    PAST_EMERGENCY_LIMIT = auto()


LATCH = {
    (Brake.RELEASED, Finding.PAST_SERVICE_LIMIT): Brake.SERVICE,
    (Brake.RELEASED, Finding.PAST_EMERGENCY_LIMIT): Brake.EMERGENCY,
    (Brake.SERVICE, Finding.PAST_EMERGENCY_LIMIT): Brake.EMERGENCY,
    (Brake.SERVICE, Finding.PERMITTED): Brake.RELEASED,
    (Brake.SERVICE, Finding.STANDS): Brake.RELEASED,
    (Brake.EMERGENCY, Finding.STANDS): Brake.RELEASED,
}
"""Any other finding leaves the brake as it is."""
