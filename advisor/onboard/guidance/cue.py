"""Advice as data, before it is put into words."""

from typing import NamedTuple

from advisor.model.kernels.records import quick
from advisor.model.reasons import NO_REASON, Reason
from advisor.model.regime import Regime


@quick
class Directive(NamedTuple):
    """An `Instruction`, with its reason as data."""

    regime: Regime
    target_speed: float = 0.0
    reason: Reason = NO_REASON


@quick
class Cue(NamedTuple):
    """The fields are those of `Advice`."""

    now: Directive
    next: Directive
    after_next: Directive | None
    distance: float
    countdown: float
    arrival: float
