"""Chooses the instruction and the alert, from what the stages before it have found."""

import math

from advisor.model.kinds import kind_of
from advisor.model.regime import Regime
from advisor.onboard.advice import Instruction
from advisor.onboard.guidance.alerts import Alerts
from advisor.onboard.guidance.cadence import Cadence
from advisor.onboard.guidance.calm import Calm
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.guidance.driving import DRIVING, AnyFollowing
from advisor.onboard.guidance.electric_braking import pays_to_brake_gently
from advisor.onboard.guidance.guided_leg import GuidedLeg, guided_leg_of
from advisor.onboard.guidance.habits import Habits
from advisor.onboard.guidance.pacing import Pacing
from advisor.onboard.guidance.signals import Signals
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.journey.journey import Journey
from advisor.onboard.journey.states import JourneyState
from advisor.onboard.learning import Learning
from advisor.onboard.margins import (
    ETCS_SPEED_ERROR,
    GENTLE_SHARE,
    REACTION,
    Allowance,
    share_of_a_weak_brake,
)
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.onboard.supervision.supervisor import Verdict
from advisor.onboard.thresholds import ERROR_MEMORY, FOUND_BEHIND, GRACE, SLOWEST_FEED, TRIM
from advisor.predict.planner import standing_reason
from advisor.predict.problems import Target
from advisor.predict.trace import State


class Guidance:
    def __init__(
        self, itinerary: Itinerary, journey: Journey, learning: Learning, pacing: Pacing
    ) -> None:
        self._itinerary, self._journey, self._learning = itinerary, journey, learning
        self._pacing, self._signals = pacing, Signals(itinerary, pacing)
        self._calm, self._alerts = Calm(), Alerts(journey)
        self.habits, self.cadence, route = Habits(), Cadence(), itinerary.route
        self.driving = DRIVING[kind_of(route.train)](route, self._calm, self.habits)
        self._decision: Decision
        self._neutral = route.line.neutral.lookup
        self._estimate = Estimate(0.0, journey.booked.start, itinerary.scenario.entry_speed)
        self._allowance, self._needed_at, self._speed_error = Allowance(), -math.inf, 0.0
        self._beginnings, self._energy_before = journey.beginnings, 0.0
        self._begin_following()

    @property
    def guided(self) -> GuidedLeg:
        return self.following.guided

    def plan_energy(self, position: float) -> float:
        """What the plan made at each departure would have used up to here."""
        return self._energy_before + self.following.first_script.energy.at(position)

    def restart(self) -> None:
        self.cadence.forget()
        self._signals.forget_stops()
        self._estimate = Estimate(self._journey.departure, self._journey.booked.start, 0.0)
        self.driving.restart()
        self._begin_following()

    def replan(self) -> None:
        """For a change of the line, the rail or the times, which may need all the usual brake."""
        self._is_gentle = False
        self._refit()

    def _refit(self) -> None:
        self.cadence.forget()
        if self._journey.is_waiting:
            self._begin_following()
        elif self._journey.state is not JourneyState.FINISHED:
            self.following.change(self._new_guided_leg(self._state()), self._estimate)

    def note_signal(self, position: float) -> None:
        self._signals.note(position, self._estimate.time)
        self.replan()

    def update(self, estimate: Estimate, verdict: Verdict, handle: float | None) -> Decision:
        """The same object until the next decision. `handle` is the driver's, if it is known."""
        journey, time = self._journey, estimate.time
        supply = self._neutral.index_at(estimate.position)
        progress = journey.state, journey.beginnings, journey.departure, supply
        is_due = self.cadence.is_due(estimate, verdict, handle, progress)
        if estimate.quality is Quality.LOST or journey.state is JourneyState.JOINING:
            self._decision = self._blind(estimate)
        else:
            self._estimate = estimate.forwards
            self.habits.note_handle(time, handle, estimate.speed)
            if not (self.driving.note_handle(time, handle) or is_due):
                return self._decision
            self._decision = self._decide(estimate, verdict, handle)
        self.cadence.decided(estimate, self._decision, handle)
        return self._decision

    def _decide(self, estimate: Estimate, verdict: Verdict, handle: float | None) -> Decision:
        self._keep_plan()
        shown = self.driving.shown(self._instructed(verdict), estimate)
        alerts = [*self._alerts.of(estimate, verdict, shown, self.following)]
        alerts.append(self._alerts.of_a_failed_start(estimate, handle, self.guided.route))
        aids = self.driving.aids(
            self._learning.driven_route, shown, self._estimate, verdict, handle
        )
        alert = self._alerts.shown(estimate.time, [*alerts, self.driving.warning])
        return Decision(*shown[:6], str(alert) if alert else "", *aids)

    def _blind(self, estimate: Estimate) -> Decision:
        """With no position there is no advice, except that a stop still lasts until its time."""
        journey = self._journey
        if journey.state is JourneyState.AT_STOP and estimate.time < journey.departure:
            return self._waiting(estimate.time)._replace(alert=str(estimate.trouble))
        none = Instruction.of(Regime.NONE, 0.0, estimate.trouble or journey.why_not_joined)
        decision = Decision(none, none, None, 0.0, 0.0, self.following.script.arrival)
        return self._calm.show(decision, estimate.time, 0.0)

    def _keep_plan(self) -> None:
        journey, is_outdated = self._journey, self._allow_for_error()
        is_outdated |= self._allow_for_speed_error()
        is_outdated |= self._learning.planned_route is not self.guided.route
        # The plan's spare brake makes up for one second more than it allows for.
        reaction = max(round(self.habits.reaction) - 1.0, REACTION)
        # On a slow feed, both the call and the answer to it wait for a report.
        reaction += 2 * min(max(round(self.habits.period) - 1.0, 0.0), SLOWEST_FEED)
        if reaction != self._allowance.reaction:
            self._allowance, is_outdated = self._allowance._replace(reaction=reaction), True
        if journey.beginnings != self._beginnings:
            if journey.visits and journey.number != self.guided.number:
                self._energy_before = self.plan_energy(math.inf)
            self._beginnings = journey.beginnings
            self._begin_following()
        elif self._is_gentle and self.following.script.arrival > self.guided.due + GRACE:
            self.replan()
        elif is_outdated:
            self._refit()
        if self._signals.is_too_near(self._estimate):
            self.replan()

    def _allow_for_error(self) -> bool:
        """Returns whether the plan needs another allowance for the position's error. To save
        replanning, the allowance grows by half at least, and shrinks only after a while."""
        estimate, allowed = self._estimate, self._allowance.at(self._estimate.position)
        if estimate.quality is not Quality.MEASURED:
            return False
        needed = estimate.uncertainty
        if 2 * needed + 1 >= allowed:
            self._needed_at = estimate.time
        is_spare = estimate.time > self._needed_at + ERROR_MEMORY * (not estimate.drift)
        if needed <= allowed + 1 and not is_spare and estimate.drift == self._allowance.drift:
            return False
        metres = needed if is_spare or estimate.drift else max(needed, 1.5 * allowed)
        self._allowance = self._allowance._replace(
            metres=metres, drift=estimate.drift, origin=estimate.position
        )
        return True

    def _allow_for_speed_error(self) -> bool:
        """The same for a feed whose speed is always uncertain, such as slow fixes with no speed."""
        estimate, allowed = self._estimate, self._allowance.speed_error
        if not (estimate.speed and self.guided.route.train.etcs):
            return False
        # It rises slowly, so that the doubt after a gap is soon forgotten.
        self._speed_error = min(estimate.speed_error, self._speed_error + TRIM / 2)
        needed = max(self._speed_error, ETCS_SPEED_ERROR)
        if abs(needed - allowed) < TRIM:
            return False
        self._allowance = self._allowance._replace(speed_error=needed)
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
        route, number = self._learning.planned_route, self._journey.number
        share = self._itinerary.brake_share or (GENTLE_SHARE if self._is_gentle else None)
        share = share or share_of_a_weak_brake(
            route, self._journey.booked, self._learning.brake_in_use
        )
        guided = guided_leg_of(
            self._itinerary, route, number, self._allowance, start.position, share
        )
        return self._signals.fitted(guided, start)

    def _begin_following(self) -> None:
        self._is_gentle = False
        guided = self._new_guided_leg(start := self._state())
        if not (self._itinerary.brake_share or start.speed or self._itinerary.dangers):
            self._is_gentle = pays_to_brake_gently(guided, self._pacing, start)
            guided = self._new_guided_leg(start) if self._is_gentle else guided
        self.driving.begin(guided, self._pacing, start)
        self.following: AnyFollowing = self.driving.following

    def _instructed(self, verdict: Verdict) -> Decision:
        journey, guided, estimate = self._journey, self.guided, self._estimate
        if journey.state is JourneyState.FINISHED:
            return Decision(guided.at_end, guided.at_end, None, 0.0, 0.0, journey.visits[-1].time)
        if guided.signal is not None and self._signals.holds(guided, estimate):
            return self._at_signal(guided.signal)
        if journey.state is JourneyState.AT_STOP:
            return self._waiting(estimate.time)
        planned = self.following.update(estimate)
        if verdict.target and verdict.is_urgent:
            return self._outranked(planned, verdict.target)
        return planned

    def _waiting(self, time: float) -> Decision:
        stop = standing_reason(self.guided.route, self.guided.booked)
        stand, script = Instruction.of(Regime.STAND, 0.0, stop), self.following.script
        wait = self._journey.departure - time
        return Decision(stand, script.instructions[0], None, 0.0, wait, script.arrival)

    def _at_signal(self, signal: float) -> Decision:
        clears, time = self._itinerary.dangers[signal], self._estimate.time
        stand = Instruction.of(Regime.STAND, 0.0, self._signals.reason(signal))
        limit = self.guided.route.limits.value_at(self._estimate.position)
        wait = max(clears, self._journey.departure, time) - time
        arrival = max(clears, self.following.script.arrival)
        return Decision(stand, Instruction.of(Regime.POWER, limit), None, 0.0, wait, arrival)

    def _outranked(self, planned: Decision, target: Target) -> Decision:
        """Supervision's call to brake, unless the plan already brakes to as low a speed."""
        is_braking = planned.now.regime is Regime.BRAKE
        if is_braking and planned.now.target_speed <= target.speed:
            return planned
        position, speed = self._estimate.position, self._estimate.speed
        end = target.position if target.speed else min(target.position, self.guided.booked.end)
        distance = max(end - position, 0.0)
        brake = Instruction.of(Regime.BRAKE, target.speed, target.reason)
        countdown = 2 * distance / max(speed + target.speed, 0.1)
        following = planned.next if is_braking else planned.now
        return Decision(brake, following, None, distance, countdown, planned.arrival)
