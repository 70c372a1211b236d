"""The emulator's process. `c/emulator.c` lists the commands. Times here are in seconds."""

import contextlib
import os
import select
import subprocess
from typing import NamedTuple

from firmware_sim.board.building import emulator
from firmware_sim.board.program import Program

PATIENCE = 60.0
"""Seconds by the wall clock for one answer, which takes milliseconds."""


class BoardError(Exception):
    """The firmware cannot go on."""


class PinChange(NamedTuple):
    time: float
    pin: int
    level: str
    """0, 1, or z for a pin that the chip does not drive."""


class Edges(NamedTuple):
    """Of an input, evenly spaced."""

    first: float
    step: float
    number: int


class Chip:
    """It stands still between the calls of `run`."""

    def __init__(self, program: Program, clock: int, baud: int) -> None:
        self._clock, self._cycle = clock, 0
        self.baud = baud
        """As the firmware has set it."""
        self.watchdog_resets: list[float] = []
        self._orders = [f"flash {at} {data.hex()}" for at, data in program.flash.items()]
        self._orders += [f"eeprom {at} {data.hex()}" for at, data in program.eeprom.items()]
        # In a session of its own, Ctrl-C does not reach it. It ends when its input does.
        self._process = subprocess.Popen(
            [emulator(), str(clock), str(baud)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )

    @property
    def time(self) -> float:
        return self._cycle / self._clock

    def order(self, *words: object) -> None:
        """It is obeyed at the start of the next `run`."""
        self._orders.append(" ".join(map(str, words)))

    def toggle(self, pin: int, edges: Edges) -> None:
        first, step = (int(seconds * self._clock) for seconds in (edges.first, edges.step))
        self.order("edges", pin, first, step, edges.number)

    def has_reached(self, time: float) -> bool:
        return self._cycle >= round(time * self._clock)

    def run(self, until: float) -> tuple[bytes, list[PinChange]]:
        """Stops early at the end of a line from the UART. Returns what that has sent."""
        self.order("run", round(until * self._clock))
        *events, (_stop, cycle, baud, *sent) = map(str.split, self._exchange().splitlines())
        self._cycle, self.baud, changes = int(cycle), int(baud), []
        for kind, number, *rest in events:
            if kind == "pin":
                changes.append(PinChange(int(number) / self._clock, int(rest[0]), rest[1]))
            elif kind == "watchdog":
                self.watchdog_resets.append(int(number) / self._clock)
            else:
                raise BoardError(
                    f"the firmware crashed at {self.time:.3f} s: at address {int(number):#x} it "
                    "reached beyond the chip's memory"
                )
        return bytes.fromhex("".join(sent)), changes

    def _exchange(self) -> str:
        orders, answers = self._process.stdin, self._process.stdout
        assert orders
        assert answers
        with contextlib.suppress(BrokenPipeError):
            orders.write("\n".join([*self._orders, ""]).encode())
            orders.flush()
        self._orders, answer = [], b""
        while not (answer.endswith(b"\n") and b"stop" in answer):
            is_ready = select.select([answers], [], [], PATIENCE)[0]
            if not (more := os.read(answers.fileno(), 1 << 20) if is_ready else b""):
                raise BoardError(f"simavr gave up on this firmware at {self.time:.3f} s")
            answer += more
        return answer.decode()

    def close(self) -> None:
        self._process.kill()
        with contextlib.suppress(BrokenPipeError), self._process:
            pass
