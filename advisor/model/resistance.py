"""Freight resistance by the North American formulas, which give pounds per short ton."""

from advisor.base.units import MPH
from advisor.model.train import Resistance

POUND, SHORT_TON, SQUARE_FOOT = 4.4482216, 907.18474, 0.09290304
AIR_DENSITY = 1.225


def davis(mass: float, axles: int, area: float, *, is_locomotive: bool) -> Resistance:
    """Davis 1926: `1.3 + 29/w + b·V + c·A·V²/(w·N)`."""
    b, c = (0.03, 0.0024) if is_locomotive else (0.045, 0.0005)
    return _in_si(mass, 1.3, 29 * axles, b, c * area / SQUARE_FOOT)


def aar(mass: float, axles: int, drag_area: float, *, is_track_poor: bool) -> Resistance:
    """`1.3 + 18/w` and the air's drag on Cd·A, with `0.03·V` more on poorer track."""
    rolling = _in_si(mass, 1.3, 18 * axles, 0.03 * is_track_poor, 0.0)
    return rolling._replace(c=AIR_DENSITY / 2 * drag_area)


def canadian_national(mass: float, axles: int, area: float, streamlining: float) -> Resistance:
    """`1.5 + 18/w + 0.03·V + C·A·V²/(10000·w·N)`."""
    return _in_si(mass, 1.5, 18 * axles, 0.03, streamlining * area / SQUARE_FOOT / 10_000)


def _in_si(
    mass: float, per_ton: float, pounds: float, per_ton_mph: float, per_mph2: float
) -> Resistance:
    tons = mass / SHORT_TON
    terms = (per_ton * tons + pounds, per_ton_mph * tons / MPH, per_mph2 / MPH**2)
    return Resistance(*(POUND * term for term in terms))
