"""The units of what a driver reads. Like the language, they are metric until a command chooses."""

from enum import StrEnum
from typing import NamedTuple

from advisor.base.units import FOOT, KM, KMH, MILE, MPH, YARD
from advisor.words.language import _, decimal, later


class Units(StrEnum):
    """What a driver reads speeds and distances in."""

    METRIC = "metric"
    IMPERIAL = "imperial"

    @property
    def hold_step_kmh(self) -> float:
        """A driver is asked to hold multiples of this."""
        return 5.0 if self is Units.METRIC else 5 * MPH / KMH


class Unit(NamedTuple):
    size: float
    """In SI."""
    symbol: str

    def figure(self, value: float, digits: int = 0) -> str:
        """Digits of -1 round to tens."""
        amount = value / self.size
        return decimal(amount, digits) if digits > 0 else f"{round(amount, digits):z.0f}"

    def text(self, value: float, digits: int = 0) -> str:
        return f"{self.figure(value, digits)} {self.symbol}"


class Measures(NamedTuple):
    speed: Unit
    near: Unit
    far: Unit
    height: Unit
    post_word: str

    @property
    def post(self) -> Unit:
        """Its symbol stands before the figure: `mile 12.5`."""
        return Unit(self.far.size, _(self.post_word))


_METRE = Unit(1.0, "m")
MEASURES = {
    Units.METRIC: Measures(Unit(KMH, "km/h"), _METRE, Unit(KM, "km"), _METRE, "km"),
    Units.IMPERIAL: Measures(
        Unit(MPH, "mph"), Unit(YARD, "yd"), Unit(MILE, "mi"), Unit(FOOT, "ft"), later("mile")
    ),
}
_shown = MEASURES[Units.METRIC]


def use_units(units: Units) -> None:
    """They hold for the whole process."""
    global _shown
    _shown = MEASURES[units]


def shown() -> Measures:
    return _shown


def clock(seconds: float) -> str:
    """Seconds after midnight as `10:42:17`."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60 % 24:02d}:{minutes % 60:02d}:{second:02d}"
