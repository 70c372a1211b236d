"""The start screen: what to drive, how, and who is driving."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid, Vertical
from textual.message import Message
from textual.screen import Screen
from textual.widgets import Button, Input, Label, Select

from advisor.base.errors import InputError
from advisor.model.rail import RAILS
from advisor.model.scenario import Scenario
from advisor.training.exercise import Exercise
from advisor.training.mode import MEANINGS, Mode
from advisor.words.language import _
from advisor.words.measures import shown


class Choices(NamedTuple):
    """Names. An empty train or rail leaves the scenario's own."""

    scenario: str
    train: str
    rail: str
    mode: Mode
    trainee: str


@dataclass(frozen=True)
class Menu:
    scenarios: Mapping[str, Scenario]
    trains: Sequence[str]
    trainee: str
    start: Callable[[Choices], Exercise]
    """May block, and may raise InputError."""


@dataclass
class Started(Message):
    run: Exercise


class StartScreen(Screen[None]):
    AUTO_FOCUS = "#start"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,q", "app.quit"),
        Binding("up", "app.focus_previous"),
        Binding("down", "app.focus_next"),
    ]

    def __init__(self, menu: Menu) -> None:
        super().__init__()
        self._menu, self._is_starting = menu, False

    def compose(self) -> ComposeResult:
        own = {"": _("as in the scenario")}
        fields = {
            "scenario": (_("Scenario"), {name: name for name in self._menu.scenarios}),
            "train": (_("Train"), own | {name: name for name in self._menu.trains}),
            "rail": (_("Rail"), own | {name: _(name) for name in RAILS}),
            "mode": (_("Mode"), {mode.value: f"{_(mode)}: {_(MEANINGS[mode])}" for mode in Mode}),
        }
        with Vertical(classes="dialog", id="menu") as dialog:
            dialog.border_title = "Rail advisor"
            with Grid():
                for key, (caption, labels) in fields.items():
                    yield Label(caption)
                    options = [(Text(label), value) for value, label in labels.items()]
                    yield Select(options, allow_blank=False, compact=True, id=key)
                yield Label(_("Trainee"))
                yield Input(self._menu.trainee, max_length=60, compact=True, id="trainee")
            yield Label(id="about", markup=False)
            yield Button(_("Drive"), id="start", compact=True)
            yield Label(_("Tab moves, Enter chooses, Esc quits."), classes="closing")

    @on(Select.Changed, "#scenario")
    def _describe(self) -> None:
        scenario = self._menu.scenarios[self._chosen("scenario")]
        first, *_between, last = scenario.timetable.calls
        length = shown().far.text(scenario.position(last) - scenario.position(first))
        lines = [f"{scenario.train.name}, {first.name} > {last.name}, {length}"]
        if lesson := scenario.lesson:
            lines.append(
                f"{_(lesson.goal)} {_('Pass mark: {mark}.', mark=f'{lesson.pass_mark:g}')}"
            )
        self._tell("\n".join(lines))

    @on(Button.Pressed)
    @on(Input.Submitted)
    def _start(self) -> None:
        if not self._is_starting:
            self._is_starting = True
            scenario, train, rail, mode = map(self._chosen, ("scenario", "train", "rail", "mode"))
            trainee = self.query_one(Input).value.strip()
            self._prepare(Choices(scenario, train, rail, Mode(mode), trainee))

    @work(thread=True)
    def _prepare(self, choices: Choices) -> None:
        try:
            self.app.post_message(Started(self._menu.start(choices)))
        except InputError as error:
            self.app.call_from_thread(self._tell, str(error))
            self._is_starting = False

    def on_screen_resume(self) -> None:
        self._is_starting = False

    def _chosen(self, key: str) -> str:
        return str(self.query_one(f"#{key}", Select).value)

    def _tell(self, text: str) -> None:
        self.query_one("#about", Label).update(text)
