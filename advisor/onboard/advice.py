"""What goes into the onboard advisor, and what comes out."""

from enum import IntEnum
from typing import NamedTuple

from advisor.model.levers import Levers
from advisor.model.regime import Regime
from advisor.model.timetable import Call
from advisor.words.reasons import NO_REASON, Reason, Worded


class Sample(NamedTuple):
    time: float
    """Seconds since the start of the timetable."""
    position: float
    """The train's front, in metres along the line."""
    speed: float
    error: float = 0.0
    """Metres that the position may be off, either way. At least 5 are always allowed for."""


class Status(IntEnum):
    """Supervision's verdict, from calm to grave."""

    NORMAL = 0
    INDICATION = 1
    """A braking curve is near."""
    OVERSPEED = 2
    """Above the permitted speed."""
    WARNING = 3
    INTERVENTION = 4
    """The service brake is commanded, until the speed is permitted again."""
    EMERGENCY = 5
    """The emergency brake is commanded, until the train is sure to have stopped."""


class Instruction(NamedTuple):
    regime: Regime
    target_speed: float
    """The speed that the regime leads to."""
    reason: Worded

    @classmethod
    def of(cls, regime: Regime, speed: float = 0.0, reason: Reason = NO_REASON) -> "Instruction":
        return cls(regime, speed, Worded.of(reason))

    @property
    def load(self) -> float:
        """The share of the power to use under POWER. It is under 1 only with a loss table."""
        return 1.0


class PartPower(Instruction):
    """An instruction still unpacks into three values, so this keeps its load beside them."""

    load: float = 1.0


class Advice(NamedTuple):
    now: Instruction
    next: Instruction
    distance: float
    """Metres to the end of `now`. Under BRAKE, the target speed is due there."""
    countdown: float
    """Seconds until `next`."""
    status: Status
    permitted: float
    """The lower of the limit and the permitted braking curve."""
    limit: float
    """The limit in force anywhere under the train."""
    stop: Call
    """The stop that the train is running to, or at the end of the run the last one."""
    arrival: float
    """The expected time there, in seconds since the start of the timetable."""
    delay: float
    """Expected seconds late there; negative is early."""
    plan_energy: float
    """Joules that the plan made at each departure would have used up to here."""
    alert: str = ""
    """What needs saying beyond the instruction, such as a target that will be missed."""
    after_next: Instruction | None = None
    """Given when `next` is too short to announce its own successor in good time."""
    levers: Levers | None = None
    """For a long train: the notch and the pipe reduction to have now."""
    handle: float | None = None
    """The handle to have now, from -1 to 1. None while there is no advice."""
    overshoot: float | None = None
    """Under BRAKE, at the handle last reported: the metres past its place at which the target speed
    will be reached. Negative is short, and infinity is never."""
