"""Plays a recorded ride through the run loop, in memory."""

from advisor.cli.training import header_of
from advisor.model.ride import Ride
from advisor.model.scenario import Scenario
from advisor.onboard.advisor import Advisor
from advisor.run.controls import Controls
from advisor.run.session import Session
from advisor.run.state import Moment
from advisor.training.exercise import Exercise
from advisor.training.mode import Mode
from firmware_sim.recording import epochs_of


class Tape:
    """A transport that gives one epoch of a ride at each read."""

    def __init__(self, ride: Ride) -> None:
        self._epochs, self.is_over = iter(epochs_of(ride)), False

    def read(self, timeout: float) -> bytes:
        epoch = next(self._epochs, None)
        self.is_over = epoch is None
        return epoch.data if epoch else b""

    def write(self, data: bytes) -> None:
        """A recording hears nothing."""

    def close(self) -> None:
        """There is nothing to release."""


def played(ride: Ride, scenario: Scenario) -> tuple[Exercise, list[Moment]]:
    tape, moments = Tape(ride), []
    session = Session(Advisor(scenario), tape, Controls())
    exercise = Exercise(session, header_of(session, "", Mode.GUIDED, None), owns_time=False)
    while not (exercise.finished or tape.is_over):
        if moment := session.step():
            moments.append(moment)
    return exercise, moments
