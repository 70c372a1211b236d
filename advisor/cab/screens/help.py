"""The keys, and how to read the screen."""

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.events import Key, MouseDown
from textual.screen import ModalScreen
from textual.widgets import Label

from advisor.cab.keys import INSTRUCTOR_KEYS, KEYS, Facility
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
)


class HelpScreen(ModalScreen[str | None]):
    """It closes with the action of a key that was pointed at, so a finger can reach them all."""

    def __init__(self, facilities: frozenset[Facility]) -> None:
        super().__init__()
        self._can_wait = Facility.TIME in facilities
        keys = [key for key in KEYS if self._can_wait or key.needs is not Facility.TIME]
        self._tables = [
            [(key.label, key.meaning, key.action) for key in keys],
            [(term, meaning, "") for term, meaning in _LEGEND],
        ]
        if Facility.TROUBLE in facilities:
            self._tables[1].append(("", later("For the instructor:"), ""))
            self._tables[1] += [(key.label, key.meaning, key.action) for key in INSTRUCTOR_KEYS]

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog", id="help") as dialog:
            dialog.border_title = _("help")
            yield Label(
                _("Follow the large instruction, and stop on each mark."), classes="heading"
            )
            with Horizontal():
                for table in self._tables:
                    terms, meanings, _actions = zip(*table, strict=True)
                    yield Label("\n".join(map(_, terms)), classes="terms", markup=False)
                    yield Label("\n".join(map(_, meanings)), classes="meanings", markup=False)
            train = _("The train waits.") if self._can_wait else _("The train is still running.")
            yield Label(f"{train} {_('Press any key to go back.')}", classes="closing")

    def on_key(self, event: Key) -> None:
        event.stop()
        if self.is_active:
            self.dismiss(None)

    def on_mouse_down(self, event: MouseDown) -> None:
        action = None
        for number, label in enumerate(self.query(".terms, .meanings")):
            if label.region.contains_point(event.screen_offset):
                action = self._tables[number // 2][event.screen_y - label.region.y][2]
        if self.is_active:
            self.dismiss(action)
