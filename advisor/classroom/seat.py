"""A trainee's place in the class. It outlasts the page's connections and the cabs of each run."""

import asyncio
import secrets
from collections.abc import Callable
from typing import NamedTuple

from textual.geometry import Size

from advisor.cab.canvas import InkedRow
from advisor.classroom import messages
from advisor.classroom.channel import Channel
from advisor.classroom.launcher import Launcher
from advisor.classroom.messages import CabSetup, FromCab, KeyPress, PageSize, Pointing, ToCab
from advisor.classroom.progress import RunProgress
from advisor.storage.database import data_folder
from advisor.training.class_results import Assignment, ClassRun
from advisor.words.language import _, current_language

MOST_ATTEMPTS = 200
"""For one trainee in one class."""
TIME_TO_END = 30.0
"""Seconds that a cab has to keep its run. One that hangs is then killed."""


class PageLink(NamedTuple):
    send: Callable[[str], None]
    dismiss: Callable[[str], None]
    """Closes it for good, with the reason."""


class Seat:
    def __init__(self, name: str, browser: str, assignment: Assignment, launcher: Launcher) -> None:
        self.name, self.browser, self.assignment = name, browser, assignment
        self.key = secrets.token_urlsafe(9)
        """In the address of its page, which opens only in the seat's own browser."""
        self.progress: RunProgress | None = None
        """None until the run begins."""
        self.result: ClassRun | None = None
        self.failure = self.reply = ""
        self.debrief_page = b""
        """Of the latest run that the trainee ended."""
        self.glimpse: list[InkedRow] = []
        self.waiting = messages.Waiting(is_away=True, is_room_paused=False)
        self.page: PageLink | None = None
        self._launcher, self._size, self._watching = (
            launcher,
            PageSize(80, 24),
            messages.Watching(None),
        )
        self._cab: Channel[ToCab, FromCab] | None = None
        self._wants_cab, self._is_leaving = asyncio.Event(), False
        self._wants_cab.set()
        self._task = asyncio.create_task(self._serve())

    @property
    def is_driving(self) -> bool:
        return bool(self._cab and self.progress and not self.result)

    @property
    def has_cab(self) -> bool:
        return self._cab is not None

    def attach(self, page: PageLink) -> None:
        if self.page:
            self.page.dismiss(_("This cab is now open in another tab."))
        self.page = page

    def detach(self, page: PageLink) -> None:
        if self.page is page:
            self.page = None
            self.wait(is_away=True)

    def take(self, message: KeyPress | Pointing | PageSize) -> None:
        if isinstance(message, PageSize):
            self._size = message
        self.tell(message)

    def tell(self, message: ToCab) -> None:
        if self._cab:
            self._cab.send(message)

    def wait(self, **reasons: bool) -> None:
        if (waiting := self.waiting._replace(**reasons)) != self.waiting:
            self.waiting = waiting
            self.tell(waiting)

    def watch(self, size: Size | None) -> None:
        self._watching, self.glimpse = messages.Watching(size), []
        self.tell(self._watching)

    def assign(self, assignment: Assignment) -> None:
        """Ends the run that is under way, which is kept."""
        self.assignment, self.failure = assignment, ""
        self._end_cab()

    async def leave(self, reason: str) -> None:
        """Returns once the run is kept and the cab is gone."""
        self._is_leaving = True
        self._end_cab()
        if self.page:
            self.page.dismiss(reason)
        await self._task

    def _end_cab(self) -> None:
        self._wants_cab.set()
        if cab := self._cab:
            self._cab = None
            cab.end()
            asyncio.get_running_loop().call_later(TIME_TO_END, cab.abort)

    async def _serve(self) -> None:
        runs = 0
        while await self._wants_cab.wait() and not self._is_leaving:
            self._wants_cab.clear()
            assignment, self.progress, self.result = self.assignment, None, None
            if runs >= MOST_ATTEMPTS:
                self.failure = _("A class allows each trainee {most} runs.", most=MOST_ATTEMPTS)
                continue
            try:
                cause = await self._run_cab(assignment)
            except (OSError, EOFError) as error:
                cause = str(error)
            runs += self.progress is not None
            if self.progress and not self.result:
                assignment.runs.append(ClassRun(self.name, self.progress.number, None))
            if not self._wants_cab.is_set():
                self.failure = _("The cab failed: {cause}", cause=cause or _("its process ended"))
                # One that could not even begin would only fail again.
                if self.progress and not self.result:
                    self._wants_cab.set()

    async def _run_cab(self, assignment: Assignment) -> str:
        """Until it ends. Returns the cause, if it failed and could tell."""
        run = assignment.scenario, self.name, assignment.mode
        setup = CabSetup(
            self._launcher.make_exercise, *run, current_language(), data_folder(), self._size
        )
        cause = ""
        async with self._launcher.cab(setup) as cab:
            self._cab = cab
            news: list[ToCab] = [self._size, self._watching, *assignment.troubles, self.waiting]
            for each in news:
                cab.send(each)
            if self._wants_cab.is_set():
                self._end_cab()
            async for message in cab:
                if isinstance(message, messages.CabFailure):
                    cause = message.cause
                self._hear(message, assignment)
            self._cab = None
        return cause

    def _hear(self, message: FromCab, assignment: Assignment) -> None:
        match message:
            case messages.ForPage(json) if self.page:
                self.page.send(json)
            case RunProgress():
                self.progress, self.failure = message, ""
            case messages.Glimpse(rows):
                self.glimpse = rows
            case ClassRun():
                self.result, self.debrief_page = message, b""
                assignment.runs.append(message)
            case messages.DebriefPage(html):
                self.debrief_page = html
            case messages.CabReply(text):
                self.reply = text
            case messages.AnotherRun():
                self._end_cab()
