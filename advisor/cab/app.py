"""The cab as an application."""

from pathlib import Path
from typing import Any, ClassVar

from textual.app import App
from textual.binding import Binding, BindingType

from advisor.analysis.ghost import Ghost
from advisor.cab.screens.cab import CabScreen
from advisor.cab.screens.debrief import DebriefScreen
from advisor.cab.screens.start import Menu, Started, StartScreen
from advisor.cab.stepper import Failed, Finished
from advisor.training.exercise import Exercise
from advisor.words.language import _

STYLE_SHEET = Path(__file__).with_name("cab.tcss")


class CabApp(App[None]):
    """Given a run it drives that one. Given a menu it comes back to it after each."""

    TITLE = "advisor"
    CSS_PATH = STYLE_SHEET
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(
        self, opening: Exercise | Menu, *, bell: bool = False, ghost: Ghost | None = None
    ) -> None:
        super().__init__()
        self._opening, self._rings, self._ghost = opening, bell, ghost
        self.last_run = None if isinstance(opening, Menu) else opening
        self.error: Exception | None = None
        """What the run raised, if that is why the cab closed."""

    def run(self, *args: Any, **kwargs: Any) -> None:
        """Drive until the user leaves. An error in the run is raised here, to the command."""
        super().run(*args, **kwargs)
        if self.error is not None:
            raise self.error

    def on_mount(self) -> None:
        opening = self._opening
        self.push_screen(
            StartScreen(opening)
            if isinstance(opening, Menu)
            else CabScreen(opening, self._rings, self._ghost)
        )

    def on_started(self, message: Started) -> None:
        self.last_run = message.run
        self.push_screen(CabScreen(message.run, self._rings))

    def on_finished(self, message: Finished) -> None:
        remark = _("advisor debrief --html FILE writes this as a page.")
        self.push_screen(DebriefScreen(message.debrief, _("leave"), remark), self._leave_cab)

    def on_failed(self, message: Failed) -> None:
        self.error = message.error
        self.exit(return_code=1)

    def _leave_cab(self, _result: None) -> None:
        if isinstance(self._opening, Menu):
            while not isinstance(self.screen, StartScreen):
                self.pop_screen()
        else:
            self.exit()
