"""A run with no screen."""

import math
from collections.abc import Callable

from advisor.model.regime import Regime
from advisor.run.session import Session

LONGEST_SILENCE = 20.0
"""Seconds by the wall clock."""
LONGEST_STAND = 1800.0
"""Seconds of the run's own time that a train may stand while it is not told to."""


def run_to_end(
    session: Session,
    until: float = math.inf,
    tell: Callable[[str], None] | None = None,
    *,
    is_patient: bool = True,
) -> str:
    """Runs to the last stop, or to a time. Returns why it gave up; empty if it did not.

    `tell` hears each new state of a link that brings no samples. A patient run waits as long as it
    takes for the device's first byte.
    """
    moved, told, silence = session.start_time, "", session.silence
    while not session.finished:
        if (moment := session.step()) is None:
            if tell and silence.seconds > 2 and silence.state not in ("", told):
                tell(told := silence.state)
            if silence.seconds > LONGEST_SILENCE and not (is_patient and silence.is_empty):
                return f"no sample for {LONGEST_SILENCE:.0f} s: {silence.state}"
            continue
        truth, now = moment.truth, moment.advice.now
        if truth.time >= until:
            break
        if now.regime is Regime.STAND or (truth.speed > 0 and now.regime is not Regime.NONE):
            moved = truth.time
        elif truth.time > moved + LONGEST_STAND:
            place = moment.scenario.line.posts.label(truth.position)
            return f"the train is stuck at {place}: {moment.advice.alert or now.reason}"
    return ""
