"""Figures and instructions as a driver reads them. A figure that is not known shows as dashes."""

import math

from advisor.base.units import KM, KMH, KWH
from advisor.model.levers import Levers
from advisor.model.regime import Regime
from advisor.onboard.advice import Instruction, Status
from advisor.training import words
from advisor.words.language import _, decimal, later
from advisor.words.measures import shown

UNKNOWN = "--"
# Drawn in large letters, which are A to Z only.
_REGIMES = {
    Regime.POWER: later("POWER"),
    Regime.HOLD: later("HOLD"),
    Regime.COAST: later("COAST"),
    Regime.BRAKE: later("BRAKE"),
    Regime.STAND: later("STAND"),
    Regime.NONE: later("NO ADVICE"),
}
_STATUS_WORDS = (
    later("NORMAL"),
    later("INDICATION"),
    later("OVERSPEED"),
    later("WARNING"),
    later("INTERVENTION"),
    later("EMERGENCY"),
)


def status(verdict: Status) -> str:
    return _(_STATUS_WORDS[verdict])


def speed(value: float) -> str:
    """The figure alone."""
    return shown().speed.figure(abs(value)) if math.isfinite(value) else UNKNOWN


def kwh(energy: float) -> str:
    return decimal(energy / KWH, 1) if math.isfinite(energy) else UNKNOWN


def distance_parts(metres: float) -> tuple[str, str]:
    """The figure and its unit, coarser with distance so that the last digit can be read."""
    near, far = shown().near, shown().far
    if not math.isfinite(metres):
        return UNKNOWN, near.symbol
    metres = max(metres, 0.0)
    if metres >= 995 * near.size:
        return far.figure(metres, 1 if metres < 99.95 * far.size else 0), far.symbol
    return near.figure(metres, -1 if metres > 200 * near.size else 0), near.symbol


def distance(metres: float) -> str:
    return " ".join(distance_parts(metres))


def duration(seconds: float) -> str:
    return words.duration(seconds) if math.isfinite(seconds) else f"{UNKNOWN} s"


def punctuality(delay: float) -> str:
    return words.timekeeping(delay) if math.isfinite(delay) else _("no estimate")


def mark(metres_to_go: float) -> str:
    """Where the train's front is against the stopping mark."""
    if round(metres_to_go / shown().near.size) == 0:
        return _("on the mark")
    text = later("{far} to the mark") if metres_to_go > 0 else later("{far} past the mark")
    return _(text, far=distance(abs(metres_to_go)))


def word(regime: Regime) -> str:
    return _(_REGIMES[regime])


def is_stop(instruction: Instruction) -> bool:
    return instruction.regime is Regime.BRAKE and instruction.target_speed < 0.5 * KMH


def action(instruction: Instruction) -> str:
    """`BRAKE to 30`, `POWER 60% to 90`, `HOLD 80`, `STAND`."""
    regime, target = instruction.regime, speed(instruction.target_speed)
    if is_stop(instruction):
        return _("{action} to a stop", action=word(regime))
    if regime is Regime.STAND:
        return word(regime)
    if regime is Regime.HOLD:
        return f"{word(regime)} {target}"
    name = f"{word(regime)} {load(instruction)}" if instruction.load < 1 else word(regime)
    return _("{action} to {speed}", action=name, speed=target)


def load(instruction: Instruction) -> str:
    return f"{round(100 * instruction.load)}%"


def handle(position: float) -> str:
    """`power 40%`, `coast`, `brake 60%`."""
    if (percent := round(position * 100)) == 0:
        return _("coast")
    return f"{_('power') if percent > 0 else _('brake')} {abs(percent)}%"


def overshoot(metres: float, *, is_stop: bool) -> str:
    """Where braking at the present handle will end, against where it should."""
    if metres >= 10 * KM:
        return _("not slowing enough")
    if abs(metres) < 1.5:
        return _("will stop on the mark") if is_stop else _("just in time")
    if is_stop:
        text = later("{far} short") if metres < 0 else later("{far} over")
    else:
        text = later("{far} early") if metres < 0 else later("{far} late")
    return _(text, far=distance(abs(metres)))


def lever(levers: Levers, *, is_brief: bool = False) -> str:
    """`notch 5`, `dynamic 3`, `air 8 psi, dyn 3`."""
    if levers.reduction_psi:
        both = _("{psi} psi, dyn {notch}", psi=levers.reduction_psi, notch=-levers.notch)
        return both if is_brief else f"{_('air')} {both}"
    if levers.notch < 0:
        return _("dynamic {notch}", notch=-levers.notch)
    return _("notch {notch}", notch=levers.notch) if levers.notch else _("idle")
