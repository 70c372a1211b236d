"""The keys, and how to read the screen."""

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.events import Key
from textual.screen import ModalScreen
from textual.widgets import Label

from advisor.cab.keys import INSTRUCTOR_KEYS, KEYS
from advisor.words.language import _, later

_LEGEND = (
    ("POWER", later("speed up to the figure")),
    ("HOLD", later("keep that speed")),
    ("COAST", later("handle to the middle")),
    ("BRAKE", later("be at that speed in time")),
    ("STAND", later("wait for departure")),
    ("▼ ◆", later("target speed, handle")),
    ("│ ┃", later("permitted speed, limit")),
    (later("C B"), later("coasting, braking point")),
    ("╱╱╱", later("temporary restriction")),
    ("╳ ∩ ≠", later("neutral, tunnel, post jump")),
    ("↗ ↘", later("climb, descent, in ‰")),
    ("", later("For the instructor:")),
    *((key.label, key.meaning) for key in INSTRUCTOR_KEYS),
)


class HelpScreen(ModalScreen[None]):
    def __init__(self, owns_time: bool) -> None:
        super().__init__()
        self._owns_time = owns_time

    def compose(self) -> ComposeResult:
        keys = [(key.label, key.meaning) for key in KEYS if self._owns_time or not key.needs_time]
        with Vertical(classes="dialog") as dialog:
            dialog.border_title = _("help")
            yield Label(
                _("Follow the large instruction, and stop on each mark."), classes="heading"
            )
            with Horizontal():
                for table in (keys, _LEGEND):
                    terms, meanings = zip(*table, strict=True)
                    yield Label("\n".join(map(_, terms)), classes="terms", markup=False)
                    yield Label("\n".join(map(_, meanings)), classes="meanings", markup=False)
            train = _("The train waits.") if self._owns_time else _("The train is still running.")
            yield Label(f"{train} {_('Press any key to go back.')}", classes="closing")

    def on_key(self, event: Key) -> None:
        event.stop()
        if self.is_active:
            self.dismiss()
