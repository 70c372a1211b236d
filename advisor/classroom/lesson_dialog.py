"""Where the instructor chooses a lesson and a mode."""

from collections.abc import Mapping
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid, Vertical
from textual.screen import ModalScreen
from textual.widgets import Button, Label, Select

from advisor.model.scenario import Scenario
from advisor.training.class_results import Assignment
from advisor.training.mode import MEANINGS, Mode
from advisor.words.language import _


class LessonDialog(ModalScreen[tuple[str, Mode] | None]):
    AUTO_FOCUS = "#lesson"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss(None)")]

    def __init__(self, lessons: Mapping[str, Scenario], now: Assignment, whose: str) -> None:
        super().__init__()
        self._lessons, self._whose = lessons, whose
        chosen = next(name for name, scenario in lessons.items() if scenario is now.scenario)
        names = [(Text(name), name) for name in lessons]
        modes = [(Text(f"{_(mode)}: {_(MEANINGS[mode])}"), mode) for mode in Mode]
        self._lesson = Select(names, value=chosen, allow_blank=False, compact=True, id="lesson")
        self._mode = Select(modes, value=now.mode, allow_blank=False, compact=True)

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog", id="assignment"):
            yield Label(_("A lesson for {name}", name=self._whose), classes="heading", markup=False)
            with Grid():
                yield from (Label(_("Scenario")), self._lesson, Label(_("Mode")), self._mode)
            yield Label(id="about", markup=False)
            yield Button(_("Assign"), compact=True)
            yield Label(_("A run that is under way ends, and is kept."), classes="closing")
            yield Label(_("Tab moves, Enter chooses, Esc goes back."), classes="closing")

    def on_select_changed(self) -> None:
        lesson = self._lessons[str(self._lesson.value)].lesson
        self.query_one("#about", Label).update(_(lesson.goal) if lesson else "")

    def on_button_pressed(self) -> None:
        self.dismiss((str(self._lesson.value), Mode(str(self._mode.value))))
