"""The wheel that a tachometer is on, which does not always roll as far as the train runs.

While the rail bears its force, the wheel only creeps. At the limit of adhesion it lets go, the
friction falls, and the surplus force spins it up or slows it towards a lock. Slip control and slide
protection then hold the slip within bounds, except under the emergency brake. Every size here is an
assumption.
"""

import math
import random
from typing import Protocol

from advisor.base.units import GRAVITY
from advisor.model.rail import Rail

CREEP = 0.025
"""The share by which it turns faster under power, or slower under the brake, at the limit."""
LETS_GO, SLIDING = 0.95, 0.75
"""Shares of the adhesion: the force at which it lets go, and the friction from then on."""
ROTATING_SHARE = 0.06
"""Its own inertia, as a share of the mass that it carries."""
MOST_SPIN, MOST_SLIDE = 0.05, 0.15
"""The shares of the train's speed to which its protection holds the slip."""


class Moving(Protocol):
    """A plant, as its sensors meet it."""

    @property
    def position(self) -> float: ...
    @property
    def speed(self) -> float: ...
    @property
    def adhesion_used(self) -> float:
        """The share of the rail's grip: positive under power, and negative under the brake."""


class Wheel:
    def __init__(self, seed: int, wear: float) -> None:
        """A worn wheel turns faster, by the share `wear`."""
        self._wear, self._random = wear, random.Random(seed)
        self.reset(0.0)

    def reset(self, position: float) -> None:
        self._position = position
        self.turned = 0.0
        """Metres, as a new wheel would have rolled them."""
        self.slip = 0.0
        """In m/s: how much faster than the train its rim moves, apart from creep."""

    def roll(self, plant: Moving, dt: float, rail: Rail, is_emergency: bool) -> None:
        """Follows one step of the plant."""
        used, speed, moved = plant.adhesion_used, abs(plant.speed), plant.position - self._position
        self._position, before = plant.position, self.slip
        rate = rail.adhesion * GRAVITY / ROTATING_SHARE
        if abs(used) >= LETS_GO or (is_emergency and before < 0 and used < -SLIDING):
            slip = before + math.copysign((abs(used) - SLIDING) * rate * dt, used)
        else:
            slip = math.copysign(max(abs(before) - (1 - SLIDING) * rate * dt, 0.0), before)
        self.slip = min(max(slip, -speed * (1 if is_emergency else MOST_SLIDE)), MOST_SPIN * speed)
        if self.slip:
            self.turned += moved * (1 + self._wear) * (1 + self.slip / speed)
        else:
            self.turned += moved * (1 + self._wear + CREEP * used**3 * self._random.uniform(0.5, 1))
