"""The instructor's station."""

import asyncio
import textwrap
from collections.abc import Callable
from typing import ClassVar

from textual.app import App
from textual.binding import Binding, BindingType
from textual.events import Key
from textual.geometry import Size

from advisor.base.errors import InputError
from advisor.cab.app import STYLE_SHEET
from advisor.cab.canvas import Canvas, InkedRow, inset_rows
from advisor.cab.drawing.grid import Span, TextGrid, shorten, width_of
from advisor.cab.drawing.ink import Ink
from advisor.cab.keys import INSTRUCTOR_KEYS
from advisor.classroom.lesson_dialog import LessonDialog
from advisor.classroom.messages import GLIMPSE_INTERVAL, PROGRESS_INTERVAL
from advisor.classroom.room import Room
from advisor.classroom.roster import concern_of, draw_roster
from advisor.classroom.seat import Seat
from advisor.classroom.web.address import Invitation
from advisor.training.instructor import Lever
from advisor.training.mode import Mode
from advisor.words.language import _, later

_STATION_HINTS = (
    ("↑↓", later("choose")),
    ("Enter", later("cab")),
    ("l", later("lesson")),
    ("p", later("pause the room")),
    ("r", later("report")),
    ("x", later("remove")),
    ("q", later("end")),
    *((key.label, key.meaning) for key in INSTRUCTOR_KEYS),
)


class StationScreen(Canvas):
    """The roster, or the chosen trainee's cab. Keys act on the chosen row in both."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "choose(-1)"),
        Binding("down", "choose(1)"),
        Binding("home,a,A", "everyone"),
        Binding("enter", "watch"),
        Binding("escape", "back"),
        Binding("l,L", "lesson"),
        Binding("p,P", "pause"),
        Binding("r,R", "report"),
        Binding("x,X", "remove"),
        Binding("q,Q", "end"),
        *(Binding(key.keys[0], key.action) for key in INSTRUCTOR_KEYS),
    ]

    def __init__(self, room: Room, invitation: Invitation, write_report: Callable[[], str]) -> None:
        super().__init__()
        self._room, self._invitation, self._write_report = room, invitation, write_report
        self._chosen: Seat | None = None
        self._watched: Seat | None = None
        self._told = self._asked = self._key = self._key_before = ""

    def on_mount(self) -> None:
        self.set_interval(PROGRESS_INTERVAL, self._look)
        self.set_interval(GLIMPSE_INTERVAL, lambda: self.redraw() if self._watched else None)

    def _look(self) -> None:
        for seat in self._room.seats:
            if seat.reply:
                self._told, seat.reply = f"{seat.name}, {seat.reply}", ""
        self.redraw()

    def on_resize(self) -> None:
        self._watch(self._watched)

    def on_key(self, event: Key) -> None:
        self._key_before, self._key = self._key, event.key.lower()
        self._told = ""

    def rows(self, size: Size) -> list[InkedRow]:
        width = max(size.width - 2, 1)
        if seat := self._watched:
            bar = TextGrid(width, 1)
            back = Span("Esc ", Ink.KEY), Span(_("back"), Ink.MUTED)
            told = Span(f"  {self._told or concern_of(seat)}", Ink.INDICATION)
            bar.write(0, 0, Span(f" {seat.name} ", Ink.KEY, True), told)
            bar.write_right(0, Span(" "), *back)
            return inset_rows(bar) + seat.glimpse
        head, foot = self._head(width), self._foot(width)
        grid = TextGrid(width, max(size.height, len(head) + len(foot) + 3))
        roster = TextGrid(width, grid.height - len(head) - len(foot))
        draw_roster(roster, self._room.seats, self._chosen, self._room.assignment.title)
        grid.paste(0, len(head), roster)
        for y, line in (*enumerate(head), *enumerate(foot, grid.height - len(foot))):
            grid.write(0, y, *line)
        return inset_rows(grid, bands=[0])

    def _head(self, width: int) -> list[list[Span]]:
        room, (links, reach, is_exposed) = self._room, self._invitation
        state = [Span(_("{count} of {most} cabs", count=len(room.seats), most=room.size))]
        if needy := sum(bool(concern_of(seat)) for seat in room.seats):
            text = _("need help: {count}", count=needy)
            state += [Span("  "), Span(f" {text} ", Ink.OVERSPEED, True)]
        if room.is_paused:
            state += [Span("  "), Span(f" {_('PAUSED')} ", Ink.INDICATION, True)]
        lines = [state, *([Span(x, Ink.STRONG)] for x in textwrap.wrap("  ".join(links), width))]
        ink = Ink.OVERSPEED if is_exposed else Ink.MUTED
        return [*lines, *([Span(line, ink)] for line in textwrap.wrap(reach, width))]

    def _foot(self, width: int) -> list[list[Span]]:
        lines = [[Span(line, Ink.INDICATION)] for line in textwrap.wrap(self._told, width)] or [[]]
        lines.append([])
        for label, meaning in _STATION_HINTS:
            hint = [Span(label, Ink.KEY), Span(f" {shorten(_(meaning), width)}  ", Ink.MUTED)]
            if label == "1" or width_of(lines[-1] + hint) > width + 2:
                lines.append([])
            lines[-1] += hint
        return lines

    def action_choose(self, steps: int) -> None:
        rows = [None, *self._room.seats]
        self._chosen = rows[(rows.index(self._chosen) + steps) % len(rows)]
        self._watch(self._watched and self._chosen)

    def action_everyone(self) -> None:
        self._chosen = None
        self._watch(None)

    def action_watch(self) -> None:
        """From the row for everyone, it goes to whoever needs help."""
        if self._chosen is None:
            self._chosen = next(filter(concern_of, self._room.seats), None)
            self._told = "" if self._chosen else _("Choose a trainee first, with ↓.")
        self._watch(None if self._watched else self._chosen)

    def action_back(self) -> None:
        self._watch(None)

    def _watch(self, seat: Seat | None) -> None:
        if self._watched:
            self._watched.watch(None)
        self._watched, (width, height) = seat, self.app.size
        if seat:
            seat.watch(Size(width, max(height - 1, 1)))
        self.redraw()

    def action_lesson(self) -> None:
        seat = self._chosen

        def assign(choice: tuple[str, Mode] | None) -> None:
            if choice:
                self._room.assign(*choice, seat)

        whose, now = (
            (seat.name, seat.assignment) if seat else (_("everyone"), self._room.assignment)
        )
        self.app.push_screen(LessonDialog(self._room.lessons, now, whose), assign)

    def action_pause(self) -> None:
        self._room.pause(not self._room.is_paused)
        self.redraw()

    def action_lever(self, name: str) -> None:
        self._tell(self._room.make_trouble(Lever(name), self._chosen))

    def action_report(self) -> None:
        self._tell(_("Writing the report…"))
        self.run_worker(self._report())

    async def _report(self) -> None:
        try:
            self._tell(await asyncio.to_thread(self._write_report))
        except InputError as error:
            self._tell(str(error))

    def action_remove(self) -> None:
        if (seat := self._chosen) is None:
            self._tell(_("Choose a trainee first, with ↓."))
        elif self._is_confirmed(_("Press x again to remove {name}.", name=seat.name)):
            self.action_everyone()
            self._room.remove(seat, _("The instructor has closed this cab."))

    def action_end(self) -> None:
        if self._is_confirmed(_("Press q again to end the class and write its report.")):
            self.app.exit()

    def _is_confirmed(self, question: str) -> bool:
        """By the same key twice running."""
        if self._asked == question and self._key == self._key_before:
            return True
        self._asked = question
        self._tell(question)
        return False

    def _tell(self, text: str) -> None:
        self._told = text
        self.redraw()


class StationApp(App[None]):
    """`write_report` may block, and returns what to tell the instructor."""

    TITLE = "advisor class"
    CSS_PATH = STYLE_SHEET
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(self, room: Room, invitation: Invitation, write_report: Callable[[], str]) -> None:
        super().__init__()
        self._opening = room, invitation, write_report

    def on_mount(self) -> None:
        self.push_screen(StationScreen(*self._opening))
