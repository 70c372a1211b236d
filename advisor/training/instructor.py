"""What the instructor's keys do."""

from enum import StrEnum

from advisor.base.units import KMH, MPH
from advisor.model.events import Change, Delay, SensorFault
from advisor.model.kinds import LONG_TRAIN, UNIT, kind_of
from advisor.model.line import Restriction
from advisor.model.loading import AS_BOOKED, Loading
from advisor.model.rail import DRY, GREASY
from advisor.model.scenario import Scenario
from advisor.run.state import Moment
from advisor.words.language import later
from advisor.words.measures import Units

DELAY = Delay(60.0)
SENSOR_FAULT = SensorFault(10.0)
HEAVY = Loading(mass=1.25, head_wind=30 * KMH)
RESTRICTION_LIMITS = {Units.METRIC: 30 * KMH, Units.IMPERIAL: 20 * MPH}
RESTRICTION_LENGTH = 200.0
RESTRICTION_NOTICE = {UNIT: 25.0, LONG_TRAIN: 75.0}
"""Seconds that a new restriction leaves before braking for it at half the service rate."""


class Lever(StrEnum):
    RESTRICTION = "restriction"
    DELAY = "delay"
    RAIL = "rail"
    SENSOR = "sensor"
    LOAD = "load"


TROUBLES = {
    Lever.RESTRICTION: later("new restriction"),
    Lever.DELAY: later("hold the departure"),
    Lever.RAIL: later("greasy or dry rail"),
    Lever.SENSOR: later("sensor fault"),
    Lever.LOAD: later("heavy or booked train"),
}


def change_for(lever: Lever, moment: Moment, loading: Loading) -> Change | None:
    """None if the run ends before it could happen. `loading` is the real train's."""
    scenario, advice, (_, position, speed, _) = moment.scenario, moment.advice, moment.sample
    is_last_leg = advice.stop == scenario.timetable.calls[-1] and advice.now.regime != "STAND"
    if lever is Lever.DELAY and is_last_leg:
        return None
    return change_at(lever, scenario, loading, position, speed)


def change_at(
    lever: Lever, scenario: Scenario, loading: Loading, position: float, speed: float
) -> Change | None:
    """For a train there, at that speed. None if a restriction would lie beyond the run."""
    match lever:
        case Lever.RAIL:
            return DRY if scenario.rail == GREASY else GREASY
        case Lever.LOAD:
            return HEAVY if loading == AS_BOOKED else AS_BOOKED
        case Lever.SENSOR:
            return SENSOR_FAULT
        case Lever.DELAY:
            return DELAY
        case Lever.RESTRICTION:
            rate = scenario.train.brakes.service * scenario.rail.brake_factor / 2
            seconds = RESTRICTION_NOTICE[kind_of(scenario.train)]
            start = round(position + max(speed, 15) * seconds + speed**2 / (2 * rate), -1)
            if start > scenario.position(scenario.timetable.calls[-1]):
                return None
            post, limit = scenario.line.posts.post, RESTRICTION_LIMITS[scenario.units]
            return Restriction(post(start), post(start + RESTRICTION_LENGTH), limit)
