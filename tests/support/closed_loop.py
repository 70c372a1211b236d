"""Scripted drives: of a scenario, and on a random line in a train unlike the advisor's model."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.model.rail import DRY, GREASY, WET
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from advisor.onboard.advice import Status
from advisor.onboard.advisor import Advisor
from advisor.run.headless import run_to_end
from advisor.run.session import Session
from advisor.run.state import Outcome
from tests.support.synthetic import random_scenario
from tests.support.trains import perturbed

PUNCTUAL = 5.0
"""Seconds either side of its time within which an arrival has kept it."""


class Change(NamedTuple):
    """A new instruction."""

    time: float
    regime: Regime
    notice: float
    """The seconds for which it had been on show, without a break, as what comes next."""


class Trial(NamedTuple):
    outcome: Outcome
    delays: list[float]
    """Of every arrival in the timetable; infinite for one that was never made."""
    impossible: list[bool]
    """For each, whether it was late and the same driver, flat out in the same train, is too."""
    changes: list[Change]
    worst_status: Status


def drive(scenario: Scenario, driver: str, seed: int = 0, by_hand: bool = False) -> Outcome:
    scripted = scripted_driver(driver, scenario, seed, None, by_hand=by_hand)
    session = simulated_session(Advisor(scenario), scripted, seed)
    run_to_end(session)
    return session.outcome()


def watch(session: Session) -> tuple[list[Change], Status]:
    """Runs to the end."""
    changes: list[Change] = []
    shown: dict[Regime, float] = {}
    regime, worst = Regime.STAND, Status.NORMAL
    while not session.finished:
        moment = session.step()
        assert moment is not None
        assert moment.sample.time < 1e5
        time, advice = moment.sample.time, moment.advice
        if advice.now.regime is not regime:
            regime = advice.now.regime
            changes.append(Change(time, regime, time - shown.get(regime, time)))
        coming = [each.regime for each in (advice.next, advice.after_next) if each]
        shown = {each: shown.get(each, time) for each in coming}
        worst = max(worst, advice.status)
    return changes, worst


def case(seed: int, brake_spread: float = 0.0) -> tuple[Scenario, Train]:
    """A line of 3 to 15 km with up to one stop on the way, and the train that really runs it."""
    rng = np.random.default_rng([seed, 1])
    rail = (DRY, DRY, DRY, WET, GREASY)[seed % 5]
    scenario = replace(random_scenario(seed, longest=15e3, most_stops=3), rail=rail)
    mass, resistance = rng.uniform(0.9, 1.1), rng.uniform(0.8, 1.2)
    brake = 1 + rng.uniform(-brake_spread, brake_spread)
    return scenario, perturbed(scenario.train, mass, resistance, brake)


def _delays(advisor: Advisor) -> list[float]:
    made = [visit.delay for visit in advisor.visits]
    calls = sum(len(booked.passes) + 1 for booked in advisor.itinerary.booked_legs)
    return made + [math.inf] * (calls - len(made))


def trial(seed: int, brake_spread: float = 0.0, by_hand: bool = False) -> Trial:
    scenario, plant = case(seed, brake_spread)

    def driven_by(name: str) -> Session:
        driver = scripted_driver(name, scenario, seed, None, by_hand=by_hand)
        return simulated_session(Advisor(scenario), driver, seed, plant)

    session = driven_by("follow")
    changes, worst = watch(session)
    delays = _delays(session.advisor)
    impossible = [False] * len(delays)
    if max(delays) > PUNCTUAL:
        watch(flat_out := driven_by("flat-out"))
        pairs = zip(delays, _delays(flat_out.advisor), strict=True)
        # An arrival that was never made is a failure, whoever else fails too.
        impossible = [min(pair) > PUNCTUAL and max(pair) < math.inf for pair in pairs]
    return Trial(session.outcome(), delays, impossible, changes, worst)
