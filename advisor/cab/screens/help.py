"""The keys, and how to read the screen."""

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.events import Key
from textual.screen import ModalScreen
from textual.widgets import Label

from advisor.cab.keys import KEYS

_LEGEND = (
    ("POWER", "speed up to the figure"),
    ("HOLD", "keep that speed"),
    ("COAST", "handle to the middle"),
    ("BRAKE", "be at that speed in time"),
    ("STAND", "wait for departure"),
    ("", ""),
    ("▼", "target speed"),
    ("│", "permitted speed"),
    ("┃", "speed limit"),
    ("", ""),
    ("C B", "coasting, braking point"),
    ("╱╱╱", "temporary restriction"),
    ("↗ ↘", "climb, descent, in ‰"),
)


class HelpScreen(ModalScreen[None]):
    def __init__(self, owns_time: bool) -> None:
        super().__init__()
        self._owns_time = owns_time

    def compose(self) -> ComposeResult:
        keys = [(key.label, key.meaning) for key in KEYS if self._owns_time or not key.needs_time]
        with Vertical(classes="dialog") as dialog:
            dialog.border_title = "help"
            yield Label("Follow the large instruction, and stop on each mark.", classes="heading")
            with Horizontal():
                for table in (keys, _LEGEND):
                    terms, meanings = zip(*table, strict=True)
                    yield Label("\n".join(terms), classes="terms", markup=False)
                    yield Label("\n".join(meanings), classes="meanings", markup=False)
            train = "The train waits." if self._owns_time else "The train is still running."
            yield Label(f"{train} Press any key to go back.", classes="closing")

    def on_key(self, event: Key) -> None:
        event.stop()
        if self.is_active:
            self.dismiss()
