"""What a line's file gives."""

from dataclasses import replace
from typing import NamedTuple

from advisor.model.line import Line, Restriction
from advisor.model.scenario import Scenario
from advisor.model.timetable import Timetable
from advisor.model.train import Train


class Journey(NamedTuple):
    """A line, with the timetable and the restrictions that some formats bring with it."""

    line: Line
    format: str
    timetable: Timetable | None = None
    restrictions: tuple[Restriction, ...] = ()

    def run_by(self, train: Train) -> Scenario:
        run = replace(Scenario.calling_everywhere(self.line, train), restrictions=self.restrictions)
        return run.timed_by(self.timetable) if self.timetable else run
