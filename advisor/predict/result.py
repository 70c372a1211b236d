"""What a plan says."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from advisor.base.units import Floats
from advisor.model.regime import Regime


class Phase(NamedTuple):
    """One instruction. Positions in metres along the line, times in seconds, speeds in m/s.

    A BRAKE phase starts where the handle must move, so it includes the brake's build-up.
    """

    regime: Regime
    start: float
    end: float
    start_time: float
    end_time: float
    start_speed: float
    end_speed: float
    reason: str = ""
    electric_until: float | None = None
    """In a BRAKE that starts with the electric brake alone, where that ends."""
    load: float = 1.0
    """The share of the power, or of the electric brake. It is under 1 only with a loss table."""

    @property
    def duration(self) -> float:
        return self.end_time - self.start_time


class Problem(NamedTuple):
    """Why a run cannot be made as asked."""

    kind: Literal["stall", "runaway", "neutral", "too_fast", "too_slow", "late", "early"]
    position: float
    message: str


@dataclass(frozen=True, eq=False)
class Profile:
    """A run as points in order, with constant acceleration from each to the next."""

    position: Floats
    speed: Floats
    time: Floats
    energy: Floats
    """Net energy from the supply since the first point, in joules."""

    def speed_at(self, positions: Floats) -> Floats:
        return np.sqrt(np.interp(positions, self.position, self._squares))

    def time_at(self, positions: Floats) -> Floats:
        """When the train first reaches each position on the run."""
        before = np.maximum(self.position.searchsorted(positions) - 1, 0)
        mean_speeds = (self.speed[before] + self.speed_at(positions)) / 2
        run = positions - self.position[before]
        return self.time[before] + run / np.maximum(mean_speeds, 1e-9)

    def drawing(self, power: float) -> "Profile":
        """With this power drawn as well, all the time."""
        if not power:
            return self
        return replace(self, energy=self.energy + power * (self.time - self.time[0]))

    @cached_property
    def _squares(self) -> Floats:
        return self.speed**2


@dataclass(frozen=True, eq=False)
class Plan:
    """The best run that can be made. It is the run that was asked for if `problems` is empty."""

    phases: tuple[Phase, ...]
    profile: Profile
    min_time: float
    """The time of the type march."""
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()
    """Where the planner fell back to a simpler run, or could not use all the time."""

    @property
    def distance(self) -> float:
        return float(self.profile.position[-1] - self.profile.position[0])

    @property
    def time(self) -> float:
        return float(self.profile.time[-1] - self.profile.time[0])

    @property
    def energy(self) -> float:
        return float(self.profile.energy[-1])
