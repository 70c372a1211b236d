"""A class on loopback, in the test's own process, with real cabs."""

import contextlib
from dataclasses import dataclass

from advisor import load_scenario
from advisor.classroom.launcher import Launcher
from advisor.classroom.reporter import Reporter
from advisor.classroom.room import Room
from advisor.classroom.station import StationApp
from advisor.classroom.web.address import Invitation, invitation, listen
from advisor.classroom.web.server import ClassServer
from advisor.cli.start import simulated_exercise
from advisor.training.class_results import Assignment
from advisor.training.mode import Mode
from tests.cab.driving import Cab

CODE = "tejo42"
LESSONS = ("lesson-1-stop", "lesson-2-restriction")


def no_exercise(scenario, trainee, mode):
    raise RuntimeError("no train today")


@dataclass
class RunningClass:
    room: Room
    invitation: Invitation

    @property
    def link(self):
        return self.invitation.links[0]

    @contextlib.asynccontextmanager
    async def station(self, report, size=(120, 30)):
        reporter = Reporter(report)
        app = StationApp(self.room, self.invitation, lambda: reporter.write(self.room.assignments))
        async with app.run_test(size=size) as pilot:
            yield Cab(app, pilot)


@contextlib.asynccontextmanager
async def holding(mode=Mode.GUIDED, cabs=40, first=None, make_exercise=simulated_exercise):
    lessons = {each.name: each for each in filter(None, [first, *map(load_scenario, LESSONS)])}
    assignment = Assignment(next(iter(lessons.values())), mode)
    room = Room(lessons, assignment, Launcher(make_exercise), cabs)
    with listen("0") as listener:
        async with ClassServer(room, CODE, listener).serving():
            yield RunningClass(room, invitation(*listener.getsockname(), CODE))
