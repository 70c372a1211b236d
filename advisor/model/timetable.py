"""Where a train calls, and when."""

import math
from dataclasses import dataclass
from typing import NamedTuple


class Window(NamedTuple):
    """Seconds after the first midnight, so past 86400 on the next day. Either end may be open."""

    earliest: float = -math.inf
    latest: float = math.inf

    def miss(self, time: float) -> float:
        """Seconds late (positive) or early (negative); 0 inside the window."""
        return time - min(max(time, self.earliest), self.latest)


OPEN = Window()


@dataclass(frozen=True)
class Call:
    """A stop, or a point that the train passes without stopping."""

    name: str
    post: float
    stops: bool = True
    arrival: Window = OPEN
    """When to arrive, or to pass. The plan uses all the time up to `latest`."""
    departure: Window = OPEN
    """The train leaves at `earliest`, or when its dwell is over if that is later."""
    dwell: float | None = None
    """The least time to stand. None leaves it to the command."""


@dataclass(frozen=True)
class Timetable:
    """Calls in running order. The first and the last are the ends of the run."""

    calls: tuple[Call, ...]
    service: str = ""
    """The train's number, such as `R 4415`."""

    @property
    def has_times(self) -> bool:
        """Whether it says at what time of day the run starts."""
        return self.calls[0].departure != OPEN

    @property
    def start(self) -> float:
        """The time of day at which the run starts: midnight if the timetable does not say."""
        earliest, latest = self.calls[0].departure
        return earliest if math.isfinite(earliest) else latest if math.isfinite(latest) else 0.0
