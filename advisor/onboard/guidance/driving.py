"""What guidance does for each kind of train: how a plan is followed, and which handle it takes."""

from typing import TypeAlias

from advisor.model.kinds import LONG_TRAIN, UNIT, TrainKind
from advisor.model.levers import Levers
from advisor.model.regime import Regime
from advisor.onboard.advice import Instruction, Status
from advisor.onboard.guidance.calm import Calm
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.guidance.following import Following
from advisor.onboard.guidance.guided_leg import GuidedLeg
from advisor.onboard.guidance.habits import Habits
from advisor.onboard.guidance.handle import HandleAdvice, is_best_held_by_brake
from advisor.onboard.guidance.long_train.following import LongFollowing
from advisor.onboard.guidance.long_train.handling import Handling
from advisor.onboard.guidance.pacing import Pacing
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.supervision.supervisor import Verdict
from advisor.predict.route import Route
from advisor.predict.trace import State
from advisor.words.reasons import NO_REASON, Cause, Reason


class ByHandle:
    """A unit's driver is told a regime and a speed, and is shown a handle as an aid."""

    warning = NO_REASON

    def __init__(self, route: Route, calm: Calm, habits: Habits) -> None:
        self._calm, self._habits, self._advice = calm, habits, HandleAdvice(route)
        self.following: Following

    def begin(self, guided: GuidedLeg, pacing: Pacing, start: State) -> None:
        self.following = Following(guided, pacing, start, self._calm, self._habits)

    def restart(self) -> None:
        """It keeps nothing that a new leg does not replace."""

    def note_reduction(self, psi: int) -> None:
        """It has no brake pipe."""

    def note_handle(self, time: float, handle: float | None) -> bool:
        """At every sample. Returns whether a decision is due, whatever the cadence says."""
        self._advice.follow(time, handle, self._habits.period)
        return False

    def shown(self, wanted: Decision, estimate: Estimate) -> Decision:
        is_slipping = estimate.is_rolling_back and wanted.now.regime is not Regime.STAND
        if is_slipping and is_best_held_by_brake(self.following.guided.route, estimate.position):
            brake = Instruction.of(Regime.BRAKE, 0.0, Reason(Cause.ROLLING_BACK))
            wanted = Decision(brake, wanted.now, None, 0.0, 0.0, wanted.arrival)
        shown = self._calm.show(wanted, estimate.time, estimate.forwards.speed)
        hold_error = self.following.hold_error(estimate.speed)
        self._habits.observe(estimate.time, shown, estimate.speed, hold_error)
        return shown

    def aids(
        self,
        route: Route,
        shown: Decision,
        estimate: Estimate,
        verdict: Verdict,
        handle: float | None,
    ) -> tuple[None, float | None, float | None]:
        """The levers and the handle to have, and the overshoot at the driver's own `handle`."""
        guided, overshoot = self.following.guided, None
        if shown.now.regime is Regime.NONE:
            return None, None, None
        is_braking = shown.now.regime is Regime.BRAKE and estimate.speed > shown.now.target_speed
        if is_braking and handle is not None:
            overshoot = self._advice.overshoot(route, estimate, shown, handle)
            if not shown.now.target_speed:
                # The distance to go stays at 0 once the mark is passed.
                overshoot += max(estimate.position - guided.booked.end, 0.0)
        advised = self._advice.advised(route, estimate, shown, verdict.permitted)
        self._habits.note_advised(estimate.time, advised)
        return None, -1.0 if verdict.status >= Status.INTERVENTION else advised, overshoot


class ByLevers:
    """A long train's driver is told the levers, and the instruction only names what they do."""

    def __init__(self, route: Route, calm: Calm, habits: Habits) -> None:
        self._handling = Handling()
        self.following: LongFollowing

    @property
    def warning(self) -> Reason:
        return self._handling.warning

    def begin(self, guided: GuidedLeg, pacing: Pacing, start: State) -> None:
        self.following = LongFollowing(guided, pacing, start, self._handling)

    def restart(self) -> None:
        self._handling.reset()

    def note_reduction(self, psi: int) -> None:
        self._handling.note_reduction(psi)

    def note_handle(self, time: float, handle: float | None) -> bool:
        return self._handling.is_due(time)

    def shown(self, wanted: Decision, estimate: Estimate) -> Decision:
        return wanted

    def aids(
        self,
        route: Route,
        shown: Decision,
        estimate: Estimate,
        verdict: Verdict,
        handle: float | None,
    ) -> tuple[Levers, float, float | None]:
        levers = self._handling.under(shown, estimate, verdict, handle)
        return levers, levers.handle, self._handling.overshoot(shown, handle)


AnyFollowing: TypeAlias = Following | LongFollowing
DRIVING: dict[TrainKind, type[ByHandle | ByLevers]] = {UNIT: ByHandle, LONG_TRAIN: ByLevers}
