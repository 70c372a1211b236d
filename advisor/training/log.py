"""What was driven, leg by leg, kept for the score and the debrief."""

from array import array
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from advisor.model.regime import Regime
from advisor.model.units import GRAVITY, Floats
from advisor.onboard.advisor import Advisor
from advisor.onboard.itinerary import Task
from advisor.onboard.progress import Visit
from advisor.predict.result import Plan
from advisor.run.state import Moment

REGIMES = list(Regime)
_COLUMNS = 9


@dataclass
class LegLog:
    """From the arrival before, or the start, to the leg's own arrival. States are true ones."""

    task: Task
    departure: float
    """When the train was allowed to leave."""
    plans: list[Plan]
    """The advice as planned at the departure, and again after each change."""
    excused: float
    """Seconds late that those plans already were."""
    visits: list[Visit] = field(default_factory=list)
    is_complete: bool = False
    rows: "array[float]" = field(default_factory=lambda: array("d"))


class Driven:
    """A leg's log as columns."""

    def __init__(self, log: LegLog) -> None:
        self.log, self.task, self.posts = log, log.task, log.task.route.line.posts
        columns: list[Floats] = list(np.array(log.rows).reshape(-1, _COLUMNS).T)
        self.time, self.position, self.speed, self.energy, self.limit = columns[:5]
        self.regime, self.target, self.status, self.coupler = columns[5:]
        (away,) = np.nonzero(self.position > self.position[0] + 2)
        (standing,) = np.nonzero(self.speed[: away[0] if len(away) else None] == 0)
        self.left = int(standing[-1]) if len(standing) else 0
        """The row at which the train moved off."""

    def advised(self, *regimes: Regime) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
        return np.isin(self.regime, [REGIMES.index(regime) for regime in regimes]).ravel()

    @cached_property
    def acceleration(self) -> Floats:
        """Over the second around each row; over ten for a long train, whose front swings."""
        half = 5.0 if self.task.route.train.couplers else 0.5
        after, before = (np.interp(self.time + t, self.time, self.speed) for t in (half, -half))
        acceleration: Floats = (after - before) / (2 * half)
        return acceleration

    @cached_property
    def force(self) -> Floats:
        """What the motion says was applied, per unit of inertia. It needs no handle."""
        line, train = self.task.route.line, self.task.route.train
        a, b, c = train.resistance
        grade = np.mean(
            [line.grade.at(self.position - x * train.length) for x in (0.2, 0.5, 0.8)], 0
        )
        drag = a + self.speed * (b + self.speed * c) + train.mass * GRAVITY * grade
        force: Floats = self.acceleration + drag / train.inertia
        return force

    def advised_speed(self, positions: Floats) -> Floats:
        speeds = self.log.plans[0].profile.speed_at(positions)
        for plan in self.log.plans[1:]:
            is_later = positions >= plan.profile.position[0]
            speeds = np.where(is_later, plan.profile.speed_at(positions), speeds)
        return speeds


class Log:
    """A listener for a session's moments."""

    def __init__(self, advisor: Advisor) -> None:
        self._advisor, self._visits_seen, self._delay = advisor, 0, 0.0
        self.legs: list[LegLog] = []
        self.restarts = 0

    def add(self, moment: Moment) -> None:
        advisor, advice, (time, position, speed, _) = self._advisor, moment.advice, moment.truth
        if self.legs and time < self.legs[-1].rows[-_COLUMNS]:
            self._visits_seen -= len(self.legs.pop().visits)
            self.restarts += 1
        if not self.legs or self.legs[-1].is_complete:
            self._open_leg(moment)
        leg, now = self.legs[-1], advice.now
        row = (time, position, speed, moment.energy, advice.limit, REGIMES.index(now.regime))
        coupler = moment.long_train.peak if moment.long_train else 0.0
        leg.rows.extend((*row, now.target_speed, advice.status, coupler))
        leg.visits += advisor.visits[self._visits_seen :]
        self._visits_seen = len(advisor.visits)
        if advisor.finished or advisor.leg != leg.task.number:
            leg.is_complete = True
        elif advisor.task is not leg.task:
            leg.task, leg.departure = advisor.task, advisor.departure
            leg.plans.append(moment.plan)
            leg.excused += max(max(advice.delay, 0.0) - max(self._delay, 0.0), 0.0)
        self._delay = advice.delay

    def _open_leg(self, moment: Moment) -> None:
        advisor = self._advisor
        late = max(advisor.task.window.miss(advisor.departure + moment.plan.time), 0.0)
        self.legs.append(LegLog(advisor.task, advisor.departure, [moment.plan], late))
        self._delay = late
