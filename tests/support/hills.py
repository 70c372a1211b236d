"""Random hills for the long trains, and a drive over them by a person's hands."""

import math
from typing import NamedTuple

import numpy as np

from advisor.base.steps import Steps
from advisor.base.units import KMH, PER_MILLE
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.files import load_train
from advisor.model.air_brake import CHARGED_PSI, FULL_REDUCTION_PSI
from advisor.model.freight import continuous_effort, emptied, train_efforts
from advisor.model.levers import NOTCHES, Levers, agrees
from advisor.model.line import Line, Stop
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.onboard.advisor import Advisor
from advisor.onboard.journey.states import JourneyState
from advisor.predict.long_train.lever_forces import strongest_effort
from advisor.predict.result import Problem
from advisor.predict.route import Route
from advisor.run.state import Moment, Outcome
from firmware_sim.firmware import FAULT_FREE
from firmware_sim.long_plant import LongPlant

TRAINS = ("ore-44", "ore-52", "ore-104", "u20c", "grain-80", "gbmx-80", "gbmx-83")
PERIOD_MS = 400
AT_THE_MARK = 20.0
STANDING, MOVING = 0.05, 0.5
"""In m/s. Between the two, the front of a standing train swings on its slack."""
LONGEST_RUN = 7200.0
RECHARGED_PSI = 3.0
"""How far short of charged the tail's pipe may be, for the brake to count as recharged."""


class Trial(NamedTuple):
    outcome: Outcome
    stands: int
    """Between the stops."""
    disagreements: int
    """Samples at which the levers were not those of the instruction."""
    changes: int
    """Of the instruction."""
    rolled_back: float
    """The most metres."""

    @property
    def failures(self) -> list[str]:
        outcome = self.outcome
        found = {
            "not arrived": not outcome.arrived,
            "overspeed": outcome.overspeed > 0,
            "intervention": outcome.interventions > 0,
            "parted": outcome.parted > 0,
            "stand": self.stands > 0,
            "off the mark": outcome.stop_error > AT_THE_MARK,
            "disagreement": self.disagreements > 0,
        }
        return [name for name, has_failed in found.items() if has_failed]


def case(seed: int) -> Scenario:
    """3 to 7 km, with one or two restrictions, and on one line in three a stop on the way."""
    rng = np.random.default_rng([seed, 17])
    length = round(rng.uniform(3000, 7000))
    starts = np.append(0, np.cumsum(rng.uniform(500, 2500, 14)))
    starts = starts[starts < length]
    gradient = Steps.of(starts, rng.uniform(-25, 12, len(starts)) * PER_MILLE)
    top, limits = rng.choice([40, 60, 80]), [(0.0, 0.0)]
    for start in np.sort(rng.uniform(0.15, 0.85, rng.integers(1, 3))) * length:
        if start > limits[-1][0]:
            limits += [(start, rng.choice([20, 30, 40])), (start + rng.uniform(200, 800), 0.0)]
    limit = Steps.of([x for x, _ in limits], [(kmh or top) * KMH for _, kmh in limits])
    places = [0.0, *[round(rng.uniform(0.35, 0.65) * length)] * (seed % 3 == 0), length]
    stops = tuple(Stop(name, float(x)) for name, x in zip("ABC", places, strict=False))
    line = Line(f"hills {seed}", float(length), gradient, Steps.constant(0.0), limit, stops)
    train = load_train(TRAINS[seed % len(TRAINS)])
    return Scenario.calling_everywhere(line, emptied(train) if seed % 2 else train)


def drive(advisor: Advisor, seed: int, moments: list[Moment] | None = None) -> Trial:
    scenario = advisor.scenario
    driver = scripted_driver("follow", scenario, seed, None, by_hand=True)
    equipment = FAULT_FREE._replace(period_ms=PERIOD_MS)
    session = simulated_session(advisor, driver, seed, equipment=equipment)
    stops = [scenario.position(call) for call in scenario.timetable.calls]
    stands = disagreements = changes = 0
    regime, was_moving, furthest, rolled_back = Regime.STAND, False, -math.inf, 0.0
    while not session.finished and (moment := session.step()) and moment.truth.time < LONGEST_RUN:
        advice, position, speed = moment.advice, moment.truth.position, moment.truth.speed
        is_running = advisor.journey.state is JourneyState.RUNNING
        is_between = all(abs(position - stop) > AT_THE_MARK for stop in stops)
        stands += was_moving and speed < STANDING and is_running and is_between
        was_moving = speed > (STANDING if was_moving else MOVING)
        disagreements += bool(advice.levers and not agrees(advice.now.regime, advice.levers))
        changes, regime = changes + (advice.now.regime is not regime), advice.now.regime
        furthest = max(furthest, position)
        rolled_back = max(rolled_back, furthest - position)
        if moments is not None:
            moments.append(moment)
    return Trial(session.outcome(), stands, disagreements, changes, rolled_back)


def is_borne_out(scenario: Scenario, problem: Problem) -> bool:
    """Whether the plant, standing there, cannot be held by all its air, or cannot keep moving in
    the highest notch that the reason allows. The plant has no model of the motors' heat."""
    train, is_stall = scenario.train, problem.kind == "stall"
    plant = LongPlant(scenario.line, train, scenario.rail)
    if "recharge" in problem.message:
        return _outruns_its_recharge(scenario, plant, problem.position)
    efforts = train_efforts(train, Route.of(scenario).table_speeds, scenario.rail)[NOTCHES + 1 :, 0]
    most = continuous_effort(train) if "rating" in problem.message else strongest_effort(train)
    levers = Levers(int(np.sum(efforts <= most))) if is_stall else Levers(0, FULL_REDUCTION_PSI)
    plant.place(problem.position, 0.0, levers)
    # Taking up the slack sets a train creeping, and a hair's want of effort takes minutes to tell.
    for _minute in range(10 if is_stall else 1):
        for _second in range(60):
            plant.work(1.0, levers)
        if plant.consist.speeds.mean() < STANDING:
            break
    return bool(plant.consist.speeds.mean() < STANDING) is is_stall


def _outruns_its_recharge(scenario: Scenario, plant: LongPlant, position: float) -> bool:
    """Whether the plant, released there, is over its limit before it has recharged, in spite of
    the whole dynamic brake."""
    limits, levers = Route.of(scenario).limits, Levers(-NOTCHES)
    plant.stand_at(position)
    while plant.consist.air.tail_psi < CHARGED_PSI - RECHARGED_PSI:
        plant.work(1.0, levers)
        if plant.speed > limits.least(plant.position, plant.position):
            return True
    return False
