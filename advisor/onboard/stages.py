"""Takes an estimate through the journey, supervision and guidance, and puts the advice together."""

from advisor.onboard.advice import Advice
from advisor.onboard.guidance.guidance import Guidance, Guide
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.journey.journey import Journey
from advisor.onboard.journey.states import JourneyState
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.onboard.supervision.supervisor import Supervisor
from advisor.onboard.wording import Wording


class Stages:
    def __init__(
        self, itinerary: Itinerary, journey: Journey, supervisor: Supervisor, guidance: Guidance
    ) -> None:
        self.itinerary, self.journey = itinerary, journey
        self.supervisor, self.guidance = supervisor, guidance
        self._wording = Wording()
        self._guide: Guide | None = None

    def advise_on(self, estimate: Estimate) -> Advice:
        itinerary, journey, guidance = self.itinerary, self.journey, self.guidance
        if estimate.quality is not Quality.LOST:
            journey.update(estimate)
        booked = None if journey.state is JourneyState.JOINING else journey.booked
        self.supervisor.targets.set(itinerary.supervised_route, booked, itinerary.dangers)
        verdict = self.supervisor.check(estimate)
        if (guide := guidance.update(estimate, verdict)) is not self._guide:
            self._take(guide)
        return Advice(
            self._now,
            self._next,
            guidance.cadence.distance_left(estimate.position),
            guidance.cadence.time_left(estimate.time),
            verdict.status,
            verdict.permitted,
            self._limits.value_at(estimate.position),
            self._stop,
            self._arrival,
            self._delay,
            guidance.plan_energy(estimate.position) + self._auxiliary_power * estimate.time,
            self._alert,
            self._after_next,
            guide.levers,
            guide.handle,
            guide.overshoot,
        )

    def _take(self, guide: Guide) -> None:
        """What holds until the next decision. Every change of the scenario brings one."""
        guided, route = self.guidance.guided, self.itinerary.route
        self._guide = guide
        self._now, self._next, self._after_next, self._alert = self._wording.of(guide)
        self._stop, self._arrival = guided.booked.destination, guide.cue.arrival
        self._delay = guided.window.miss(self._arrival)
        self._limits, self._auxiliary_power = route.limits.lookup, route.train.auxiliary_power
