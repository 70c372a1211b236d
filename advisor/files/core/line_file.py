"""What a line's file gives."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from advisor.model.etcs import NationalValues
from advisor.model.in_force import with_hours_applied
from advisor.model.line import Line, Restriction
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
