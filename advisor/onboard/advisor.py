"""The onboard advisor joins four stages: positioning, journey, supervision, guidance."""

import math
from collections.abc import Mapping
from dataclasses import replace

from advisor.base.errors import InputError
from advisor.model.line import Restriction
from advisor.model.rail import Rail
from advisor.model.scenario import Scenario
from advisor.onboard.advice import Advice, Sample
from advisor.onboard.guidance.guidance import Guidance
from advisor.onboard.guidance.pacing import LEAST_ENERGY, Pacing
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.journey.journey import Journey, Visit
from advisor.onboard.journey.states import JourneyState
from advisor.onboard.positioning.positioning import Positioning
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.stages import Stages
from advisor.onboard.supervision.supervisor import Supervisor
from advisor.onboard.supervision.targets import Targets
from advisor.predict.result import Plan, Problem


class Advisor:
    """Give it every sample in order. The same samples and changes give the same advice.

    `brake_share` is the part of the service brake that the plan may use. By default it is 0.6, or
    more on a leg whose descents need it.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        brake_share: float | None = None,
        _pacing: Pacing = LEAST_ENERGY,
    ) -> None:
        self.itinerary = Itinerary(scenario, brake_share)
        self.positioning = Positioning(scenario)
        self.journey = Journey(self.itinerary, keeps_time=_pacing.keeps_time)
        self.supervisor = Supervisor(Targets(self.itinerary.route, brake_share))
        self.guidance = Guidance(self.itinerary, self.journey, _pacing)
        self.stages = Stages(self.itinerary, self.journey, self.supervisor, self.guidance)

    @property
    def scenario(self) -> Scenario:
        """With the restrictions and times that have arrived since the start."""
        return self.itinerary.scenario

    @property
    def plan(self) -> Plan:
        """From the last replan to the next stop."""
        return self.guidance.following.script.plan

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The stalls and runaways that make the scenario impossible."""
        return self.itinerary.problems

    @property
    def visits(self) -> list[Visit]:
        return self.journey.visits

    @property
    def finished(self) -> bool:
        """The train has stood at its last stop, or passed the last call if that is no stop."""
        return self.journey.state is JourneyState.FINISHED

    @property
    def dangers(self) -> Mapping[float, float]:
        """The signals at danger, by position, with when each should clear."""
        return self.itinerary.dangers

    def signal(self, position: float, *, is_clear: bool, clears: float | None = None) -> None:
        """Tells of a signal, and plans again at once. One at danger stays a target to stop at until
        it is told to be clear. `clears` is when it should be, in seconds of the timetable."""
        expected = None if is_clear else math.inf if clears is None else clears
        if self.itinerary.note_signal(position, expected):
            self.guidance.note_signal(position)

    def change_rail(self, rail: Rail) -> None:
        if rail != self.scenario.rail:
            self._revise(replace(self.scenario, rail=rail))

    def hold_departure(self, seconds: float) -> None:
        self.journey.hold(seconds)
        if self.journey.is_waiting:
            self.guidance.replan()

    def restart_leg(self) -> None:
        self.positioning.forget()
        self.journey.restart()
        self.guidance.restart()

    def report_handle(self, handle: float) -> None:
        """The driver's handle, from -1 (full service brake) to 1 (full power), from now on."""
        if not -1 <= handle <= 1:
            raise InputError(f"the handle must be from -1 to 1, not {handle}")
        self.guidance.handle = handle

    def note_reduction(self, psi: int) -> None:
        """Tells of the reduction that a long train's brake pipe really has."""
        self.supervisor.reservoirs.note_reduction(psi)
        if self.guidance.handling:
            self.guidance.handling.note_reduction(psi)

    def restrict(self, restriction: Restriction) -> None:
        """Adds a restriction in mid-run, and plans again at once."""
        known = self.scenario.restrictions
        self.scenario.line.ends_of(restriction)  # refuses an ambiguous post before any change
        if restriction not in known:
            self._revise(replace(self.scenario, restrictions=(*known, restriction)))

    def retime(self, name: str, earliest: float, latest: float) -> None:
        """Gives a call ahead a new window to arrive or pass in, in seconds since the start of the
        timetable, and plans again at once."""
        self._revise(self.itinerary.retimed(self.journey.number, name, earliest, latest))

    def advise(self, sample: Sample) -> Advice:
        """Raises InputError, and changes nothing, if a field of the sample is not finite."""
        return self.advise_on(self.positioning.given(sample))

    def advise_on(self, estimate: Estimate) -> Advice:
        return self.stages.advise_on(estimate)

    def _revise(self, scenario: Scenario) -> None:
        if scenario is not self.scenario:
            self.itinerary.revise(scenario)
            self.guidance.learning.take(self.itinerary.route)
            self.guidance.replan()
