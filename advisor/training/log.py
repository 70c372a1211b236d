"""What was driven, leg by leg, kept for the score and the debrief."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from struct import Struct
from typing import NamedTuple

from advisor.model.loading import AS_BOOKED, Loading
from advisor.model.regime import Regime
from advisor.onboard.advice import Status
from advisor.onboard.advisor import Advisor
from advisor.onboard.guidance.guided_leg import GuidedLeg
from advisor.onboard.journey.journey import Visit, stop_tolerance
from advisor.onboard.journey.states import JourneyState
from advisor.onboard.learning import Learned
from advisor.onboard.margins import leg_with_margins
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.onboard.thresholds import POSITION_ERROR
from advisor.predict.leg import Leg
from advisor.predict.result import Profile
from advisor.predict.route import Route
from advisor.predict.schedule import BookedLeg
from advisor.run.state import Moment
from advisor.training.surprises import Surprises

REGIMES = {regime: float(number) for number, regime in enumerate(Regime)}
COLUMNS = 18
pack_row = Struct(f"{COLUMNS}d").pack


class Findings(NamedTuple):
    """What the advisor had learned of the train and of its driver. A habit not seen is None."""

    train: Learned = Learned()
    in_use: Loading = AS_BOOKED
    hold_error: float | None = None
    reaction: float | None = None
    stopping_loss: float | None = None
    brake: float = 1.0
    """The brake's strength, as a factor on the booked."""


class PlannedLeg(NamedTuple):
    """A leg with the reserves that its advice kept, which the optimum must keep too."""

    number: int
    route: Route
    booked: BookedLeg
    planner: Leg
    planner_for: Callable[[BookedLeg], Leg]
    """For a part of the leg."""
    drawing_up: float
    """Metres that the train may move at its first stop without having left."""
    at_the_mark: float
    """A leg that starts within these metres past its mark gets the optimum from the mark."""

    @classmethod
    def of(cls, guided: GuidedLeg, position_error: float) -> "PlannedLeg":
        route, share = guided.route, guided.leg.dynamics.share
        planner_for = partial(
            leg_with_margins, route, brake_share=share, allowance=guided.allowance
        )
        tolerances = (stop_tolerance(route.train, error) for error in (position_error, 0.0))
        return cls(guided.number, route, guided.booked, guided.leg, planner_for, *tolerances)


@dataclass
class LegLog:
    """From the arrival before, or the start, to the leg's own arrival. States are true ones
    where a simulator gives them, and otherwise the filter's, with their errors."""

    planned: PlannedLeg
    departure: float
    """When the train was allowed to leave."""
    plans: list[Profile]
    """The advice as planned at the departure, and again after each change."""
    excused: float
    """Seconds of lateness that those plans already had, which are not the driver's doing."""
    is_estimated: bool
    visits: list[Visit] = field(default_factory=list)
    is_complete: bool = False
    was_braked: bool = False
    """An intervention of the leg before was still on when this one began."""
    rows: bytearray = field(default_factory=bytearray)
    surprises: Sequence[tuple[float, float]] = ()
    """The spells of time in which a fault is not the driver's doing."""
    left: int | None = None
    """The row at which the train moved off, where an old release's rule must decide that."""


class RunLog(NamedTuple):
    legs: list[LegLog]
    restarts: int = 0
    findings: Findings = Findings()


class Log:
    """A listener for a session's moments."""

    def __init__(self, advisor: Advisor) -> None:
        self._journey, self._guidance = advisor.journey, advisor.guidance
        self._learning, self.surprises = advisor.learning, Surprises(advisor.scenario.train)
        self._visits_seen, self._delay = 0, 0.0
        self._is_open, self._number, self._time = False, 0, -math.inf
        """Of the last leg, and of its last row."""
        self.legs: list[LegLog] = []
        self.restarts = 0
        self._guided: GuidedLeg | None = None

    def so_far(self) -> RunLog:
        if not self.legs:
            return RunLog([])
        for leg in self.legs:
            leg.surprises = self.surprises.spells
        learning, habits = self._learning, self._guidance.habits
        seen = habits.hold_error or None, habits.reaction or None, habits.stopping_loss or None
        findings = Findings(learning.learned, learning.in_use, *seen, learning.brake.factor)
        return RunLog(self.legs, self.restarts, findings)

    def add(self, moment: Moment) -> None:
        """Leaves out reckoned states, and those from before the train was found on its run."""
        journey, known = self._journey, moment.truth
        self.surprises.observe(moment)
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
        elif guided is not self._guided:
            self._guided = guided
            leg.planned = PlannedLeg.of(guided, 0.0)._replace(drawing_up=leg.planned.drawing_up)
            leg.departure = self._departure(moment)
            leg.plans.append(moment.plan.profile)
            leg.excused += max(max(delay, 0.0) - max(self._delay, 0.0), 0.0)
        self._delay = delay

    def _find_leg(self, moment: Moment) -> None:
        number = self._journey.number
        if self.legs and moment.truth.time < self._time:
            self._visits_seen -= len(self.legs.pop().visits)
            self.restarts += 1
        elif self.legs and number < self._number:
            # The train was found on an earlier leg, so the later ones were never driven.
            self.legs = [leg for leg in self.legs if leg.planned.number < number]
        if not self.legs or self.legs[-1].is_complete:
            self._open_leg(moment)
        self._is_open, self._number = True, self.legs[-1].planned.number

    def _add_row(self, rows: bytearray, moment: Moment, known: Estimate) -> None:
        advice, long = moment.advice, moment.long_train
        now, misled = advice.now, abs(known.position - moment.sample.position)
        rows += pack_row(
            known.time,
            known.position,
            known.speed,
            moment.energy,
            advice.limit,
            REGIMES[now.regime],
            now.target_speed,
            advice.status,
            long.peak if long else 0.0,
            # A simulator's driver sees no platform, so he can stop no better than he is shown.
            max(known.error, misled if misled > POSITION_ERROR else 0.0),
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
        """A real train cannot leave early unless its timetable or a hold sets a time."""
        journey = self._journey
        return (
            journey.departure if journey.is_departure_set or not moment.is_estimated else -math.inf
        )

    def _open_leg(self, moment: Moment) -> None:
        guided, departure = self._guidance.guided, self._departure(moment)
        late = max(guided.window.miss(float(moment.plan.profile.time[-1])), 0.0)
        planned, plans = PlannedLeg.of(guided, moment.truth.error), [moment.plan.profile]
        leg = LegLog(planned, departure, plans, late, moment.is_estimated)
        leg.was_braked = bool(self.legs) and moment.advice.status >= Status.INTERVENTION
        self.legs.append(leg)
        self._guided, self._delay = guided, late
