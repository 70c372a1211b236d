"""A trainee's cab, in a process of its own. It makes one run, and shows its debrief.

It ends when the server stops sending, whether by choice or by dying, and keeps its run first.
"""

import asyncio
import contextlib
import gc
import os
import signal
import socket
import sys
import time
import traceback
from dataclasses import replace
from datetime import datetime

from textual import events
from textual.app import App
from textual.geometry import Size

from advisor.cab.app import STYLE_SHEET
from advisor.cab.canvas import InkedRow
from advisor.cab.dashboard import Dashboard
from advisor.cab.keys import Facility
from advisor.cab.screens.cab import CabScreen
from advisor.cab.screens.debrief import DebriefScreen
from advisor.cab.stepper import Failed, Finished
from advisor.classroom import messages
from advisor.classroom.channel import Channel
from advisor.classroom.messages import CabSetup, FromCab, KeyPress, PageSize, Pointing, ToCab
from advisor.classroom.painting import Painter, driver_for
from advisor.classroom.progress import ProgressMeter
from advisor.report.debrief_page import debrief_page
from advisor.storage.database import data_folder
from advisor.training.class_results import ClassRun, Trouble
from advisor.training.debrief import Debrief
from advisor.training.exercise import Exercise
from advisor.training.instructor import Lever
from advisor.training.keeper import Keeper
from advisor.training.mode import Mode
from advisor.words.language import _, use_language
from advisor.words.measures import use_units

_POINTER_EVENTS = {
    "down": events.MouseDown,
    "move": events.MouseMove,
    "up": events.MouseUp,
    "wheel_up": events.MouseScrollUp,
    "wheel_down": events.MouseScrollDown,
}


class ClassCab(App[None]):
    """The run begins, and enters the history, once the trainee is ready and nothing holds it."""

    CSS_PATH = STYLE_SHEET
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False

    def __init__(self, run: Exercise, trainee: str, channel: Channel[FromCab, ToCab]) -> None:
        self._painter = Painter(lambda json: channel.send(messages.ForPage(json)))
        super().__init__(driver_for(self._painter))
        self._run, self._trainee, self._channel = run, trainee, channel
        self._meter = ProgressMeter(run)
        withheld = {Facility.TROUBLE, *[Facility.TIME] * (run.mode is Mode.EXAM)}
        self._cab = CabScreen(run, withheld=frozenset(withheld))
        self._debrief: DebriefScreen | None = None
        self._page: asyncio.Task[None] | None = None
        self._waiting, self._is_ready = messages.Waiting(True, False), False
        self._away, self._waiting_since = 0.0, 0.0
        self._troubles: list[Trouble] = []
        self._watched: tuple[Dashboard, Size] | None = None
        self._glimpsed: list[InkedRow] = []
        self.error: Exception | None = None

    async def on_mount(self) -> None:
        self._hold()
        await self.push_screen(self._cab)
        self.set_interval(messages.PROGRESS_INTERVAL, self._report)
        self._glimpses = self.set_interval(messages.GLIMPSE_INTERVAL, self._glimpse, pause=True)
        self.run_worker(self._listen())

    async def _listen(self) -> None:
        async for message in self._channel:
            self._take(message)
        self.exit()

    def _take(self, message: ToCab) -> None:
        match message:
            case KeyPress() | Pointing(action="down") if self._run.keeper is None:
                self._is_ready = True
                self._hold()
            case KeyPress(key):
                self.post_message(events.Key(key, None))
            case Pointing(action, x, y) if self._run.keeper:
                button = int(not action.startswith("wheel"))
                kind = _POINTER_EVENTS[action]
                self.post_message(
                    kind(None, x, y, 0, 0, button, shift=False, meta=False, ctrl=False)
                )
            case PageSize(columns, rows):
                self._painter.forget()
                self.post_message(events.Resize(Size(columns, rows), Size(columns, rows)))
                self.screen.refresh()
            case messages.Waiting():
                self._wait(message)
            case messages.Watching(size):
                self._watched = (Dashboard(has_keys=False), size) if size else None
                self._glimpsed = []
                (self._glimpses.resume if size else self._glimpses.pause)()
            case Lever() | Trouble() if self._debrief is None:
                self._make_trouble(message)

    def _make_trouble(self, trouble: Lever | Trouble) -> None:
        if isinstance(trouble, Trouble):
            assert trouble.event
            self._run.schedule(trouble.event)
            self._troubles.append(trouble)
        elif (progress := self._meter.latest) and (change := self._run.pull(trouble)):
            self._troubles.append(made := Trouble(change, progress.position))
            self._channel.send(messages.CabReply(made.in_words(self._run.scenario.line.posts)))
        else:
            self._channel.send(
                messages.CabReply(_("There is no room for that in the rest of the run"))
            )

    def _wait(self, waiting: messages.Waiting) -> None:
        now = time.monotonic()
        if self._waiting.is_away and not self._waiting.is_room_paused and self._run.keeper:
            self._away += now - self._waiting_since
        self._waiting, self._waiting_since = waiting, now
        self._hold()

    def _hold(self) -> None:
        run = self._run
        if not self._is_ready:
            reason = _("Press any key, or tap, to start")
        elif self._waiting.is_room_paused:
            reason = _("The instructor has paused the room")
        else:
            reason = _("Waiting for the connection") if self._waiting.is_away else ""
        if not reason and run.keeper is None:
            run.header = replace(run.header, started=datetime.now().astimezone())
            run.keep(Keeper(run.header, None))
        self._cab.hold(reason)

    def _report(self) -> None:
        if (progress := self._meter.latest) and self._debrief is None:
            view = self._cab.view()
            self._channel.send(progress._replace(speed_up=view.speed_up, is_paused=view.paused))

    def _glimpse(self) -> None:
        if self._watched:
            dashboard, size = self._watched
            view = self._cab.view()
            rows = self._debrief.rows(size) if self._debrief else dashboard.rows(view, size)
            if rows != self._glimpsed:
                self._glimpsed = rows
                self._channel.send(messages.Glimpse(rows))

    def on_finished(self, message: Finished) -> None:
        self._report()
        self._send_result()
        if self._run.mode is Mode.EXAM:
            leaving, remark = "", _("Wait for the instructor.")
        else:
            leaving, remark = _("drive again"), ""
        self._debrief = DebriefScreen(message.debrief, leaving, remark)
        self.push_screen(self._debrief, lambda _none: self._channel.send(messages.AnotherRun()))
        self._page = asyncio.create_task(self._send_page(message.debrief))

    def on_failed(self, message: Failed) -> None:
        self.error = message.error
        self.exit()

    async def finish(self) -> None:
        """After the screen has closed."""
        if self._page:
            await self._page
        elif self._run.keeper and not (self.error or self.return_code):
            self._send_result()

    def _send_result(self) -> None:
        run = self._run
        debrief = run.debrief
        self._meter.score_now()
        met = (x for x in self._troubles if x.event is None or run.has_met(x.event))
        mistakes = frozenset(self._meter.scoreboard.mistakes())
        number = run.keeper.number if run.keeper else None
        self._channel.send(ClassRun(self._trainee, number, debrief, mistakes, (*met,), self._away))

    async def _send_page(self, debrief: Debrief) -> None:
        if sys.platform != "win32":
            # Plotting takes a second, and the others are still driving.
            os.nice(10)
        page = await asyncio.to_thread(debrief_page, debrief)
        self._channel.send(messages.DebriefPage(page.encode()))


def run_cab(end: socket.socket, setup: CabSetup) -> None:
    """The body of the process."""
    # The terminal's signals reach every process of the class. The server ends the cabs in order.
    for name in ("SIGINT", "SIGHUP", "SIGTERM"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    os.environ["ADVISOR_DATA"] = str(setup.data_folder)
    _leave_the_terminal()
    # What was imported stays for good, and searching it for cycles would stall a frame.
    gc.freeze()
    use_language(setup.language)
    use_units(setup.scenario.units)
    asyncio.run(_drive(end, setup))


def _leave_the_terminal() -> None:
    """It is the instructor's. Colours are the page's, and a failure's trace goes to a file."""
    os.environ.pop("NO_COLOR", None)
    os.environ.update(TERM="xterm-256color", COLORTERM="truecolor")
    with contextlib.suppress(OSError):
        data_folder().mkdir(parents=True, exist_ok=True)
    for path in (os.devnull, data_folder() / "class.log"):
        with contextlib.suppress(OSError), open(path, "ab") as file:  # noqa: PTH123
            os.dup2(file.fileno(), 1)
            os.dup2(file.fileno(), 2)


async def _drive(end: socket.socket, setup: CabSetup) -> None:
    channel = await Channel[FromCab, ToCab].open(end)
    try:
        run = setup.make_exercise(setup.scenario, setup.trainee, setup.mode)
        app = ClassCab(run, setup.trainee, channel)
        await app.run_async(size=(setup.size.columns, setup.size.rows))
        await app.finish()
        if app.error:
            raise app.error
    except Exception as error:
        traceback.print_exc()
        channel.send(messages.CabFailure(str(error) or type(error).__name__))
    await channel.close()
