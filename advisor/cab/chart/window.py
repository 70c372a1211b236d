"""The stretch of line that is on the screen."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from advisor.base.units import Floats
from advisor.cab.drawing.braille import DOTS_ACROSS

_SHARE_BEHIND = 0.18


@dataclass(frozen=True)
class Viewport:
    start: float
    cell: float
    """Metres to a character cell."""
    width: int
    known_until: float = math.inf
    """Limits and stations beyond this are left out."""

    @classmethod
    def around(cls, front: float, span: float, width: int) -> "Viewport":
        """Moves by whole dots, so that curves slide without shimmering."""
        dot = span / width / DOTS_ACROSS
        behind = round(width * _SHARE_BEHIND) * DOTS_ACROSS + 1
        return cls((math.floor(front / dot + 0.5) - behind) * dot, span / width, width)

    @property
    def end(self) -> float:
        return self.start + self.cell * self.width

    @cached_property
    def dots(self) -> Floats:
        """Where each dot column starts."""
        return np.linspace(self.start, self.end, self.width * DOTS_ACROSS, endpoint=False)

    @property
    def middles(self) -> Floats:
        """The middle of each cell."""
        return self.dots[1::DOTS_ACROSS]

    def column(self, position: float) -> int:
        return math.floor((position - self.start) / self.cell)

    def within(self, positions: Floats) -> slice:
        """Those of the sorted positions that are on the screen."""
        first, last = positions.searchsorted([self.start, self.end])
        return slice(int(first), int(last))
