"""What guidance decides. It stands until the next decision, and the advice counts down from it."""

from typing import NamedTuple

from advisor.model.levers import Levers
from advisor.onboard.advice import Instruction


class Decision(NamedTuple):
    """The fields are those of `Advice`."""

    now: Instruction
    next: Instruction
    after_next: Instruction | None
    distance: float
    countdown: float
    arrival: float
    alert: str = ""
    levers: Levers | None = None
    handle: float | None = None
    overshoot: float | None = None
