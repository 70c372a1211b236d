"""The one table of keys: bindings, help and hints all come from it."""

from typing import NamedTuple

from textual.binding import Binding, BindingType


class Key(NamedTuple):
    keys: tuple[str, ...]
    """Textual's names."""
    action: str
    label: str
    meaning: str
    needs_time: bool = False
    """Only offered when the cab sets the pace."""


class Hint(NamedTuple):
    label: str
    meaning: str
    rank: int
    """The highest ranks are dropped first when the terminal is narrow."""
    needs_time: bool = False


HANDLE_KEYS = (
    Key(("up", "w", "W"), "notch(1)", "↑ w", "a notch towards power"),
    Key(("down", "s", "S"), "notch(-1)", "↓ s", "a notch towards brake"),
    Key(("space", "c", "C"), "handle(0.0)", "space c", "coast"),
    Key(("f", "F", "pageup"), "handle(1.0)", "f PgUp", "full power"),
    Key(("b", "B", "pagedown"), "handle(-1.0)", "b PgDn", "full service brake"),
    Key(("e", "E"), "emergency", "e", "emergency brake"),
)
KEYS = (
    *HANDLE_KEYS,
    Key(("p", "P"), "pause", "p", "pause, or go on", needs_time=True),
    Key(("plus", "equals_sign"), "speed_up(1)", "+", "time faster", needs_time=True),
    Key(("minus",), "speed_up(-1)", "-", "time slower", needs_time=True),
    Key(("z", "Z"), "zoom(-1)", "z", "zoom in"),
    Key(("x", "X"), "zoom(1)", "x", "zoom out"),
    Key(("question_mark", "f1"), "help", "?", "this help"),
    Key(("q", "Q"), "app.quit", "q", "quit"),
)
HINTS = (
    Hint("↑↓", "handle", 0),
    Hint("f", "power", 1),
    Hint("space", "coast", 1),
    Hint("b", "brake", 1),
    Hint("e", "emergency", 2),
    Hint("p", "pause", 3, needs_time=True),
    Hint("+ -", "time", 4, needs_time=True),
    Hint("z x", "zoom", 4),
    Hint("?", "help", 0),
    Hint("q", "quit", 0),
)


def bindings() -> list[BindingType]:
    return [Binding(",".join(key.keys), key.action, key.meaning) for key in KEYS]
