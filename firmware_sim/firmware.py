"""The fixed-step loop of a train's controller: frames in, plant, sensors, frames out."""

from advisor.link.framer import Framer
from advisor.link.frames import (
    SEQ_WRAP,
    TIME_WRAP,
    AdviceFrame,
    Command,
    Emergency,
    Freeze,
    NewRail,
    Odometry,
    PutBack,
    Truth,
    encode,
)
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from firmware_sim.plant import Plant
from firmware_sim.sensors import Odometer

PERIOD_MS = 100


class Firmware:
    """No I/O and no clock: each `tick` is one period. `train` stands in for the scenario's."""

    def __init__(self, scenario: Scenario, seed: int = 0, train: Train | None = None) -> None:
        start = scenario.position(scenario.timetable.calls[0])
        self.plant = Plant(scenario.line, train or scenario.train, scenario.rail, start)
        self.handle, self._emergency = -1.0, False
        self.is_answered = False
        """The last report has had its advice."""
        self._posts, self._odometer, self._framer = scenario.line.posts, Odometer(seed), Framer()
        self._ticks = 0

    def receive(self, data: bytes) -> None:
        for message in self._framer.feed(data):
            match message:
                case Command():
                    self.handle = message.handle
                case Emergency():
                    self._emergency = message.applied
                case NewRail():
                    self.plant.set_rail(message.rail)
                case PutBack():
                    self.plant.stand_at(self._posts.position(message.post))
                    self.handle, self._emergency = -1.0, False
                    self._odometer.freeze(0)
                case Freeze():
                    self._odometer.freeze(round(message.seconds * 1000 / PERIOD_MS))
                case AdviceFrame() if message.seq == (self._ticks - 1) % SEQ_WRAP:
                    self.is_answered = True

    def tick(self) -> bytes:
        plant, post = self.plant, self._posts.post
        if self._ticks:
            plant.step(PERIOD_MS / 1000, self.handle, self._emergency)
        seq, t_ms = self._ticks % SEQ_WRAP, self._ticks * PERIOD_MS % TIME_WRAP
        self._ticks += 1
        self.is_answered = False
        position, speed = self._odometer.read(plant.position, plant.speed)
        truth = Truth(seq, post(plant.position), abs(plant.speed), plant.energy)
        return encode(truth) + encode(Odometry(seq, t_ms, post(position), speed))


class Pipe:
    """The transport to a built-in train. Time passes only when the advisor reads."""

    def __init__(self, firmware: Firmware) -> None:
        self._firmware = firmware

    def read(self, timeout: float) -> bytes:
        return self._firmware.tick()

    def write(self, data: bytes) -> None:
        self._firmware.receive(data)

    def close(self) -> None:
        """There is nothing to release."""
