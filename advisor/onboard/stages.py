"""Takes an estimate through the stages after positioning, and puts the advice together."""

from advisor.onboard.advice import Advice
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.guidance.guidance import Guidance
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.journey.journey import Journey
from advisor.onboard.journey.states import JourneyState
from advisor.onboard.learning import Learning
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.onboard.supervision.supervisor import Supervisor


class Stages:
    """Each stage reads the results of those before it, and writes to no other."""

    def __init__(
        self,
        itinerary: Itinerary,
        journey: Journey,
        learning: Learning,
        supervisor: Supervisor,
        guidance: Guidance,
    ) -> None:
        self._itinerary, self._journey, self._learning = itinerary, journey, learning
        self._supervisor, self._guidance = supervisor, guidance
        self._decision: Decision | None = None

    def advise_on(
        self, estimate: Estimate, handle: float | None, has_the_brake: bool, is_emergency: bool
    ) -> Advice:
        journey, learning, guidance = self._journey, self._learning, self._guidance
        is_located = estimate.quality is not Quality.LOST
        if is_located:
            journey.update(estimate)
        booked = None if journey.state is JourneyState.JOINING else journey.booked
        if is_located and booked is not None:
            learning.update(estimate.forwards, None if is_emergency else handle)
        self._supervisor.targets.set(learning.supervised_route, booked, self._itinerary.dangers)
        verdict = self._supervisor.check(estimate, has_the_brake, is_emergency)
        if (decision := guidance.update(estimate, verdict, handle)) is not self._decision:
            self._take(decision)
        now, following, after_next, _, _, arrival, alert, levers, advised, overshoot = decision
        return Advice(
            now,
            following,
            guidance.cadence.distance_left(estimate.position),
            guidance.cadence.time_left(estimate.time),
            verdict.status,
            verdict.permitted,
            self._limits.value_at(estimate.position),
            self._stop,
            arrival,
            self._delay,
            guidance.plan_energy(estimate.position) + self._auxiliary_power * estimate.time,
            alert,
            after_next,
            levers,
            advised,
            overshoot,
        )

    def _take(self, decision: Decision) -> None:
        """Looks up what holds until the next decision. Every change of the scenario brings one."""
        guided, route = self._guidance.guided, self._itinerary.route
        self._decision, self._stop = decision, guided.booked.destination
        self._delay = guided.window.miss(decision.arrival)
        self._limits, self._auxiliary_power = route.limits.lookup, route.train.auxiliary_power
