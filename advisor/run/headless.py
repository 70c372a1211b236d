"""A run with no screen."""

import math
from collections.abc import Callable

from advisor.model.regime import Regime
from advisor.onboard.journey.states import JourneyState
from advisor.run.session import Session

LONGEST_SILENCE = 20.0
"""Seconds by the wall clock."""
RESTING = 6
"""Times that, for a train that stands: a phone at rest may give no fix for a minute."""
LONGEST_STAND = 1800.0
"""Seconds of the run's own time that a train may stand while it is not told to."""


def run_to_end(
    session: Session,
    until: float = math.inf,
    tell: Callable[[str], None] | None = None,
    *,
    is_patient: bool = True,
) -> str:
    """Runs to the last stop, or for `until` seconds. Returns why it gave up; empty if it did not.

    `tell` hears each new state of a link that brings no samples. A patient run waits as long as it
    takes for the device's first byte.
    """
    moved, told, silence = math.inf, "", session.silence
    journey, clock, was_joined = session.advisor.journey, session.clock, False
    while not session.finished:
        if (moment := session.step()) is None:
            if tell and silence.seconds > 2 and silence.state not in ("", told):
                tell(told := silence.state)
            longest = LONGEST_SILENCE * (RESTING if silence.is_at_rest else 1)
            if silence.seconds > longest and not (is_patient and silence.is_empty):
                return f"no sample for {longest:.0f} s: {silence.state}"
            continue
        truth, regime = moment.truth, moment.advice.now.regime
        if clock.elapsed >= until:
            break
        # The clock may be set when the train is found on its run.
        is_joined = journey.state is not JourneyState.JOINING
        is_moving = truth.speed > 0 and (regime is not Regime.NONE or not is_joined)
        if is_moving or regime is Regime.STAND or is_joined != was_joined or math.isinf(moved):
            moved, was_joined = truth.time, is_joined
        elif truth.time > moved + LONGEST_STAND:
            place = moment.scenario.line.posts.label(truth.position)
            why = moment.advice.alert or moment.advice.now.reason
            return f"the train is stuck at {place}: {why}"
    return ""
