"""A person's hands, in place of a script's, which set any position at every sample."""

import math

from advisor.link.messages import AdviceFrame
from advisor.model.levers import DETENTS
from advisor.model.train import Train
from advisor.run.controls import Hands

GLANCE = 1.0
"""Seconds from one look at the dials to the next."""
TENTHS = tuple(tenth / 10 for tenth in range(-10, 11))


class ByHand:
    """At each glance he moves the handle to the notch nearest to where `wish` would have it."""

    def __init__(self, wish: Hands, train: Train) -> None:
        self._wish = wish
        self._notches = tuple(detent.handle for detent in DETENTS) if train.couplers else TENTHS
        self._handle, self._glanced_at = 0.0, -math.inf

    def handle(self, time: float, position: float, speed: float, advice: AdviceFrame) -> float:
        wished = self._wish(time, position, speed, advice)
        # The clock goes back when a leg is run again. Times on the wire are whole milliseconds.
        if not 0 <= round(time - self._glanced_at, 3) < GLANCE:
            self._handle = min(self._notches, key=lambda notch: abs(notch - wished))
            self._glanced_at = time
        return self._handle
