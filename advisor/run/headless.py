"""A run with no screen."""

import time

from advisor.model.regime import Regime
from advisor.run.session import Session

LONGEST_SILENCE = 30.0
"""Seconds by the wall clock, once a device has spoken."""
LONGEST_STAND = 3600.0
"""Seconds of the run's own time that a train may stand while it is told to move."""


def run_to_end(session: Session) -> str:
    """Returns why the run ended early; empty if it did not."""
    heard, moved = None, 0.0
    while not session.finished:
        moment = session.step()
        if moment is None:
            if heard is not None and time.monotonic() > heard + LONGEST_SILENCE:
                return f"the device has sent no sample for {LONGEST_SILENCE:.0f} s"
            continue
        heard = time.monotonic()
        sample, advice = moment.sample, moment.advice
        if sample.speed > 0 or advice.now.regime is Regime.STAND:
            moved = sample.time
        elif sample.time > moved + LONGEST_STAND:
            return f"the train is stuck at {moment.scenario.line.posts.label(sample.position)}"
    return session.link_state if session.link_error else ""
