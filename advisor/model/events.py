"""What an instructor can make happen in a run, and what a lesson asks."""

from dataclasses import dataclass
from typing import TypeAlias

from advisor.model.line import Restriction
from advisor.model.loading import Loading
from advisor.model.rail import Rail


@dataclass(frozen=True)
class Delay:
    """The next departure is held this much longer."""

    seconds: float


@dataclass(frozen=True)
class SensorFault:
    """The odometer freezes for this long."""

    seconds: float


Change: TypeAlias = Restriction | Rail | Delay | SensorFault | Loading


@dataclass(frozen=True)
class ScriptedEvent:
    """Happens once the train's front has passed `post` and the timetable has run for `time`."""

    change: Change
    post: float | None = None
    time: float | None = None

    @property
    def is_from_the_start(self) -> bool:
        """It is a condition that the scenario could as well have started with."""
        is_condition = isinstance(self.change, Restriction | Rail | Loading)
        return is_condition and self.post is None and self.time == 0


@dataclass(frozen=True)
class Lesson:
    goal: str
    pass_mark: float
