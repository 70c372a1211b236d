"""What a line's file gives."""

from dataclasses import replace
from typing import NamedTuple

from advisor.model.etcs import NationalValues
from advisor.model.line import Line, Restriction
from advisor.model.scenario import Scenario
from advisor.model.timetable import Timetable
from advisor.model.train import Train


class Journey(NamedTuple):
    """A line, with the timetable, restrictions and national values that some formats bring."""

    line: Line
    format: str
    timetable: Timetable | None = None
    restrictions: tuple[Restriction, ...] = ()
    national_values: NationalValues | None = None

    def run_by(self, train: Train) -> Scenario:
        run = replace(Scenario.calling_everywhere(self.line, train), restrictions=self.restrictions)
        run = replace(run, national_values=self.national_values or run.national_values)
        return run.timed_by(self.timetable) if self.timetable else run
