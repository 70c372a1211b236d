"""What a line's file gives."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from advisor.files.core.limits import SAME_PLACE
from advisor.model.etcs import NationalValues
from advisor.model.in_force import with_hours_applied
from advisor.model.line import Line, Restriction, Stop
from advisor.model.rail import DRY, Rail
from advisor.model.scenario import Scenario
from advisor.model.timetable import Timetable
from advisor.model.train import Train


class LineFile(NamedTuple):
    """A line, with whatever else of a run its format brings."""

    line: Line
    format: str
    timetable: Timetable | None = None
    restrictions: tuple[Restriction, ...] = ()
    national_values: NationalValues | None = None
    train: Train | None = None
    """The file's own, for when the user names none."""
    fit: Callable[[Train], Train] | None = None
    """Holds any train to what the file says of it, such as a top speed or a current limit."""
    rail: Rail = DRY

    def run_by(self, train: Train) -> Scenario:
        train = self.fit(train) if self.fit else train
        run = replace(Scenario.calling_everywhere(self.line, train), restrictions=self.restrictions)
        national_values = self.national_values or run.national_values
        run = replace(run, national_values=national_values, rail=self.rail)
        return with_hours_applied(run.timed_by(self.timetable) if self.timetable else run)


def stops_with_ends(stops: Iterable[Stop], length: float) -> tuple[Stop, ...]:
    """Adds a stop at each end that has none, and names the unnamed by their index."""
    places = list(stops)
    first = places.pop(0).name if places and places[0].position < SAME_PLACE else ""
    last = places.pop().name if places and places[-1].position > length - SAME_PLACE else ""
    every = (Stop(first, 0.0), *places, Stop(last, length))
    return tuple(Stop(stop.name or str(index), stop.position) for index, stop in enumerate(every))
