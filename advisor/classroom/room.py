"""The class: who is in it, what they drive, and what the instructor can do to them."""

import asyncio
import unicodedata
from collections.abc import Mapping

from advisor.base.errors import InputError
from advisor.classroom.launcher import Launcher
from advisor.classroom.seat import Seat
from advisor.classroom.shared_trouble import shared_trouble
from advisor.model.scenario import Scenario
from advisor.training.class_results import Assignment
from advisor.training.instructor import Lever
from advisor.training.mode import Mode
from advisor.words.language import _

LONGEST_TRAINEE_NAME = 60
_JOINERS = "\u200c\u200d"
"""Invisible, but part of the spelling in some scripts."""


class Room:
    """`lessons` are by name. Where a method takes a seat, None stands for everyone."""

    def __init__(
        self, lessons: Mapping[str, Scenario], first: Assignment, launcher: Launcher, size: int
    ) -> None:
        self.lessons, self.size, self._launcher = lessons, size, launcher
        self.assignment = first
        """Everyone's, and so a newcomer's."""
        self.assignments = [first]
        self.seats: list[Seat] = []
        self.is_paused = self._is_closed = False
        self._leaving: list[asyncio.Task[None]] = []

    def join(self, typed_name: str, browser: str) -> Seat:
        """The same name from the same browser goes back to its seat."""
        name = trainee_name(typed_name)
        for seat in self.seats:
            if seat.name.casefold() == name.casefold():
                if seat.browser == browser:
                    return seat
                raise InputError(_("That name is taken. Add an initial, or ask the instructor."))
        if self._is_closed:
            raise InputError(_("The class has ended."))
        if len(self.seats) >= self.size:
            raise InputError(_("The class is full: it has {most} cabs.", most=self.size))
        self.seats.append(seat := Seat(name, browser, self.assignment, self._launcher))
        seat.wait(is_room_paused=self.is_paused)
        return seat

    def assign(self, lesson: str, mode: Mode, seat: Seat | None = None) -> None:
        """For all, it starts afresh. One trainee joins any others who are on it, with their
        troubles."""
        scenario = self.lessons[lesson]
        current = [self.assignment, *(each.assignment for each in self.seats)] if seat else []
        alike = (x for x in current if x.scenario is scenario and x.mode is mode)
        if (assignment := next(alike, None)) is None:
            self.assignments.append(assignment := Assignment(scenario, mode))
        if seat is None:
            self.assignment = assignment
        for each in [seat] if seat else self.seats:
            each.assign(assignment)

    def pause(self, is_paused: bool) -> None:
        self.is_paused = is_paused
        for seat in self.seats:
            seat.wait(is_room_paused=is_paused)

    def make_trouble(self, lever: Lever, seat: Seat | None = None) -> str:
        """Returns what to tell the instructor. One cab answers later, in its seat's `reply`."""
        if seat is None:
            in_use = dict.fromkeys(each.assignment for each in self.seats) or [self.assignment]
            return " ".join(self._trouble_for_all(lever, each) for each in in_use)
        if not seat.is_driving:
            return _("{name} is not driving.", name=seat.name)
        seat.tell(lever)
        return ""

    def _trouble_for_all(self, lever: Lever, assignment: Assignment) -> str:
        seats = [seat for seat in self.seats if seat.assignment is assignment]
        driving = [seat.progress for seat in seats if seat.is_driving and seat.progress]
        lesson = assignment.scenario.name
        if (trouble := shared_trouble(lever, assignment, driving)) is None:
            return _("{lesson}: the leading train is too near the end for that.", lesson=lesson)
        assignment.troubles.append(trouble)
        for seat in seats:
            seat.tell(trouble)
        what = trouble.in_words(assignment.scenario.line.posts)
        told = _("{lesson}, for all at {trouble}.", lesson=lesson, trouble=what)
        if finished := sum(seat.result is not None for seat in seats):
            told += " " + _("Already finished: {count}.", count=finished)
        return told

    def remove(self, seat: Seat, reason: str) -> None:
        """Its runs stay in the report, and its name is free again."""
        if seat in self.seats:
            self.seats.remove(seat)
            self._leaving.append(asyncio.create_task(seat.leave(reason)))

    async def close(self) -> None:
        """Returns once every run is kept and every cab is gone."""
        self._is_closed = True
        for seat in list(self.seats):
            self.remove(seat, _("The class has ended."))
        await asyncio.gather(*self._leaving)


def trainee_name(typed: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", typed).split())
    if not 0 < len(name.strip(_JOINERS)) <= len(name) <= LONGEST_TRAINEE_NAME:
        raise InputError(_("Give a name of 1 to {most} characters.", most=LONGEST_TRAINEE_NAME))
    if not all(each.isprintable() or each in _JOINERS for each in name):
        raise InputError(_("A name cannot hold control characters."))
    return name
