"""What a driver can be told to do."""

from enum import StrEnum


class Regime(StrEnum):
    POWER = "POWER"
    HOLD = "HOLD"
    COAST = "COAST"
    BRAKE = "BRAKE"
    STAND = "STAND"
    NONE = "NONE"
    """Advice is withdrawn."""
