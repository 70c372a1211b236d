"""The one table of keys: bindings, help and hints all come from it."""

from typing import NamedTuple

from textual.binding import Binding, BindingType

from advisor.words.language import later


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
    Key(("up", "w", "W"), "notch(1)", "↑ w", later("a notch towards power")),
    Key(("down", "s", "S"), "notch(-1)", "↓ s", later("a notch towards brake")),
    Key(("space", "c", "C"), "handle(0.0)", later("space c"), later("coast")),
    Key(("f", "F", "pageup"), "handle(1.0)", "f PgUp", later("full power")),
    Key(("b", "B", "pagedown"), "handle(-1.0)", "b PgDn", later("full service brake")),
    Key(("e", "E"), "emergency", "e", later("emergency brake")),
)
KEYS = (
    *HANDLE_KEYS,
    Key(("v", "V"), "release", "v", later("release a long train's air")),
    Key(("h", "H"), "hold_speed", "h", later("speed hold, if fitted")),
    Key(("p", "P"), "pause", "p", later("pause, or go on"), needs_time=True),
    Key(("plus", "equals_sign"), "speed_up(1)", "+", later("time faster"), needs_time=True),
    Key(("minus",), "speed_up(-1)", "-", later("time slower"), needs_time=True),
    Key(("r", "R"), "restart", "r", later("restart the leg"), needs_time=True),
    Key(("a", "A"), "advice", "a", later("advice, in practice")),
    Key(("l", "L"), "toggle_bell", "l", later("bell on or off")),
    Key(("z", "Z"), "zoom(-1)", "z", later("zoom in")),
    Key(("x", "X"), "zoom(1)", "x", later("zoom out")),
    Key(("question_mark", "f1"), "help", "?", later("this help")),
    Key(("q", "Q"), "give_up", "q", later("end the run")),
)
INSTRUCTOR_KEYS = (
    Key(("1",), "lever('restriction')", "1", later("new restriction")),
    Key(("2",), "lever('delay')", "2", later("hold the departure")),
    Key(("3",), "lever('rail')", "3", later("greasy or dry rail")),
    Key(("4",), "lever('sensor')", "4", later("sensor fault")),
    Key(("5",), "lever('load')", "5", later("heavy or booked train")),
)
HINTS = (
    Hint("↑↓", later("handle"), 0),
    Hint("f", later("power"), 1),
    Hint(later("space"), later("coast"), 1),
    Hint("b", later("brake"), 1),
    Hint("e", later("emergency"), 2),
    Hint("p", later("pause"), 3, needs_time=True),
    Hint("+ -", later("time"), 4, needs_time=True),
    Hint("r", later("restart"), 5, needs_time=True),
    Hint("z x", later("zoom"), 4),
    Hint("?", later("help"), 0),
    Hint("q", later("quit"), 0),
)


def bindings() -> list[BindingType]:
    return [
        Binding(",".join(key.keys), key.action, key.meaning) for key in (*KEYS, *INSTRUCTOR_KEYS)
    ]
