"""Which ink stands for which regime, and for which verdict of supervision."""

from advisor.cab.drawing.ink import Ink
from advisor.model.regime import Regime
from advisor.onboard.advice import Status

REGIME_INKS = {
    Regime.POWER: Ink.POWER,
    Regime.HOLD: Ink.HOLD,
    Regime.COAST: Ink.COAST,
    Regime.BRAKE: Ink.BRAKE,
    Regime.STAND: Ink.NORMAL,
    Regime.NONE: Ink.MUTED,
}
STATUS_INKS = {
    Status.NORMAL: Ink.NORMAL,
    Status.INDICATION: Ink.INDICATION,
    Status.OVERSPEED: Ink.OVERSPEED,
    Status.WARNING: Ink.OVERSPEED,
    Status.INTERVENTION: Ink.INTERVENTION,
    Status.EMERGENCY: Ink.INTERVENTION,
}
