"""The score of a run that is under way, and the mistakes made so far."""

from collections.abc import Iterator
from typing import NamedTuple

from advisor.run.state import Outcome
from advisor.training.debrief import WORTH_TELLING, energy_loss, leg_share
from advisor.training.driven import Driven
from advisor.training.faults import WEIGHTS, DrivingFault, Mistake, Part, faults_of
from advisor.training.header import Header
from advisor.training.log import LegLog, RunLog
from advisor.training.waste import Waste


class _JudgedLeg(NamedTuple):
    log: LegLog
    faults: list[DrivingFault]
    waste: Waste | None
    """None until the leg is driven to its end."""


class Scoreboard:
    """A finished leg is judged once. Use it between steps, on the thread that makes them."""

    def __init__(self, header: Header) -> None:
        self._header, self._share = header, 1.0
        self._legs: list[_JudgedLeg] = []

    def update(self, log: RunLog, outcome: Outcome) -> None:
        done = {id(leg.log): leg for leg in self._legs if leg.waste}
        self._share = leg_share(self._header, log)
        self._legs = [done.get(id(leg)) or _judged(leg, outcome) for leg in log.legs]

    @property
    def score(self) -> float:
        """What the run would end with if the rest were faultless."""
        wastes = [leg.waste for leg in self._legs if leg.waste]
        lost = WEIGHTS[Part.ENERGY] * len(wastes) * self._share * energy_loss(wastes)
        unsafe = sum(_loss(leg.faults, Part.SAFETY) for leg in self._legs)
        lost += WEIGHTS[Part.SAFETY] * min(unsafe, 1.0)
        for part in (Part.PUNCTUALITY, Part.STOPPING, Part.COMFORT):
            legs_lost = sum(_loss(leg.faults, part) for leg in self._legs)
            lost += WEIGHTS[part] * self._share * legs_lost
        return round(100 - lost, 1)

    def mistakes(self) -> Iterator[tuple[Mistake, str]]:
        """Each with the stop that the train was running to."""
        for leg in self._legs:
            for fault in leg.faults:
                share = 1.0 if fault.part is Part.SAFETY else self._share
                if fault.loss * WEIGHTS[fault.part] * share >= WORTH_TELLING:
                    yield fault.kind, leg.log.planned.booked.destination.name


def _judged(log: LegLog, outcome: Outcome) -> _JudgedLeg:
    leg = Driven(log)
    faults = faults_of(leg, outcome.overspeeds)
    return _JudgedLeg(log, faults, Waste(leg) if log.is_complete else None)


def _loss(faults: list[DrivingFault], part: Part) -> float:
    return min(sum(fault.loss for fault in faults if fault.part is part), 1.0)
