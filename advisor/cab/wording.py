"""Figures and instructions as a driver reads them. A figure that is not known shows as dashes."""

import math

from advisor.model.regime import Regime
from advisor.model.units import KM, KMH, KWH
from advisor.onboard.advice import Instruction

UNKNOWN = "--"


def kmh(speed: float) -> str:
    return str(round(abs(speed) / KMH)) if math.isfinite(speed) else UNKNOWN


def kwh(energy: float) -> str:
    return f"{round(energy / KWH, 1) + 0.0:.1f}" if math.isfinite(energy) else UNKNOWN


def distance_parts(metres: float) -> tuple[str, str]:
    """The figure and its unit, coarser with distance so that the last digit can be read."""
    if not math.isfinite(metres):
        return UNKNOWN, "m"
    metres = max(metres, 0.0)
    if metres >= 995:
        return f"{metres / KM:.{1 if metres < 99.95 * KM else 0}f}", "km"
    return str(round(metres / 10) * 10 if metres > 200 else round(metres)), "m"


def distance(metres: float) -> str:
    return " ".join(distance_parts(metres))


def duration(seconds: float) -> str:
    if not math.isfinite(seconds):
        return f"{UNKNOWN} s"
    whole = max(round(seconds), 0)
    if whole < 100:
        return f"{whole} s"
    minutes, second = divmod(whole, 60)
    if minutes < 60:
        return f"{minutes} min {second:02d} s"
    return f"{minutes // 60} h {minutes % 60:02d} min"


def punctuality(delay: float) -> str:
    if not math.isfinite(delay):
        return "no estimate"
    if round(delay) == 0:
        return "on time"
    return f"{duration(abs(delay))} {'late' if delay > 0 else 'early'}"


def mark(metres_to_go: float) -> str:
    """Where the train's front is against the stopping mark."""
    if round(metres_to_go) == 0:
        return "on the mark"
    return f"{distance(abs(metres_to_go))} {'to' if metres_to_go > 0 else 'past'} the mark"


def is_stop(instruction: Instruction) -> bool:
    return instruction.regime is Regime.BRAKE and instruction.target_speed < 0.5 * KMH


def action(instruction: Instruction) -> str:
    """`BRAKE to 30`, `HOLD 80`, `STAND`."""
    regime, target = instruction.regime, kmh(instruction.target_speed)
    if is_stop(instruction):
        return f"{regime} to a stop"
    if regime is Regime.STAND:
        return regime
    return f"{regime} {target}" if regime is Regime.HOLD else f"{regime} to {target}"
