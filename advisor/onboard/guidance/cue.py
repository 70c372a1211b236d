"""Advice as data, before it is put into words."""

from typing import NamedTuple

from advisor.model.regime import Regime
from advisor.words.reasons import NO_REASON, Reason


class Directive(NamedTuple):
    """An `Instruction`, with its reason as data."""

    regime: Regime
    target_speed: float = 0.0
    reason: Reason = NO_REASON


class Cue(NamedTuple):
    """The fields are those of `Advice`."""

    now: Directive
    next: Directive
    after_next: Directive | None
    distance: float
    countdown: float
    arrival: float
