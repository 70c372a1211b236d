"""Puts an advisor, a train and a driver together."""

import random

from advisor.drivers.styles import STYLES
from advisor.model.levers import parked_handle
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from advisor.onboard.advisor import Advisor
from advisor.run.controls import Controls, Driver
from advisor.run.session import TIME_TO_SETTLE, Session
from firmware_sim.drivers import REACTION_TIMES, Follower
from firmware_sim.firmware import SOUND, Equipment, Firmware, Pipe

DRIVERS = list(STYLES)


def scripted_driver(name: str, scenario: Scenario, seed: int, brake_share: float | None) -> Driver:
    """All three have the same hands and reaction time. They differ in the plan they follow."""
    hands = Follower(scenario, random.Random(seed).uniform(*REACTION_TIMES)).handle
    if (pacing := STYLES[name]).is_advised:
        return Driver(hands)
    return Driver(hands, Advisor(scenario, brake_share=brake_share, _pacing=pacing))


def simulated_session(
    advisor: Advisor,
    driver: Driver | None,
    seed: int,
    plant: Train | None = None,
    equipment: Equipment = SOUND,
) -> Session:
    pipe = Pipe(Firmware(advisor.scenario, seed, plant, equipment))
    if advisor.scenario.entry_speed:
        return Session(advisor, pipe, Controls(driver, handle=0.0))
    parked = parked_handle(advisor.scenario.train)
    return Session(advisor, pipe, Controls(driver, handle=parked), -TIME_TO_SETTLE)
