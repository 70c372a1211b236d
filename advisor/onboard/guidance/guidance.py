"""Chooses the instruction and the alert, from the estimate, the journey and supervision."""

import math
from dataclasses import replace
from typing import NamedTuple

from advisor.model.levers import Levers
from advisor.model.regime import Regime
from advisor.onboard.advice import Status
from advisor.onboard.guidance.alerts import Alerts
from advisor.onboard.guidance.cadence import Cadence
from advisor.onboard.guidance.cue import Cue, Directive
from advisor.onboard.guidance.display import Display
from advisor.onboard.guidance.following import Driver, Following
from advisor.onboard.guidance.guided_leg import GuidedLeg, guided_leg_of
from advisor.onboard.guidance.habits import Habits
from advisor.onboard.guidance.handle import HandleAdvice
from advisor.onboard.guidance.learning import Learning
from advisor.onboard.guidance.long_train.following import LongFollowing
from advisor.onboard.guidance.long_train.handling import Handling
from advisor.onboard.guidance.pacing import Pacing
from advisor.onboard.guidance.signals import Signals
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.journey.journey import Journey
from advisor.onboard.journey.states import JourneyState
from advisor.onboard.margins import REACTION, Allowance
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.onboard.supervision.supervisor import Verdict
from advisor.onboard.thresholds import ERROR_MEMORY, FOUND_BEHIND, INCHING, ON_THE_MARK, TRIM
from advisor.predict.problems import Target
from advisor.predict.trace import State
from advisor.words.reasons import NO_REASON, Cause, Reason


class Guide(NamedTuple):
    """A decision."""

    cue: Cue
    alert: Reason = NO_REASON
    levers: Levers | None = None
    handle: float | None = None
    overshoot: float | None = None


class Guidance:
    def __init__(self, itinerary: Itinerary, journey: Journey, pacing: Pacing) -> None:
        self._itinerary, self._journey, self._pacing = itinerary, journey, pacing
        self.signals = Signals(itinerary, pacing)
        self._display, self._alerts = Display(), Alerts(journey)
        self.habits, self.learning = Habits(), Learning(itinerary.route)
        self._handle_advice, self.cadence = HandleAdvice(itinerary.route), Cadence()
        self._guide: Guide
        self._neutral = itinerary.route.line.neutral.lookup
        self.handle: float | None = None
        """The driver's, if it is known."""
        speed = itinerary.scenario.entry_speed
        self._estimate = Estimate(0.0, journey.booked.start, speed)
        self._allowance, self._needed_at = Allowance(), -math.inf
        self._beginnings, self._energy_before = journey.beginnings, 0.0
        self.handling = Handling() if itinerary.scenario.train.couplers else None
        self.following: Following | LongFollowing = self._new_following()

    @property
    def guided(self) -> GuidedLeg:
        return self.following.guided

    def plan_energy(self, position: float) -> float:
        """What the plan made at each departure would have used up to here."""
        return self._energy_before + self.following.first_script.energy.at(position)

    def restart(self) -> None:
        self.cadence.forget()
        self.signals.forget_stops()
        self._estimate = Estimate(self._journey.departure, self._journey.booked.start, 0.0)
        if self.handling:
            self.handling.reset()
        self.following = self._new_following()

    def replan(self) -> None:
        self.cadence.forget()
        if self._journey.is_waiting:
            self.following = self._new_following()
        elif self._journey.state is not JourneyState.FINISHED:
            self.following.change(self._new_guided_leg(self._state()), self._estimate)

    def note_signal(self, position: float) -> None:
        self.signals.note(position, self._estimate.time)
        self.replan()

    def update(self, estimate: Estimate, verdict: Verdict) -> Guide:
        """The same object until the next decision."""
        journey, handle, time = self._journey, self.handle, estimate.time
        is_blind = estimate.quality is Quality.LOST or journey.state is JourneyState.JOINING
        if not is_blind:
            self._estimate = replace(estimate, speed=0.0) if estimate.is_rolling_back else estimate
            self.habits.note_handle(time, handle, estimate.speed)
            self.learning.note_handle(time, handle)
            self._handle_advice.follow(time, handle)
        supply = self._neutral.index_at(estimate.position)
        progress = journey.state, journey.beginnings, journey.departure, supply
        is_due = self.cadence.is_due(estimate, verdict, handle, progress)
        if is_due or is_blind or (self.handling and self.handling.is_due(time)):
            self._guide = self._blind(estimate) if is_blind else self._decide(estimate, verdict)
            self.cadence.decided(estimate, self._guide.cue, handle)
        return self._guide

    def _decide(self, estimate: Estimate, verdict: Verdict) -> Guide:
        self._keep_plan()
        cue = self._cue(verdict)
        if estimate.is_rolling_back and not self.handling and cue.now.regime is not Regime.STAND:
            brake = Directive(Regime.BRAKE, 0.0, Reason(Cause.ROLLING_BACK))
            cue = Cue(brake, cue.now, None, 0.0, 0.0, cue.arrival)
        if not self.handling:
            cue = self._display.show(cue, estimate.time, self._estimate.speed)
            off = self.following.hold_error(estimate.speed)
            self.habits.observe(estimate.time, cue, estimate.speed, off)
        alerts = [*self._alerts.of(estimate, verdict, cue, self.following)]
        if self.handling is None:
            return Guide(
                cue, self._alerts.shown(estimate.time, alerts), None, *self._aids(cue, verdict)
            )
        levers = self.handling.under(cue, self._estimate, verdict, self.handle)
        return Guide(
            cue,
            self._alerts.shown(estimate.time, [*alerts, self.handling.warning]),
            levers,
            levers.handle,
            self.handling.overshoot(cue, self.handle),
        )

    def _aids(self, cue: Cue, verdict: Verdict) -> tuple[float | None, float | None]:
        """The handle to have, and the overshoot at the one that the driver has."""
        advice, route, estimate = self._handle_advice, self.guided.route, self._estimate
        if cue.now.regime is Regime.NONE:
            return None, None
        is_braking = cue.now.regime is Regime.BRAKE and estimate.speed > cue.now.target_speed
        overshoot = None
        if is_braking and self.handle is not None:
            overshoot = advice.overshoot(route, estimate, cue, self.handle)
            if not cue.now.target_speed:
                # The distance to go stays at 0 once the mark is passed.
                overshoot += max(estimate.position - self.guided.booked.end, 0.0)
        handle = advice.advised(route, estimate, cue, verdict.permitted)
        return -1.0 if verdict.status >= Status.INTERVENTION else handle, overshoot

    def _blind(self, estimate: Estimate) -> Guide:
        """A stop needs no position to last until its time."""
        journey = self._journey
        if journey.state is JourneyState.AT_STOP and estimate.time < journey.departure:
            return Guide(self._waiting(estimate.time), estimate.trouble)
        none = Directive(Regime.NONE, 0.0, estimate.trouble or journey.why_not_joined)
        cue = Cue(none, none, None, 0.0, 0.0, self.following.script.arrival)
        return Guide(self._display.show(cue, estimate.time, 0.0))

    def _keep_plan(self) -> None:
        journey, is_outdated = self._journey, self._allow_for_error()
        if self.learning.observe(self._estimate):
            self._itinerary.load(self.learning.in_use)
            is_outdated = True
        # The reserve of brake takes up a second more than the plan allows.
        reaction = max(round(self.habits.reaction) - 1.0, REACTION)
        if reaction != self._allowance.reaction:
            self._allowance, is_outdated = self._allowance._replace(reaction=reaction), True
        if journey.beginnings != self._beginnings:
            if journey.visits and journey.number != self.guided.number:
                self._energy_before = self.plan_energy(math.inf)
            self._beginnings, self.following = journey.beginnings, self._new_following()
        elif is_outdated:
            self.replan()
        if self.signals.is_too_near(self._estimate):
            self.replan()

    def _allow_for_error(self) -> bool:
        """Returns whether the plan needs other margins. They grow in strides, and shrink late."""
        estimate, allowed = self._estimate, self._allowance.at(self._estimate.position)
        if estimate.quality is not Quality.MEASURED:
            return False
        doubt = estimate.doubt
        if 2 * doubt + 1 >= allowed:
            self._needed_at = estimate.time
        is_spare = estimate.time > self._needed_at + ERROR_MEMORY * (not estimate.drift)
        if doubt <= allowed + 1 and not is_spare and estimate.drift == self._allowance.drift:
            return False
        metres = doubt if is_spare or estimate.drift else max(doubt, 1.5 * allowed)
        self._allowance = Allowance(
            metres, estimate.drift, estimate.position, self._allowance.reaction
        )
        return True

    def _state(self) -> State:
        journey, estimate = self._journey, self._estimate
        position = min(
            max(estimate.position, journey.booked.start - FOUND_BEHIND), journey.booked.end - 1e-3
        )
        if journey.booked.start - 1 <= position < journey.booked.start:
            position = journey.booked.start
        if journey.is_waiting:
            return State(position, 0.0, journey.departure)
        return State(position, estimate.speed, estimate.time)

    def _new_guided_leg(self, start: State) -> GuidedLeg:
        guided = guided_leg_of(
            self._itinerary, self._journey.number, self._allowance, start.position
        )
        return self.signals.fitted(guided, start)

    def _new_following(self) -> Following | LongFollowing:
        start = self._state()
        if self.handling:
            return LongFollowing(self._new_guided_leg(start), self._pacing, start, self.handling)
        return Following(
            self._new_guided_leg(start), self._pacing, start, Driver(self._display, self.habits)
        )

    def _cue(self, verdict: Verdict) -> Cue:
        journey, guided, estimate = self._journey, self.guided, self._estimate
        if journey.state is JourneyState.FINISHED:
            return Cue(guided.at_end, guided.at_end, None, 0.0, 0.0, journey.visits[-1].time)
        if guided.signal is not None and self.signals.holds(guided, estimate):
            return self._at_signal(guided.signal)
        if journey.state is JourneyState.AT_STOP:
            return self._waiting(estimate.time)
        cue = self.following.update(estimate)
        if cue.now.regime is Regime.BRAKE and not self.handling:
            cue = self._without_needless_braking(cue)
        return self._outranked(cue, verdict.target) if verdict.target and verdict.is_urgent else cue

    def _without_needless_braking(self, cue: Cue) -> Cue:
        """Nobody is told to brake to the speed that he has, or to inch the last step to a mark."""
        speed, target, shown = self._estimate.speed, cue.now.target_speed, self._display.regime
        if cue.next.regime is Regime.STAND and cue.distance < ON_THE_MARK * (
            1 + (shown is Regime.STAND)
        ):
            is_creeping = 0 < speed * INCHING < cue.distance or shown is Regime.STAND
            return cue._replace(now=cue.next) if is_creeping else cue
        is_down = abs(speed - target) < (TRIM if shown is Regime.HOLD else TRIM / 2)
        if target and is_down and shown is not Regime.BRAKE:
            return cue._replace(now=cue.now._replace(regime=Regime.HOLD))
        return cue

    def _waiting(self, time: float) -> Cue:
        stand = Directive(
            Regime.STAND, 0.0, Reason(Cause.STOP, name=self.guided.booked.origin.name)
        )
        script, wait = self.following.script, self._journey.departure - time
        return Cue(stand, script.directives[0], None, 0.0, wait, script.arrival)

    def _at_signal(self, signal: float) -> Cue:
        clears, time = self._itinerary.dangers[signal], self._estimate.time
        stand = Directive(Regime.STAND, 0.0, self.signals.reason(signal))
        go = Directive(Regime.POWER, self.guided.route.limits.value_at(self._estimate.position))
        wait = max(clears, self._journey.departure, time) - time
        return Cue(stand, go, None, 0.0, wait, max(clears, self.following.script.arrival))

    def _outranked(self, cue: Cue, target: Target) -> Cue:
        """Supervision's call to brake, unless the advice already brakes for as little."""
        is_braking = cue.now.regime is Regime.BRAKE
        if is_braking and cue.now.target_speed <= target.speed:
            return cue
        position, speed = self._estimate.position, self._estimate.speed
        end = target.position if target.speed else min(target.position, self.guided.booked.end)
        distance = max(end - position, 0.0)
        brake = Directive(Regime.BRAKE, target.speed, target.reason)
        countdown = 2 * distance / max(speed + target.speed, 0.1)
        following = cue.next if is_braking else cue.now
        return Cue(brake, following, None, distance, countdown, cue.arrival)
