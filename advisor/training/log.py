"""What was driven, leg by leg, kept for the score and the debrief."""

import math
from array import array
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.model.forces import air_under, effort
from advisor.model.loading import AS_BOOKED, Loading
from advisor.model.regime import Regime
from advisor.model.stretches import stretches
from advisor.model.units import Floats
from advisor.onboard.advisor import Advisor
from advisor.onboard.guidance.guided_leg import GuidedLeg
from advisor.onboard.guidance.learning import Learned
from advisor.onboard.journey.journey import Visit, stop_tolerance
from advisor.onboard.journey.states import JourneyState
from advisor.onboard.positioning.report import Quality
from advisor.predict.result import Plan
from advisor.run.state import Moment

REGIMES = list(Regime)
HALT = 10.0
"""Seconds. On a real train, a stand as long as this between stops is taken to be for a signal."""
AT_THE_STOP = 200.0
"""Metres short of a mark within which a stand is an attempt at it."""
_COLUMNS = 16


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
    rows: "array[float]" = field(default_factory=lambda: array("d"))


class Driven:
    """A leg's log as columns."""

    def __init__(self, log: LegLog) -> None:
        self.log, self.guided, self.posts = log, log.guided, log.guided.route.line.posts
        columns: list[Floats] = list(np.frombuffer(log.rows).reshape(-1, _COLUMNS).T.copy())
        self.time, self.position, self.speed, self.energy, self.limit = columns[:5]
        self.regime, self.target, self.status, self.coupler = columns[5:9]
        self.error, self.speed_error, self.speed_noise = columns[9:12]
        self.is_rolling_back = columns[12] > 0
        self.handle, self.advised_handle, self.plan_energy = columns[13:]
        """A handle is NaN where the train reported none, or none was advised."""
        booked, train = self.guided.booked, self.guided.route.train
        tolerance = stop_tolerance(train, float(self.error[0]))
        clear = max(float(self.position[0]), booked.start) + tolerance
        (away,) = np.nonzero((self.position > clear) & (self.speed > 0))
        (standing,) = np.nonzero(self.speed[: away[0] if len(away) else None] == 0)
        self.left = int(standing[-1]) if len(standing) else 0
        """The row at which the train moved off, after any drawing up."""

    @cached_property
    def halts(self) -> list[slice]:
        """A real train's stands between its stops. Nothing tells us of its signals, and they are
        not the driver's doing."""
        stands = stretches(self.speed == 0) if self.log.is_estimated else []
        return [
            rows
            for rows in stands
            if rows.start > self.left
            and self.time[rows.stop - 1] >= self.time[rows.start] + HALT
            and self.position[rows.start] < self.guided.booked.end - AT_THE_STOP
        ]

    @cached_property
    def excused(self) -> float:
        """Seconds of lateness that were not the driver's doing. A halt costs its own time, and half
        of that to brake from the leg's top speed and regain it, at half the service rate."""
        slowing = float(self.speed.max()) / (self.guided.route.train.brakes.service / 2)
        stood = (float(self.time[rows.stop - 1] - self.time[rows.start]) for rows in self.halts)
        return self.log.excused + sum(seconds + slowing for seconds in stood)

    def advised(self, regime: Regime) -> NDArray[np.bool_]:
        is_shown: NDArray[np.bool_] = self.regime == REGIMES.index(regime)
        return is_shown

    @cached_property
    def _half_window(self) -> float:
        """Seconds: longer for a long train, whose front swings, and for a sensor's noise."""
        return 5.0 if self.guided.route.train.couplers else 2.0 if self.log.is_estimated else 0.5

    @cached_property
    def steps(self) -> Floats:
        """The seconds that each row stands for. A gap in the feed shows nothing of the driving."""
        return np.minimum(np.diff(self.time, append=self.time[-1]), self._half_window)

    @cached_property
    def acceleration(self) -> Floats:
        half = self._half_window
        after, before = (np.interp(self.time + t, self.time, self.speed) for t in (half, -half))
        rate: Floats = (after - before) / (2 * half)
        return rate

    @cached_property
    def force(self) -> Floats:
        """What the motion says was applied, per unit of inertia. It needs no handle."""
        line, train = self.guided.route.line, self.guided.route.train
        grade = np.mean(
            [line.grade.at(self.position - x * train.length) for x in (0.2, 0.5, 0.8)], 0
        )
        air = np.array([air_under(line, train, front) for front in self.position.tolist()])
        force: Floats = effort(train, self.speed, self.acceleration, grade, air)
        return force / train.inertia

    @cached_property
    def force_error(self) -> Floats:
        """What the speed's noise may put into `force`."""
        error: Floats = self.speed_noise / (2**0.5 * self._half_window)
        return error

    def handle_for(self, force: Floats) -> Floats:
        """The handle where it is known, and elsewhere this force as a share of the train's most."""
        train, rail = self.guided.route.train, self.guided.route.rail
        if not np.isnan(self.handle).any():
            return self.handle
        power = np.maximum(train.traction(self.speed, rail) / train.inertia, 1e-3)
        share = force / np.where(force > 0, power, train.brakes.service * rail.brake_factor)
        return np.where(np.isnan(self.handle), np.clip(share, -1, 1), self.handle)

    def handle_bounds(self, model_error: float) -> tuple[Floats, Floats]:
        """The least and the most that the handle can have been."""
        doubt = model_error + self.force_error
        return self.handle_for(self.force - doubt), self.handle_for(self.force + doubt)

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

    def findings(self) -> Findings:
        if not self.legs:
            return Findings()
        learning, habits = self._advisor.guidance.learning, self._advisor.guidance.habits
        seen = (
            habit or None for habit in (habits.hold_error, habits.reaction, habits.stopping_loss)
        )
        return Findings(learning.learned, learning.in_use, *seen)

    def add(self, moment: Moment) -> None:
        """A leg holds only what was measured, from when the train was found on its run."""
        advisor, journey, advice, known = (
            self._advisor,
            self._advisor.journey,
            moment.advice,
            moment.truth,
        )
        is_measured = known.quality is Quality.MEASURED or len(journey.visits) > self._visits_seen
        if journey.state is JourneyState.JOINING or not is_measured:
            return
        if self.legs and known.time < self.legs[-1].rows[-_COLUMNS]:
            self._visits_seen -= len(self.legs.pop().visits)
            self.restarts += 1
        elif self.legs and journey.number < self.legs[-1].guided.number:
            # The train was taken to be further on than it was.
            self.legs = [leg for leg in self.legs if leg.guided.number < journey.number]
        if not self.legs or self.legs[-1].is_complete:
            self._open_leg(moment)
        leg, now, guided = self.legs[-1], advice.now, advisor.guidance.guided
        coupler = moment.long_train.peak if moment.long_train else 0.0
        leg.rows.extend(
            (
                *known[:3],
                moment.energy,
                advice.limit,
                REGIMES.index(now.regime),
                now.target_speed,
                advice.status,
                coupler,
                known.error,
                known.speed_error,
                known.speed_noise,
                known.is_rolling_back,
                moment.handle if moment.has_handle else math.nan,
                math.nan if advice.handle is None else advice.handle,
                advice.plan_energy,
            )
        )
        leg.visits += journey.visits[self._visits_seen :]
        self._visits_seen = len(journey.visits)
        if advisor.finished or journey.number != leg.guided.number:
            leg.is_complete = True
        elif guided is not leg.guided:
            leg.guided, leg.departure = guided, self._departure(moment)
            leg.plans.append(moment.plan)
            leg.excused += max(max(advice.delay, 0.0) - max(self._delay, 0.0), 0.0)
        self._delay = advice.delay

    def _departure(self, moment: Moment) -> float:
        """The dwell that we assume does not bind a real train."""
        journey = self._advisor.journey
        return (
            journey.departure if journey.is_departure_set or not moment.is_estimated else -math.inf
        )

    def _open_leg(self, moment: Moment) -> None:
        guided, departure = self._advisor.guidance.guided, self._departure(moment)
        late = max(guided.window.miss(float(moment.plan.profile.time[-1])), 0.0)
        self.legs.append(LegLog(guided, departure, [moment.plan], late, moment.is_estimated))
        self._delay = late
