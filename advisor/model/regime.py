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


# Python 3.11 finds a member on its class ten times as slowly as a name in a module.
POWER, HOLD, COAST, BRAKE, STAND, NONE = Regime
