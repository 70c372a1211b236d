"""Signals, passing loops, and the times that a block needs."""

from dataclasses import dataclass, replace
from typing import NamedTuple

DISTANT = 1000.0
"""Metres from a distant signal to its main one, where the line gives none. An assumption."""
STANDOFF = 30.0
"""Metres short of a signal that a train stands."""
AT_THE_PLATFORM = 400.0
"""A train waits at its stop for a signal that is no further ahead than this."""


@dataclass(frozen=True)
class Signal:
    """The boundary of a block, with a main signal and a distant one for each direction."""

    name: str
    position: float
    distant: float = DISTANT

    def mirrored(self, length: float) -> "Signal":
        return replace(self, position=length - self.position)


@dataclass(frozen=True)
class Loop:
    """A second track beside the main one. Both of its ends have signals."""

    name: str
    start: float
    end: float
    turnout_speed: float
    """The limit all through the second track."""

    def mirrored(self, length: float) -> "Loop":
        return replace(self, start=length - self.end, end=length - self.start)

    def holds(self, train_length: float) -> bool:
        return train_length + 2 * STANDOFF <= self.end - self.start


class Signalling(NamedTuple):
    """The setting time and the overlap are assumptions."""

    setting: float = 12.0
    """Seconds from one train's release of a block until it can be cleared for the next."""
    sighting: float = 15.0
    overlap: float = 50.0
    """Metres beyond a block that the tail must clear too. There is none at the entry to a loop."""
