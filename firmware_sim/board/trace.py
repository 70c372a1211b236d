"""What happened on a board's pins and its line, by the chip's clock."""

import heapq
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TextIO

from advisor.base.units import KMH
from advisor.link.messages import AdviceFrame, Emergency, Message
from advisor.model.regime import Regime
from firmware_sim.board.chip import Edges, PinChange
from firmware_sim.board.pinout import Pinout

_Change = tuple[float, str, float | str]


class TrainStep(NamedTuple):
    """The train's side of the pins, at the end of one step."""

    time: float
    speed: float
    wheel_speed: float
    """As its pulses give it."""
    turned: float
    """Metres that the pulses so far stand for."""
    handle: float
    """Where the potentiometer stood."""
    volts: float
    is_reversing: bool
    edges: Edges | None


@dataclass
class PinTrace:
    pinout: Pinout
    steps: list[TrainStep] = field(default_factory=list)
    changes: list[PinChange] = field(default_factory=list)
    sent: list[tuple[float, Message]] = field(default_factory=list)
    heard: list[tuple[float, Message]] = field(default_factory=list)
    """The frames that left the chip, and those that reached it whole, at their last byte."""
    starts: list[float] = field(default_factory=lambda: [0.0])
    watchdog_resets: list[float] = field(default_factory=list)

    @property
    def end(self) -> float:
        return self.steps[-1].time if self.steps else 0.0

    def is_on(self, name: str, level: str) -> bool:
        """A pin that is not driven works nothing."""
        return level == ("0" if name in self.pinout.active_low else "1")

    def states(self, name: str) -> list[tuple[float, bool]]:
        """Each time that an output went on or off, from off at the start."""
        states, pin = [(0.0, False)], self.pinout.pins[name]
        for change in self.changes:
            if change.pin == pin and self.is_on(name, change.level) != states[-1][1]:
                states.append((change.time, not states[-1][1]))
        return states

    def step_at(self, time: float) -> TrainStep:
        """The last that had ended by then."""
        return self.steps[max(bisect_right(self.steps, time, key=lambda s: s.time) - 1, 0)]

    def write_vcd(self, file: TextIO) -> None:
        """The pins by their levels, and beside them the train's speed and what the board heard."""
        from vcd.writer import VCDWriter

        with VCDWriter(file, timescale="1 us", date="") as writer:
            signals = {
                name: writer.register_var("board", name, "wire", 1, "z")
                for name in self.pinout.outputs
            }
            for scope, name, kind, size in (
                ("board", "wheel", "wire", 1),
                ("board", "reverse", "wire", 1),
                ("board", "handle_volts", "real", None),
                ("heard", "EMG", "wire", 1),
                *(("heard", regime, "wire", 1) for regime in Regime),
                ("train", "speed_kmh", "real", None),
            ):
                signals[f"{scope}.{name}"] = writer.register_var(scope, name, kind, size, 0)
            parts = self._outputs(), self._inputs(), self._orders()
            for time, name, value in heapq.merge(*parts, key=lambda change: change[0]):
                writer.change(signals[name], round(time * 1e6), value)

    def _outputs(self) -> Iterator[_Change]:
        names = {pin: name for name, pin in self.pinout.outputs.items()}
        return ((time, names[pin], level) for time, pin, level in self.changes if pin in names)

    def _inputs(self) -> Iterator[_Change]:
        start, level = 0.0, 0
        for step in self.steps:
            is_high = step.is_reversing != ("reverse" in self.pinout.active_low)
            yield start, "board.reverse", int(is_high)
            yield start, "board.handle_volts", step.volts
            first, spacing, number = step.edges or (0.0, 0.0, 0)
            for count in range(number):
                level = 1 - level
                yield min(first + count * spacing, step.time), "board.wheel", level
            yield (start := step.time), "train.speed_kmh", round(step.speed / KMH, 1)

    def _orders(self) -> Iterator[_Change]:
        for time, message in self.heard:
            if isinstance(message, Emergency):
                yield time, "heard.EMG", int(message.applied)
            elif isinstance(message, AdviceFrame):
                yield from ((time, f"heard.{each}", int(each is message.regime)) for each in Regime)
