"""The onboard advisor. Everything that drives it, the run loop too, goes through this class."""

import math
from collections.abc import Mapping
from dataclasses import replace

from advisor.base.errors import InputError
from advisor.model.line import Restriction
from advisor.model.rail import Rail
from advisor.model.scenario import Scenario
from advisor.onboard.advice import Advice, Sample, Status
from advisor.onboard.guidance.guidance import Guidance
from advisor.onboard.guidance.pacing import LEAST_ENERGY, Pacing
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.journey.journey import Journey, Visit
from advisor.onboard.journey.states import JourneyState
from advisor.onboard.learning import Learning
from advisor.onboard.positioning.positioning import Positioning
from advisor.onboard.positioning.report import Estimate, EstimatedSample, Quality, Report
from advisor.onboard.stages import Stages
from advisor.onboard.supervision.supervisor import Supervisor
from advisor.onboard.supervision.targets import Targets
from advisor.onboard.thresholds import MISSED
from advisor.predict.result import Plan, Problem
from advisor.predict.route import Route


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
        self.learning = Learning(self.itinerary.route)
        self.supervisor = Supervisor(Targets(self.itinerary.route))
        self.guidance = Guidance(self.itinerary, self.journey, self.learning, _pacing)
        stages = self.journey, self.learning, self.supervisor, self.guidance
        self._stages = Stages(self.itinerary, *stages)
        self._handle: float | None = None
        self._is_emergency, self._has_the_brake = False, True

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
    def leg(self) -> int:
        """The number of the leg that the train is on, or is waiting to start."""
        return self.journey.number

    @property
    def departure(self) -> float:
        """When the train may start that leg."""
        return self.journey.departure

    @property
    def planned_route(self) -> Route:
        """With the train as it has been learned."""
        return self.learning.driven_route

    def has_run_off(self, estimate: Estimate) -> bool:
        """Whether the train has run through its last stop."""
        end = self.itinerary.booked_legs[-1].end + MISSED + estimate.error
        is_running = self.journey.state is JourneyState.RUNNING
        return is_running and estimate.quality is Quality.MEASURED and estimate.position > end

    @property
    def dangers(self) -> Mapping[float, float]:
        """The signals at danger, by position, with when each should clear."""
        return self.itinerary.dangers

    def signal(self, position: float, *, is_clear: bool, clears: float | None = None) -> None:
        """Tells of a signal, and plans again at once. One at danger stays a target to stop at until
        it is told to be clear. `clears` is when it should be, in seconds of the timetable."""
        if not math.isfinite(position):
            raise InputError(f"a signal's position must be a finite number, not {position}")
        if clears is not None and (math.isnan(clears) or clears == -math.inf):
            raise InputError(f"the time at which a signal clears must be a number, not {clears}")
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
        self._is_emergency = False
        self.positioning.forget()
        self.journey.restart()
        self.guidance.restart()

    def report_handle(self, handle: float) -> None:
        """The driver's handle, from -1 (full service brake) to 1 (full power), from now on."""
        if not -1 <= handle <= 1:
            raise InputError(f"the handle must be from -1 to 1, not {handle}")
        self._handle = handle

    def report_emergency(self) -> None:
        """The driver's own emergency brake is on until the next sample."""
        self._is_emergency = True

    def connect(self, *, takes_commands: bool) -> None:
        """A train that takes our commands can be braked by supervision. It is a simulator, so its
        driver sees no platform."""
        self._has_the_brake = takes_commands
        self.positioning.odometry.has_a_view = not takes_commands

    def note_reduction(self, psi: int) -> None:
        """Tells of the reduction that a long train's brake pipe really has."""
        self.supervisor.reservoirs.note_reduction(psi)
        self.guidance.driving.note_reduction(psi)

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

    def locate(self, report: Report) -> Estimate:
        """Filters a device's report. Its `sample` is then for `advise`."""
        return self.positioning.update(report, self._handle, self._is_emergency)

    def advise(self, sample: Sample) -> Advice:
        """Raises InputError, and changes nothing, if a field of the sample is not finite."""
        estimate = sample.estimate if isinstance(sample, EstimatedSample) else None
        if estimate is None:
            estimate = self.positioning.given(sample, self._is_emergency)
        advice = self._stages.advise_on(
            estimate, self._handle, self._has_the_brake, self._is_emergency
        )
        self._is_emergency = advice.status is Status.EMERGENCY
        return advice

    def _revise(self, scenario: Scenario) -> None:
        if scenario is self.scenario:
            return
        if self.journey.has_begun:
            self.itinerary.revise(scenario)
        else:
            self.itinerary.book(scenario)
        self.positioning.take(self.itinerary.route)
        self.learning.take(self.itinerary.route)
        self.guidance.replan()
