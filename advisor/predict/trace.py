"""A run step by step, as the forward kernel records it."""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from advisor.base.units import KMH, Floats
from advisor.model.regime import Regime
from advisor.predict.result import Profile

CRAWL = 5 * KMH
KERNEL_REGIMES = (Regime.POWER, Regime.HOLD, Regime.COAST, Regime.BRAKE, Regime.STAND)
"""By the kernels' numbers."""

# The columns, as in `Point` of ext/motion.pxd.
_X, _W, _TIME, _ENERGY, _CLIMB, _DOING, _IS_ELECTRIC = range(7)


class State(NamedTuple):
    """A train at one instant, and how long it has been doing what it does."""

    position: float
    speed: float = 0.0
    time: float = 0.0
    regime: Regime = Regime.STAND
    age: float = math.inf


class Trace:
    def __init__(self, rows: Floats, arrives: bool) -> None:
        self.rows, self.arrives = rows, arrives
        """The second is False if the train stalls at the last row."""
        item = rows.item
        self.end = State(item(-1, _X), math.sqrt(2 * item(-1, _W)), item(-1, _TIME))

    @property
    def position(self) -> Floats:
        return self.rows[:, _X]

    @property
    def time(self) -> Floats:
        return self.rows[:, _TIME]

    @property
    def start_time(self) -> float:
        return self.rows.item(0, _TIME)

    @property
    def regime(self) -> Floats:
        """Of the step that ends at each row."""
        return self.rows[:, _DOING]

    @property
    def energy(self) -> float:
        """Net, per unit of inertia."""
        return self.rows.item(-1, _ENERGY)

    def profile(self, inertia: float) -> Profile:
        rows = self.rows
        speed = np.sqrt(2 * rows[:, _W])
        return Profile(rows[:, _X], speed, rows[:, _TIME], rows[:, _ENERGY] * inertia)

    def delayed(self, seconds: float) -> "Trace":
        if not seconds:
            return self
        rows = self.rows.copy()
        rows[:, _TIME] += seconds
        return Trace(rows, self.arrives)

    def has_room_to_coast(self) -> bool:
        """Whether it ever powers or holds above a crawl, under which no plan coasts."""
        is_free = self.regime[1:] != KERNEL_REGIMES.index(Regime.BRAKE)
        return bool((is_free & (self.rows[1:, _W] > CRAWL**2 / 2)).any())

    def at_time(self, time: float) -> State:
        """Where the train is then, within the run."""
        if len(self.rows) == 1:
            return self.end
        row = min(max(bisect_right(self.time.data, time), 1), len(self.rows) - 1)
        (x0, w0, t0), (x1, w1, t1) = self.rows[row - 1 : row + 1, :3].tolist()
        v0, v1 = math.sqrt(2 * w0), math.sqrt(2 * w1)
        time = min(max(time, t0), t1)
        speed = v0 + (v1 - v0) * (time - t0) / (t1 - t0) if t1 > t0 else v1
        return State(min(x0 + (v0 + speed) / 2 * (time - t0), x1), speed, time)

    def time_at(self, position: float) -> float:
        if position >= self.end.position or len(self.rows) == 1:
            return self.end.time
        if position <= self.rows.item(0, _X) < self.rows.item(1, _X):
            return self.start_time
        row = min(max(bisect_right(self.position.data, position), 1), len(self.rows) - 1)
        (x0, w0, t0), (x1, w1, t1) = self.rows[row - 1 : row + 1, :3].tolist()
        if not x0 < position < x1:
            return float(t0 if position <= x0 else t1)
        w = w0 + (w1 - w0) * (position - x0) / (x1 - x0)
        if w0 == w1 == 0:
            # A long train has drawn up, from one stand to the next.
            return float(t0 + (t1 - t0) * (position - x0) / (x1 - x0))
        return float(t0 + 2 * (position - x0) / (math.sqrt(2 * w0) + math.sqrt(2 * w)))
