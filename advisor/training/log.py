"""What was driven, leg by leg, kept for the score and the debrief."""

import math
from dataclasses import dataclass, field
from struct import Struct
from typing import NamedTuple

from advisor.model.loading import AS_BOOKED, Loading
from advisor.model.regime import Regime
from advisor.onboard.guidance.guidance import Guidance
from advisor.onboard.guidance.guided_leg import GuidedLeg
from advisor.onboard.guidance.learning import Learned
from advisor.onboard.journey.journey import Journey, Visit
from advisor.onboard.journey.states import JourneyState
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.predict.result import Plan
from advisor.run.state import Moment

REGIMES = {regime: float(number) for number, regime in enumerate(Regime)}
COLUMNS = 18
_packed = Struct(f"{COLUMNS}d").pack


class Findings(NamedTuple):
    """What the advisor had learned of the train and of its driver. A habit not seen is None."""

    train: Learned = Learned()
    in_use: Loading = AS_BOOKED
    hold_error: float | None = None
    reaction: float | None = None
    stopping_loss: float | None = None


@dataclass
class LegLog:
    """From the arrival before, or the start, to the leg's own arrival. States are true ones
    where a simulator gives them, and otherwise the filter's, with their errors."""

    guided: GuidedLeg
    departure: float
    """When the train was allowed to leave."""
    plans: list[Plan]
    """The advice as planned at the departure, and again after each change."""
    excused: float
    """Seconds late that those plans already were."""
    is_estimated: bool
    visits: list[Visit] = field(default_factory=list)
    is_complete: bool = False
    rows: bytearray = field(default_factory=bytearray)


class Log:
    """A listener for a session's moments."""

    def __init__(self, journey: Journey, guidance: Guidance) -> None:
        self._journey, self._guidance = journey, guidance
        self._visits_seen, self._delay = 0, 0.0
        self._is_open, self._number, self._time = False, 0, -math.inf
        """Of the last leg, and of its last row."""
        self.legs: list[LegLog] = []
        self.restarts = 0

    def findings(self) -> Findings:
        if not self.legs:
            return Findings()
        learning, habits = self._guidance.learning, self._guidance.habits
        seen = (
            habit or None for habit in (habits.hold_error, habits.reaction, habits.stopping_loss)
        )
        return Findings(learning.learned, learning.in_use, *seen)

    def add(self, moment: Moment) -> None:
        """A leg holds only what was measured, from when the train was found on its run."""
        journey, known = self._journey, moment.truth
        has_visited = len(journey.visits) > self._visits_seen
        if journey.state is JourneyState.JOINING or not (
            known.quality is Quality.MEASURED or has_visited
        ):
            return
        if not self._is_open or known.time < self._time or journey.number < self._number:
            self._find_leg(moment)
        leg, guided, delay = self.legs[-1], self._guidance.guided, moment.advice.delay
        self._time = known.time
        self._add_row(leg.rows, moment, known)
        if len(journey.visits) != self._visits_seen:
            leg.visits += journey.visits[self._visits_seen :]
            self._visits_seen = len(journey.visits)
        if journey.state is JourneyState.FINISHED or journey.number != self._number:
            leg.is_complete, self._is_open = True, False
        elif guided is not leg.guided:
            leg.guided, leg.departure = guided, self._departure(moment)
            leg.plans.append(moment.plan)
            leg.excused += max(max(delay, 0.0) - max(self._delay, 0.0), 0.0)
        self._delay = delay

    def _find_leg(self, moment: Moment) -> None:
        number = self._journey.number
        if self.legs and moment.truth.time < self._time:
            self._visits_seen -= len(self.legs.pop().visits)
            self.restarts += 1
        elif self.legs and number < self._number:
            # The train was taken to be further on than it was.
            self.legs = [leg for leg in self.legs if leg.guided.number < number]
        if not self.legs or self.legs[-1].is_complete:
            self._open_leg(moment)
        self._is_open, self._number = True, self.legs[-1].guided.number

    def _add_row(self, rows: bytearray, moment: Moment, known: Estimate) -> None:
        advice, long = moment.advice, moment.long_train
        now = advice.now
        rows += _packed(
            known.time,
            known.position,
            known.speed,
            moment.energy,
            advice.limit,
            REGIMES[now.regime],
            now.target_speed,
            advice.status,
            long.peak if long else 0.0,
            known.error,
            known.speed_error,
            known.speed_noise,
            known.is_rolling_back,
            moment.handle if moment.has_handle else math.nan,
            math.nan if advice.handle is None else advice.handle,
            advice.plan_energy,
            long.reduction_psi if long else 0,
            long.tail_psi if long else math.nan,
        )

    def _departure(self, moment: Moment) -> float:
        """The dwell that we assume does not bind a real train."""
        journey = self._journey
        return (
            journey.departure if journey.is_departure_set or not moment.is_estimated else -math.inf
        )

    def _open_leg(self, moment: Moment) -> None:
        guided, departure = self._guidance.guided, self._departure(moment)
        late = max(guided.window.miss(float(moment.plan.profile.time[-1])), 0.0)
        self.legs.append(LegLog(guided, departure, [moment.plan], late, moment.is_estimated))
        self._delay = late
