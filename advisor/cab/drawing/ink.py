"""What things are drawn with. The colours themselves are in cab.tcss."""

from enum import StrEnum, auto


class Ink(StrEnum):
    PLAIN = auto()
    STRONG = auto()
    MUTED = auto()
    FAINT = auto()
    FRAME = auto()
    KEY = auto()
    GOOD = auto()

    NORMAL = auto()
    INDICATION = auto()
    OVERSPEED = auto()
    INTERVENTION = auto()

    POWER = auto()
    HOLD = auto()
    COAST = auto()
    BRAKE = auto()

    LIMIT = auto()
    RESTRICTION = auto()
    HATCHING = auto()
    GROUND = auto()
    CLIMB = auto()
    DESCENT = auto()
    LEVEL = auto()

    @property
    def css_class(self) -> str:
        return f"ink--{self}"
