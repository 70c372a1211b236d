"""Everything that the panels draw from."""

from collections.abc import Sequence
from dataclasses import dataclass

from advisor.analysis.ghost import Ghost
from advisor.cab.keys import Facility
from advisor.cab.trail import Trail
from advisor.model.air_brake import FULL_REDUCTION_PSI
from advisor.model.levers import Levers
from advisor.model.scenario import Scenario
from advisor.onboard.advice import Status
from advisor.predict.schedule import BookedLeg
from advisor.run.state import Moment
from advisor.training.mode import Mode


@dataclass(frozen=True)
class View:
    scenario: Scenario
    moment: Moment | None
    """None until the first sample."""
    stale: bool
    """Samples have stopped coming, so `moment` no longer describes the train."""
    trail: Trail
    link_state: str
    handle: float
    scripted: bool
    """Something other than the keyboard has the handle."""
    emergency: bool
    facilities: frozenset[Facility]
    paused: bool
    speed_up: float
    mode: Mode
    shows_advice: bool
    notice: str
    span: float
    """Metres across the view ahead."""
    ghost: Ghost | None = None
    held_speed: float | None = None
    booked_legs: Sequence[BookedLeg] = ()
    shows_timetable: bool = False
    hides_route: bool = False
    """The limits and stops ahead are for the driver to remember."""
    demand: str = ""
    """What the run waits for, or what a second press would do. It displaces alerts and prompts."""

    @property
    def front(self) -> float:
        scenario, moment = self.scenario, self.moment
        return moment.sample.position if moment else scenario.position(scenario.timetable.calls[0])

    @property
    def advised_handle(self) -> float | None:
        """An aid, which is withheld with the advice."""
        return self.live.advice.handle if self.live and self.shows_advice else None

    @property
    def live(self) -> Moment | None:
        return None if self.stale else self.moment


def levers_held(handle: float, moment: Moment | None) -> Levers:
    """A long train's. Air that is on keeps the greatest reduction made, which the pipe reports."""
    notch, psi, _ = Levers.of(handle)
    if psi and moment and moment.long_train:
        psi = min(max(psi, moment.long_train.reduction_psi), FULL_REDUCTION_PSI)
    return Levers(notch, psi)


def without_forewarning(moment: Moment) -> Moment:
    """The braking curves would tell what lies ahead, so they show only once they are exceeded."""
    advice = moment.advice
    if advice.status >= Status.OVERSPEED:
        return moment
    return moment._replace(advice=advice._replace(status=Status.NORMAL, permitted=advice.limit))


def to_the_mark(moment: Moment) -> float:
    """Metres to the next stop; negative past it."""
    return moment.scenario.position(moment.advice.stop) - moment.sample.position
