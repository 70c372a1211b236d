"""A run with no screen."""

import math
from collections.abc import Callable

from advisor.model.regime import Regime
from advisor.onboard.thresholds import OFF_THE_LINE
from advisor.run.session import Session

LONGEST_SILENCE = 20.0
"""Seconds by the wall clock."""
RESTING = 6
"""Times that, for a train that stands: a phone at rest may give no fix for a minute."""
LONGEST_STAND, HEADWAY = 1800.0, 10.0
"""A train that is not waiting for a set time must get these metres further in these seconds."""
MOST_UNTIMED = 10_000
"""Reports in a row that bring no time, as from a receiver that never gets its first fix."""


def run_to_end(
    session: Session,
    until: float = math.inf,
    tell: Callable[[str], None] | None = None,
    *,
    is_patient: bool = True,
    longest_stand: float = LONGEST_STAND,
) -> str:
    """Runs to the last stop, or for `until` seconds. Returns why it gave up; empty if it did not.

    `tell` hears each new state of a link that brings no samples. A patient run waits as long as it
    takes for the device's first byte.
    """
    told, silence, clock = "", session.silence, session.clock
    furthest, advanced_at, elapsed, untimed = -math.inf, 0.0, 0.0, 0
    while not session.finished:
        if (moment := session.step()) is None:
            if tell and silence.seconds > 2 and silence.state not in ("", told):
                tell(told := silence.state)
            longest = LONGEST_SILENCE * (RESTING if silence.is_at_rest else 1)
            if silence.seconds > longest and not (is_patient and silence.is_empty):
                return f"no sample for {longest:.0f} s: {silence.state}"
            continue
        truth, advice = moment.truth, moment.advice
        if clock.elapsed >= until:
            break
        elapsed, untimed = clock.elapsed, untimed + 1 if clock.elapsed == elapsed else 0
        is_waiting = advice.now.regime is Regime.STAND and advice.countdown > 0 and not truth.speed
        end = moment.scenario.line.length + OFF_THE_LINE
        if is_waiting or furthest + HEADWAY < truth.position < end:
            furthest, advanced_at = truth.position, elapsed
            continue
        # A train that has rolled back has ground to make up first.
        is_regaining = (
            truth.speed > 1
            and truth.position < furthest + HEADWAY < end
            and not moment.is_rolling_back
        )
        is_overdue = elapsed > advanced_at + longest_stand and not is_regaining
        if is_overdue or untimed > MOST_UNTIMED:
            place = moment.scenario.line.posts.label(truth.position)
            return f"the train is stuck at {place}: {advice.alert or advice.now.reason}"
    return ""
