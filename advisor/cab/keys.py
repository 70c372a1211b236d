"""The one table of keys: bindings, help and hints all come from it."""

from enum import Enum, auto
from typing import NamedTuple

from textual.binding import Binding, BindingType

from advisor.training.instructor import TROUBLES
from advisor.words.language import later


class Facility(Enum):
    """What only some cabs have."""

    TIME = auto()
    """The driver sets the pace."""
    TROUBLE = auto()
    AIR_BRAKE = auto()
    SPEED_HOLD = auto()
    ADVICE_ON_REQUEST = auto()


class Key(NamedTuple):
    keys: tuple[str, ...]
    """Textual's names."""
    action: str
    label: str
    meaning: str
    needs: Facility | None = None


class Hint(NamedTuple):
    actions: dict[str, str]
    """By the label of each key."""
    meaning: str
    rank: int
    """The lowest ranks come first to a terminal that is too narrow for all."""
    needs: Facility | None = None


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
    Key(("p", "P"), "pause", "p", later("pause, or go on"), Facility.TIME),
    Key(("plus", "equals_sign"), "speed_up(1)", "+", later("time faster"), Facility.TIME),
    Key(("minus",), "speed_up(-1)", "-", later("time slower"), Facility.TIME),
    Key(("r", "R"), "restart", "r", later("restart the leg"), Facility.TIME),
    Key(("a", "A"), "advice", "a", later("advice, in practice")),
    Key(("l", "L"), "toggle_bell", "l", later("bell on or off")),
    Key(("t", "T"), "timetable", "t", later("timetable, or chart")),
    Key(("z", "Z"), "zoom(-1)", "z", later("zoom in")),
    Key(("x", "X"), "zoom(1)", "x", later("zoom out")),
    Key(("question_mark", "f1"), "help", "?", later("this help")),
    Key(("q", "Q"), "give_up", "q", later("end the run")),
)
INSTRUCTOR_KEYS = tuple(
    Key((str(number),), f"lever('{lever}')", str(number), meaning)
    for number, (lever, meaning) in enumerate(TROUBLES.items(), 1)
)
HINTS = (
    Hint({"↑": "notch(1)", "↓": "notch(-1)"}, later("handle"), 0),
    Hint({"f": "handle(1.0)"}, later("power"), 1),
    Hint({later("space"): "handle(0.0)"}, later("coast"), 1),
    Hint({"b": "handle(-1.0)"}, later("brake"), 1),
    Hint({"e": "emergency"}, later("emergency"), 2),
    Hint({"v": "release"}, later("release"), 1, Facility.AIR_BRAKE),
    Hint({"h": "hold_speed"}, later("speed hold"), 4, Facility.SPEED_HOLD),
    Hint({"a": "advice"}, later("advice"), 2, Facility.ADVICE_ON_REQUEST),
    Hint({"p": "pause"}, later("pause"), 3, Facility.TIME),
    Hint({"t": "timetable"}, later("timetable"), 4),
    Hint({"+": "speed_up(1)", "-": "speed_up(-1)"}, later("time"), 6, Facility.TIME),
    Hint({"r": "restart"}, later("restart"), 7, Facility.TIME),
    Hint({"z": "zoom(-1)", "x": "zoom(1)"}, later("zoom"), 5),
    Hint({"?": "help"}, later("help"), 0),
    Hint({"q": "give_up"}, later("quit"), 0),
)


def bindings() -> list[BindingType]:
    return [
        Binding(",".join(key.keys), key.action, key.meaning) for key in (*KEYS, *INSTRUCTOR_KEYS)
    ]
