"""Reasons and alerts as data, and the one table that puts them into a driver's words."""

import math
import re
from collections.abc import Callable, Iterable
from enum import Enum
from typing import NamedTuple

from advisor.base.units import KMH, PER_MILLE
from advisor.words.language import later, translated
from advisor.words.measures import Unit, clock, shown
from advisor.words.posts import post_label


class Cause(Enum):
    """Each kind of reason, with its wording."""

    NONE = ""
    # Why an instruction is given.
    LIMIT = later("{speed} limit")
    LIMIT_AHEAD = later("{speed} limit at {place}")
    LIMIT_UNTIL = later("{speed} limit to {place}")
    RESTRICTION = later("{speed} restriction")
    RESTRICTION_AHEAD = later("{speed} restriction at {place}")
    RESTRICTION_UNTIL = later("{speed} restriction to {place}")
    TOP_SPEED = later("top speed of {speed}")
    LIMIT_RISES = later("limit rises to {speed}")
    ON_A_DESCENT = later("{about}, on a descent")
    CLIMB = later("{permille}‰ climb at {place}")
    DESCENT = later("{permille}‰ descent at {place}")
    HOLDABLE = later("the most that the brakes can hold on the {permille}‰ descent")
    NEUTRAL = later("neutral section at {place}")
    NEUTRAL_ENDS = later("end of the neutral section")
    DEPARTURE = later("departure")
    MOVING_ON = later("when the line is clear")
    KEEPING_TIME = later("to keep time")
    PART_LOAD = later("part power loses less")
    ENOUGH = later("enough to keep time")
    EARLY = later("running early")
    STOP = later("stop at {name}")
    CHANGE_ENDS = later("change ends at {name}")
    DRAW_UP = later("draw up to the {about}")
    END = later("the journey ends at {name}")
    END_SPEED = later("{speed} at {name}")
    SIGNAL = later("signal at {place}")
    SIGNAL_AT_DANGER = later("signal at {place} is at danger")
    SIGNAL_CLEARS = later("signal at {place} clears at {time}")
    # What braking now would come to.
    OVERRUN = later("will overrun the {about} by {far}")
    TOO_FAST = later("will be {excess} over the {about}")
    # Why there is no advice.
    NO_FIX = later("no satellite fix")
    NO_SPEED = later("the speed is not yet known")
    NO_COORDINATES = later("the line has no lat,lon")
    CLOCK_JUMPED = later("the device's clock jumped")
    FROZEN = later("the sensor is frozen")
    JUMPED = later("the position jumped")
    WILD_SPEED = later("the speed is impossible")
    AT_ODDS = later("the speed and the position disagree: check their units")
    OFF_THE_LINE = later("the position is not on the line")
    BEFORE_THE_RUN = later("the run starts at {name}, further on")
    BEYOND_THE_RUN = later("the train is at or past {name}, where the run ends")
    # Alerts.
    ROLLING_BACK = later("the train is rolling back")
    BRAKE_NOW = later("brake now: {about}")
    UNTRUSTED = later("the position may be {far} out: drive by the signs, not by the advice")
    BRAKE_HELD = later("the emergency brake stays on until the train is sure to have stopped")
    STALL = later("will stall at {place}")
    STALL_IN_NEUTRAL = later("will come to a stand in the neutral section at {place}")
    HELD = later("no safe way to move off: the air needs hand brakes to recharge")
    STRANDED = later("standing in a neutral section: there is no power")
    SHUT_OFF = later("neutral section at {place}: shut off power before it")
    NO_POWER = later("neutral section: no power until {place}")
    TOO_EARLY = later("too early: it is not yet time to leave")
    EASE_OFF = later("ease off: over the {about}")
    MISSED = later("missed the stop at {name}")
    RUN_IN = later("run-in ahead: the tail will push, so move the handle gently")
    BY_SIGHT = later("stop by sight: the mark may be {far} from where it is shown")


ALERTS = (
    Cause.BRAKE_HELD,
    Cause.ROLLING_BACK,
    Cause.BRAKE_NOW,
    Cause.EASE_OFF,
    Cause.TOO_EARLY,
    Cause.STRANDED,
    Cause.HELD,
    Cause.STALL_IN_NEUTRAL,
    Cause.STALL,
    Cause.NO_POWER,
    Cause.SHUT_OFF,
    Cause.MISSED,
    Cause.RUN_IN,
    Cause.UNTRUSTED,
    Cause.BY_SIGHT,
)
"""In order of priority. Only one is shown."""


class Reason(NamedTuple):
    """`str` words it, in the language in use."""

    cause: Cause
    post: float = 0.0
    speed: float = 0.0
    name: str = ""
    amount: float = 0.0
    """Metres, km/h, a gradient or a time of day, as the wording needs."""
    about: "Reason | None" = None

    def __bool__(self) -> bool:
        return self.cause is not Cause.NONE

    def __str__(self) -> str:
        wording = translated(self.cause.value)
        return _FIELD_NAME.sub(lambda field: _WORDED_FIELDS[field[1]](self), wording)


NO_REASON = Reason(Cause.NONE)


class Worded(str):
    """A reason in the driver's words, which still knows its cause."""

    cause = Cause.NONE

    @classmethod
    def of(cls, reason: Reason) -> "Worded":
        words = cls(reason)
        words.cause = reason.cause
        return words


def foremost(alerts: Iterable[Reason]) -> Reason:
    return min(filter(None, alerts), key=lambda alert: ALERTS.index(alert.cause), default=NO_REASON)


_FIELD_NAME = re.compile(r"{(\w+)}")
_WORDED_FIELDS: dict[str, Callable[[Reason], str]] = {
    "speed": lambda reason: shown().speed.text(reason.speed),
    "place": lambda reason: post_label(reason.post),
    "permille": lambda reason: str(round(abs(reason.amount) / PER_MILLE)),
    "time": lambda reason: clock(reason.amount),
    "far": lambda reason: _rounded_up(reason.amount, shown().near),
    "excess": lambda reason: _rounded_up(reason.amount * KMH, shown().speed),
    "name": lambda reason: reason.name,
    "about": lambda reason: str(reason.about),
}


def _rounded_up(value: float, unit: Unit) -> str:
    return f"{math.ceil(value / unit.size - 1e-9)} {unit.symbol}"
