"""The simulated train on a board's pins.

    train -> wheel pulses -> chip -> UART -> advisor
    train <- relay        <- chip <- UART <- advisor
    train <- HDL          <- chip <- potentiometer <- the advisor's CMD

The train moves a step, and the chip then runs through that step with its pulses. The chip stands
still while the advisor thinks, so a run does not depend on the speed of this machine.
"""

import math
import random
from collections.abc import Callable

from advisor.base.errors import InputError
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import (
    AdviceFrame,
    Command,
    DeskHandle,
    Emergency,
    Freeze,
    LeverFrame,
    LongTrain,
    Message,
    NewLoading,
    NewRail,
    Odometry,
    Truth,
)
from advisor.model.loading import Loading
from advisor.model.scenario import Scenario
from firmware_sim.board.cable import Cable
from firmware_sim.board.chip import BoardError, Chip, PinChange
from firmware_sim.board.fitting import Board, wrap_presets
from firmware_sim.board.pinout import PORT_C
from firmware_sim.board.pulses import edges_between
from firmware_sim.board.trace import PinTrace, TrainStep
from firmware_sim.faults import active
from firmware_sim.firmware import FAULT_FREE, Equipment, Firmware
from firmware_sim.long_plant import LongPlant
from firmware_sim.plant import Plant
from firmware_sim.sensors import Reading
from firmware_sim.wheel import Wheel

STEP_MS = 20
SUPPLY, ADC_STEPS = 5.0, 1023
HUNG_AFTER = 10.0
"""Seconds with no report, and no fault to explain that, after which the firmware has hung."""
NOT_ON_PINS = ("jump", "steps", "scatter", "creep", "nospeed")
"""Faults of a reading, which a board makes for itself."""
_STOPPING = {"reboot": "hold", "restart": "cut"}
"""The emulator's order for each fault that stops the chip."""
_FORGED = b"@EMG,0,1*00000000\r\n"
"""Only its checksum is wrong. Random noise seldom makes a frame that a board would act on."""


class Rig:
    """It stands in for a `Firmware`. The emulator runs from the first `tick` until `close`."""

    period = 0.1
    """Seconds that a tick lasts if the firmware sends no report in it."""

    def __init__(
        self, board: Board, scenario: Scenario, seed: int, equipment: Equipment, *, traces: bool
    ) -> None:
        """With `traces`, all that happens is kept in `trace`."""
        _check(equipment)
        self._board, self._pins, self._faults = board, board.pinout.pins, equipment.faults
        self._presets = wrap_presets(board) if any(f.kind == "wrap" for f in self._faults) else []
        self._train = Firmware(scenario, seed, equipment=Equipment(period_ms=STEP_MS))
        self._state, self._long_state = self._train.tick(), b""
        self._wheel, self._rail = Wheel(seed, equipment.wear), scenario.rail
        self._wheel.reset(start := self.plant.position)
        self._start, self.reading = start, Reading(start, 0.0)
        self._chance = random.Random(seed + 2).random
        self._up, self._down = Cable(seed), Cable(seed + 1)
        self._from_chip, self._to_advisor = Framer(), Framer()
        self._from_advisor, self._to_chip = Framer(), Framer()
        self._chip: Chip | None = None
        self.trace, self._traces = PinTrace(board.pinout), traces
        self._active: dict[str, float] = {}
        self._handle, self._reads_handle = self._train.handle, False
        self._is_relay_on = self._has_relay_opened = False
        self._counted_edges = self._bytes = 0
        self._reported_at = self._line_free_at = 0.0
        self._frozen_until = -math.inf
        self.on_output: Callable[[float, str, bool], None] | None = None
        """Is told the time, the name and the new state of each output that changes."""
        self._outputs = dict.fromkeys(board.pinout.outputs, False)
        self.is_driven_from_cab = False
        """Then HDL does not go on to the advisor. It is the cab's own handle come back, and would
        undo the next key."""
        self.deadline = math.inf
        """By the chip's clock, for firmware whose own clock would never end the run."""
        self.release_speed = 0.0
        """The train's speed when the emergency brake last came off."""
        self.baud, self.failure = board.baud, ""
        self.awaited: int | None = None
        """The `seq` of a report that came through whole and has not had its advice."""
        self.has_been_heard, self.has_fix = False, True

    @property
    def plant(self) -> Plant | LongPlant:
        return self._train.plant

    @property
    def loading(self) -> Loading:
        return self._train.loading

    @property
    def time(self) -> float:
        return self._chip.time if self._chip else 0.0

    @property
    def is_emergency(self) -> bool:
        return self._train.is_emergency

    @property
    def is_plugged_in(self) -> bool:
        return "unplug" not in self._active

    @property
    def is_frozen(self) -> bool:
        return "freeze" in self._active or self._train.time <= self._frozen_until

    @property
    def is_sensor_sound(self) -> bool:
        return not (self.is_frozen or self._wheel.slip)

    def tick(self) -> bytes:
        """Runs to the end of the next report. Raises BoardError for a hang or a crash."""
        try:
            return self._run(self._chip or self._switch_on())
        except BoardError as error:
            self.failure = str(error)
            raise

    def _run(self, chip: Chip) -> bytes:
        data, reported_at = b"", self._reported_at
        # A report that is due just after a whole period still ends this tick.
        until = chip.time + 1.5 * self.period
        while self._reported_at == reported_at and chip.time < until:
            if chip.has_reached(self._train.time):
                self._step(chip)
            sent, changes = chip.run(self._train.time)
            self._note_pins(changes)
            data += self._pass_on(sent, chip.time)
        self._check_alive(chip)
        reports = [each for each in self._to_advisor.feed(data) if isinstance(each, Odometry)]
        self.awaited = reports[-1].seq if reports else None
        return data

    def receive(self, data: bytes) -> None:
        for message, line in self._from_advisor.feed_lines(data):
            self._obey(message, line)
            if isinstance(message, AdviceFrame) and self._chance() < self._active.get("forge", 0):
                line += _FORGED
            # As with any simulated train, only the reports are delayed.
            self._down.put(line, self.time, self._active | {"delay": 0.0})
        if self._chip and (arriving := self._down.take(self.time)):
            self._chip.order("send", arriving.hex())
            self._note_heard(arriving)

    def read(self, timeout: float) -> bytes:
        """It is also a transport, on which time passes only when the advisor reads."""
        return self.tick()

    write = receive

    def close(self) -> None:
        if self._chip:
            self._chip.close()

    def _switch_on(self) -> Chip:
        program, pinout, baud = self._board
        chip = self._chip = Chip(program, pinout.clock, baud)
        self.trace.watchdog_resets = chip.watchdog_resets
        for address, data in self._presets:
            chip.order("preset", program.main, address, data.hex())
        chip.order("level", self._pins["wheel"], 0)
        return chip

    # From the train to the pins.

    def _step(self, chip: Chip) -> None:
        train, start = self._train, self._train.time
        self._make_faults(chip, active(self._faults, start))
        # A relay that opened at all has let the air out, however soon it closed again.
        is_open, self._has_relay_opened = self._has_relay_opened or not self._is_relay_on, False
        if "relay" in self._pins and is_open != train.is_emergency:
            self._brake(is_open)
        self._state, before = train.tick(), self._wheel.turned
        self._long_state = self._state if b"@LNG" in self._state else self._long_state
        self._wheel.roll(self.plant, train.period, self._rail, train.is_emergency)
        after, pulse = self._wheel.turned, self._board.pinout.pulse
        is_reversing = after < before
        edges = None if self.is_frozen else edges_between(before, after, pulse, start, train.time)
        if "reverse" in self._pins:
            is_high = is_reversing != ("reverse" in self._board.pinout.active_low)
            chip.order("level", self._pins["reverse"], int(is_high))
        if edges:
            chip.toggle(self._pins["wheel"], edges)
            self._counted_edges += edges.number * (-1 if is_reversing else 1)
        # In the middle of the converter's step, so that its rounding adds nothing.
        handle = self._active.get("jam", self._handle)
        steps = round((handle + 1) / 2 * ADC_STEPS) + 0.5
        volts = round(min(steps / ADC_STEPS, 1.0) * SUPPLY, 3)
        if "handle" in self._pins:
            chip.order("volts", self._pins["handle"] - PORT_C, round(1000 * volts))
        if self._traces:
            rim = abs(after - before) / train.period * (not self.is_frozen)
            turned = self._counted_edges * pulse / 2
            inputs = turned, handle, volts, is_reversing, edges
            self.trace.steps.append(TrainStep(train.time, abs(self.plant.speed), rim, *inputs))

    def _brake(self, is_applied: bool) -> None:
        if self._train.is_emergency and not is_applied:
            self.release_speed = abs(self.plant.speed)
        self._train.receive(encode(Emergency(0, is_applied)))

    def _make_faults(self, chip: Chip, faults: dict[str, float]) -> None:
        before, self._active = self._active, faults
        for kind in sorted(faults.keys() - before.keys()):
            if kind in _STOPPING or kind == "hang":
                chip.order(_STOPPING.get(kind, kind))
        if faults.keys() & _STOPPING:
            self._reported_at, self._bytes = chip.time, 0
        elif before.keys() & _STOPPING:
            chip.order("release")
            self.trace.starts.append(chip.time)

    # From the pins and the UART.

    def _note_pins(self, changes: list[PinChange]) -> None:
        outputs = self._board.pinout.outputs if changes else {}
        for change in changes:
            for name in (name for name, pin in outputs.items() if pin == change.pin):
                is_on = self.trace.is_on(name, change.level)
                if self._traces:
                    self.trace.changes.append(change)
                if self.on_output and is_on != self._outputs[name]:
                    self.on_output(change.time, name, is_on)
                self._outputs[name] = is_on
                if name == "relay":
                    self._has_relay_opened |= self._is_relay_on and not is_on
                    self._is_relay_on = is_on

    def _pass_on(self, sent: bytes, time: float) -> bytes:
        """What reaches the advisor, of this and of what was on its way."""
        truth, self._bytes = b"", self._bytes + len(sent)
        for message, line in self._from_chip.feed_lines(sent):
            if self._traces and message:
                self.trace.sent.append((time, message))
            if isinstance(message, DeskHandle) and "handle" in self._pins:
                self._train.handle, self._reads_handle = message.handle, True
                if self.is_driven_from_cab:
                    continue
            if isinstance(message, Odometry):
                self._reported_at, self._bytes = time, 0
                self.reading = Reading(self._start + message.post, message.speed)
                truth = self._truth(message.seq)
            self._up.put(line, time, self._active)
        return truth + self._up.take(time) if self.is_plugged_in else b""

    def _truth(self, seq: int) -> bytes:
        framer, long_state, self._long_state = Framer(), self._long_state, b""
        frames: list[Truth | LongTrain]
        frames = [each for each in framer.feed(self._state) if isinstance(each, Truth)]
        frames += [each for each in framer.feed(long_state) if isinstance(each, LongTrain)]
        return b"".join(encode(frame._replace(seq=seq)) for frame in frames)

    def _check_alive(self, chip: Chip) -> None:
        if chip.time > self.deadline:
            raise BoardError(f"the run had not ended after {chip.time:.0f} s by the chip's clock")
        if chip.time < self._reported_at + HUNG_AFTER:
            return
        cause = self._from_chip.complaint or "other text or noise"
        if not self._bytes:
            cause = "nothing"
        elif not math.isclose(chip.baud, self._board.baud, rel_tol=0.04):
            cause = f"noise, since it is set to {chip.baud} baud and --baud is {self._board.baud}"
        raise BoardError(
            f"the firmware hangs: it has sent no ODO since {self._reported_at:.1f} s. "
            f"In {HUNG_AFTER:.0f} s its UART sent {cause}"
        )

    # From the advisor.

    def _obey(self, message: Message | None, line: bytes) -> None:
        """What is for the train or the driver's hand does not go by the cable."""
        match message:
            case AdviceFrame():
                self.has_been_heard = True
                self.awaited = None if message.seq == self.awaited else self.awaited
            case Command() | DeskHandle():
                self._handle = message.handle
                if not self._reads_handle:
                    self._train.receive(line)
            case Emergency() if "relay" not in self._pins:
                self._brake(message.applied)
            case NewRail():
                self._rail = message.rail
                self._train.receive(line)
            case NewLoading() | LeverFrame():
                self._train.receive(line)
            case Freeze():
                self._frozen_until = self._train.time + message.seconds

    def _note_heard(self, data: bytes) -> None:
        time = max(self._line_free_at, self.time)
        for piece in data.splitlines(keepends=True):
            time += len(piece) * 10 / self._board.baud
            if self._traces:
                self.trace.heard += ((time, message) for message in self._to_chip.feed(piece))
        self._line_free_at = time


def _check(equipment: Equipment) -> None:
    if equipment.sensor == "gnss" or equipment.period_ms != FAULT_FREE.period_ms:
        raise InputError("a board counts a wheel's pulses at its own rate: no gnss or rate_hz.")
    if equipment.joins:
        raise InputError("a board counts from the first stop, so it cannot join elsewhere.")
    for fault in equipment.faults:
        if fault.kind in NOT_ON_PINS:
            raise InputError(f"a board works out its own position, so it has no {fault.kind}.")
