"""How a run is going, for the instructor's row, and whether its driver needs help."""

import math
import time
from typing import NamedTuple

from advisor.cab import wording
from advisor.model.regime import Regime
from advisor.onboard.advice import Status
from advisor.run.state import Moment
from advisor.training.exercise import HELP_TIME, OFF_TIME, Exercise
from advisor.training.scoreboard import Scoreboard
from advisor.words.language import _

CONCERN_TIME = 10.0
"""Seconds for which a concern stays on show, so that an instructor who looked away sees it."""
SCORING_INTERVAL, SCORING_SHARE = 2.0, 0.003
"""The score is worked out at most every so many seconds, and takes at most this much of a core."""
LAST_CALL = 3.0
"""Seconds before a departure, from which it is too late to be sure of holding it."""


class RunProgress(NamedTuple):
    number: int | None
    """In the history."""
    position: float
    speed: float
    status: Status
    delay: float
    energy: float
    plan_energy: float
    score: float
    concern: str
    """Why the driver may need help."""
    next_departure: int
    """The number of the first leg whose departure can still be held."""
    speed_up: float = 1.0
    is_paused: bool = False


class ProgressMeter:
    """It listens to the session's moments, on the thread that steps the run."""

    def __init__(self, run: Exercise) -> None:
        self._run, self.scoreboard = run, Scoreboard(run.header)
        self.latest: RunProgress | None = None
        self._score, self._excused, self._next_scoring = 100.0, 0.0, 0.0
        self._concern, self._concern_until = "", -math.inf
        self._busy_at = -math.inf
        run.session.on_moment.append(self._observe)

    def score_now(self) -> None:
        started, log = time.thread_time(), self._run.log
        self.scoreboard.update(log, self._run.session.outcome())
        self._score = self.scoreboard.score
        self._excused = log.legs[-1].excused if log.legs else 0.0
        cost = time.thread_time() - started
        self._next_scoring = time.monotonic() + max(SCORING_INTERVAL, cost / SCORING_SHARE)

    def _observe(self, moment: Moment) -> None:
        run, advice, now = self._run, moment.advice, time.monotonic()
        if now >= self._next_scoring:
            self.score_now()
        if concern := self._concern_at(moment):
            self._concern, self._concern_until = concern, now + CONCERN_TIME
        advisor = run.session.advisor
        can_be_held = (
            advisor.journey.is_waiting and advisor.departure > moment.sample.time + LAST_CALL
        )
        self.latest = RunProgress(
            run.keeper.number if run.keeper else None,
            moment.truth.position,
            abs(moment.truth.speed),
            advice.status,
            advice.delay,
            moment.energy,
            advice.plan_energy,
            self._score,
            self._concern if now < self._concern_until else "",
            advisor.leg + (not can_be_held),
        )

    def _concern_at(self, moment: Moment) -> str:
        advice, (time, _position, speed, _error) = moment.advice, moment.sample
        if speed or advice.now.regime in (Regime.STAND, Regime.NONE):
            self._busy_at = time
        if advice.status >= Status.WARNING:
            return wording.status(advice.status).lower()
        if moment.is_rolling_back:
            return _("ROLLING BACK").lower()
        if time > self._busy_at + HELP_TIME:
            return _("not moving off")
        if advice.delay > self._excused + 2 * OFF_TIME:
            return _("losing time")
        return self._run.keeper.trouble if self._run.keeper else ""
