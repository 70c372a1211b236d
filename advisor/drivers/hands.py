"""A person's hands, in place of a script's, which set any position at every sample."""

import math

from advisor.link.messages import AdviceFrame
from advisor.model.kinds import kind_of
from advisor.model.train import Train
from advisor.run.controls import Hands

GLANCE = 1.0
"""Seconds from one look at the dials to the next."""


class ByHand:
    """At each glance he moves the handle to the notch nearest to where `wish` would have it."""

    def __init__(self, wish: Hands, train: Train) -> None:
        self._wish = wish
        self._notches = kind_of(train).detents
        self._handle, self._glanced_at = 0.0, -math.inf

    def handle(self, time: float, position: float, speed: float, advice: AdviceFrame) -> float:
        wished = self._wish(time, position, speed, advice)
        # The clock goes back when a leg is run again. Times on the wire are whole milliseconds.
        if not 0 <= round(time - self._glanced_at, 3) < GLANCE:
            self._handle = min(self._notches, key=lambda notch: abs(notch - wished))
            self._glanced_at = time
        return self._handle
