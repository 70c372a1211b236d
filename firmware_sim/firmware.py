"""The fixed-step loop of a train's controller: frames in, plant, sensors, frames out."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

from advisor.base.errors import InputError, suggest
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import (
    SEQ_WRAP,
    TIME_WRAP,
    Accuracy,
    AdviceFrame,
    Command,
    DeskHandle,
    Emergency,
    Freeze,
    LeverFrame,
    LongTrain,
    NewLoading,
    NewRail,
    PutBack,
    Truth,
)
from advisor.model.kinds import LONG_TRAIN, UNIT, TrainKind, kind_of
from advisor.model.levers import Levers
from advisor.model.loading import Loading
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from firmware_sim.faults import Fault, FaultyWire, Outgoing, active, misread
from firmware_sim.long_plant import LongPlant
from firmware_sim.plant import Plant
from firmware_sim.sensors import SENSORS, Gnss, Odometer, Reading, Sensor, Tachometer

PLANTS: dict[TrainKind, type[Plant | LongPlant]] = {UNIT: Plant, LONG_TRAIN: LongPlant}
LONG_EVERY_MS, FORCE_GROUPS, CYLINDER_GROUPS = 500, 24, 12
LONGEST_STEP_MS = 400
"""Of the plant, however seldom it reports."""
STATES_EVERY = 10
"""Reports from one ACC to the next."""
BEFORE_WRAP = 200
"""Reports before both counters wrap, under the fault of that name."""


class Equipment(NamedTuple):
    sensor: str = "odometer"
    wear: float = 0.01
    """Of a tachometer's wheel: the share by which it reads high."""
    tunnels: Sequence[tuple[float, float]] = ()
    faults: Sequence[Fault] = ()
    period_ms: int = 100
    joins: tuple[float, float] | None = None
    """The post and the speed at which the train is when it is switched on, if not at its start."""

    def fit(self, scenario: Scenario, seed: int) -> Sensor:
        if self.sensor not in SENSORS:
            raise InputError(f"there is no sensor '{self.sensor}'. {suggest(self.sensor, SENSORS)}")
        if self.sensor == "gnss":
            if any(fault.kind == "restart" for fault in self.faults):
                raise InputError("a receiver counts no distance: restart needs an odometer.")
            return Gnss(scenario, seed, self.tunnels)
        if any(fault.kind == "nospeed" for fault in self.faults):
            raise InputError("an ODO frame always has a speed: nospeed needs the gnss sensor.")
        if self.sensor in ("tachometer", "wheel"):
            return Tachometer(scenario, seed, self.wear, self.sensor == "tachometer")
        return Odometer(scenario, seed)


FAULT_FREE = Equipment()


class Firmware:
    """No I/O and no clock: each `tick` is one period. `train` stands in for the scenario's."""

    def __init__(
        self,
        scenario: Scenario,
        seed: int = 0,
        train: Train | None = None,
        equipment: Equipment = FAULT_FREE,
    ) -> None:
        post, speed = equipment.joins or (scenario.timetable.calls[0].post, scenario.entry_speed)
        start = scenario.line.posts.position(post)
        train = train or scenario.train
        self._line, self._train, self._rail = scenario.line, train, scenario.rail
        self.loading = scenario.real_train
        self.plant = self._plant_of(self.loading, start, speed)
        self._energy_before = self._fuel_before = 0.0
        self._period_ms, self.period = equipment.period_ms, equipment.period_ms / 1000
        self._steps = math.ceil(equipment.period_ms / LONGEST_STEP_MS)
        self._parked = kind_of(train).parked_handle
        self._levers: Levers | None = None
        self.handle, self.is_emergency = 0.0 if speed else self._parked, False
        self.awaited: int | None = None
        """The `seq` of a report that left whole and has not had its advice."""
        self.is_plugged_in, self.has_been_heard, self.is_frozen = True, False, False
        self._posts, self._framer, self._faults = scenario.line.posts, Framer(), equipment.faults
        self._sensor, self._wire = equipment.fit(scenario, seed), FaultyWire(seed, self.period)
        self._sensor.reset(start)
        self._wheel = self._sensor.wheel if isinstance(self._sensor, Tachometer) else None
        self._origin = scenario.position(scenario.timetable.calls[0])
        self.reading, self._chance = Reading(start, 0.0), random.Random(seed + 1)
        self._ticks, self._frozen_until = -1, -math.inf
        wraps = any(fault.kind == "wrap" for fault in self._faults)
        self._count = -BEFORE_WRAP if wraps else 0

    @property
    def time(self) -> float:
        return self._ticks * self.period

    @property
    def has_fix(self) -> bool:
        return not isinstance(self._sensor, Gnss) or self._sensor.has_fix

    @property
    def is_sensor_sound(self) -> bool:
        """It is not frozen, and has lost neither its satellites nor its grip on the rail."""
        return self.has_fix and not (self.is_frozen or (self._wheel and self._wheel.slip))

    def receive(self, data: bytes) -> None:
        for message in self._framer.feed(data):
            match message:
                case AdviceFrame():
                    self.has_been_heard = True
                    self.awaited = None if message.seq == self.awaited else self.awaited
                case Command() | DeskHandle():
                    self.handle, self._levers = message.handle, None
                case LeverFrame():
                    self._levers = Levers(*message[1:])
                case Emergency():
                    self.is_emergency = message.applied
                case NewRail():
                    self._rail = message.rail
                    self.plant.set_rail(message.rail)
                case NewLoading():
                    self._load(Loading(*message[1:]))
                case PutBack():
                    self.plant.stand_at(self._posts.position(message.post, self.plant.position))
                    self._sensor.reset(self.plant.position)
                    self.handle, self.is_emergency = self._parked, False
                    self._levers, self._frozen_until = None, -math.inf
                case Freeze():
                    self._frozen_until = self.time + message.seconds

    def _plant_of(self, loading: Loading, position: float, speed: float) -> Plant | LongPlant:
        train = loading.of(self._train)
        return PLANTS[kind_of(train)](
            self._line, train, self._rail, position, speed, loading.tail_wind
        )

    def _load(self, loading: Loading) -> None:
        """Another train takes the old one's place, speed and brake. Its meters run on."""
        old, self.plant = self.plant, self._plant_of(loading, self.plant.position, self.plant.speed)
        self.loading, self._energy_before = loading, self._energy_before + old.energy
        if isinstance(old, Plant) and isinstance(self.plant, Plant):
            self.plant.take_brake(old)
        elif isinstance(old, LongPlant) and isinstance(self.plant, LongPlant) and self._ticks > 0:
            self._fuel_before += old.fuel
            self.plant.place(old.position, old.speed, old.levers)

    def tick(self) -> bytes:
        self._ticks += 1
        if self._ticks:
            self._move()
        plant, time = self.plant, self.time
        faults = active(self._faults, time) if self._faults else {}
        reading = self._sensor.read(plant, self.period)
        self.is_frozen = "freeze" in faults or time <= self._frozen_until
        if not self.is_frozen:
            self.reading = misread(reading, self._faults, time, self._chance) if faults else reading
        seq, t_ms = self._count % SEQ_WRAP, self._count * self._period_ms % TIME_WRAP
        is_booting = "reboot" in faults or "restart" in faults
        self._count = 0 if is_booting else self._count + 1
        self.is_plugged_in, self.awaited = "unplug" not in faults, None
        if "restart" in faults:
            self._sensor.restart(plant, self._origin)
        if is_booting or "unplug" in faults:
            return b""
        data = self._sensor.report(self.reading, seq, t_ms)
        rest, self.awaited = b"", seq
        if self._faults:
            rest, data, self.awaited = self._wire.carry(Outgoing(seq, data), faults)
        # The truth is the test's instrument, so the wire's faults leave it alone.
        return rest + self._truth(seq, t_ms) + data

    def _move(self) -> None:
        plant, seconds = self.plant, self.period / self._steps
        for _step in range(self._steps):
            if self._levers and isinstance(plant, LongPlant):
                plant.work(seconds, self._levers, self.is_emergency)
            else:
                plant.step(seconds, self.handle, self.is_emergency)
            if self._wheel:
                self._wheel.roll(plant, seconds, self._rail, self.is_emergency)

    def _truth(self, seq: int, t_ms: int) -> bytes:
        plant = self.plant
        post, energy = self._posts.post(plant.position), self._energy_before + plant.energy
        truth = encode(Truth(seq, post, abs(plant.speed), energy))
        is_due = t_ms % LONG_EVERY_MS < self._period_ms
        if type(plant) is LongPlant and (is_due or plant.consist.parted):
            truth += encode(_long_state(plant, seq, self._fuel_before))
        # Repeated, since an advisor may join late.
        if (not self._ticks or seq % STATES_EVERY == 1) and isinstance(self._sensor, Odometer):
            truth = encode(Accuracy(seq, Odometer.POSITION_NOISE, 0.0)) + truth
        return truth


def _long_state(plant: LongPlant, seq: int, fuel_before: float) -> LongTrain:
    consist = plant.consist
    return LongTrain(
        seq,
        round(consist.air.reduction),
        consist.air.tail_psi,
        fuel_before + plant.fuel,
        consist.take_peak(),
        consist.parted,
        consist.largest_forces(FORCE_GROUPS),
        consist.air.mean_cylinders(CYLINDER_GROUPS),
    )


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
