"""The cab as an application."""

from typing import Any, ClassVar

from textual.app import App
from textual.binding import Binding, BindingType

from advisor.cab.screens.cab import CabScreen
from advisor.cab.screens.outcome import OutcomeScreen
from advisor.cab.stepper import Failed, Finished
from advisor.run.state import Run


class CabApp(App[None]):
    TITLE = "advisor"
    CSS_PATH = "cab.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(self, run: Run) -> None:
        super().__init__()
        self._cab_run = run
        self.error: Exception | None = None
        """What the run raised, if that is why the cab closed."""

    def run(self, *args: Any, **kwargs: Any) -> None:
        """Drive until the user leaves. An error in the run is raised here, to the command."""
        super().run(*args, **kwargs)
        if self.error is not None:
            raise self.error

    def on_mount(self) -> None:
        self.push_screen(CabScreen(self._cab_run))

    def on_finished(self, message: Finished) -> None:
        self.push_screen(OutcomeScreen(message.outcome), self.exit)

    def on_failed(self, message: Failed) -> None:
        self.error = message.error
        self.exit(return_code=1)
