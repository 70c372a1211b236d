"""Puts an advisor, a train and a driver together."""

from advisor.drivers.scripted import DRIVERS, scripted_driver
from advisor.model.kinds import kind_of
from advisor.model.train import Train
from advisor.onboard.advisor import Advisor
from advisor.run.controls import Controls, Driver
from advisor.run.session import TIME_TO_SETTLE, Session
from firmware_sim.firmware import FAULT_FREE, Equipment, Firmware, Pipe

__all__ = ["DRIVERS", "scripted_driver", "simulated_session"]


def simulated_session(
    advisor: Advisor,
    driver: Driver | None,
    seed: int,
    plant: Train | None = None,
    equipment: Equipment = FAULT_FREE,
) -> Session:
    pipe = Pipe(Firmware(advisor.scenario, seed, plant, equipment))
    if advisor.scenario.entry_speed:
        return Session(advisor, pipe, Controls(driver, handle=0.0))
    parked = kind_of(advisor.scenario.train).parked_handle
    return Session(advisor, pipe, Controls(driver, handle=parked), -TIME_TO_SETTLE)
