"""Seeded faults of a device and of its wire."""

import math
import random
import re
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from advisor.base.errors import InputError, suggest
from firmware_sim.sensors import Reading

AMOUNTS = {
    "flip": 0.1,
    "lose": 0.1,
    "repeat": 0.1,
    "reorder": 0.1,
    "split": 0.1,
    "noise": 0.1,
    "delay": 0.5,
    "freeze": 0.0,
    "jump": 500.0,
    "steps": 10.0,
    "scatter": 1.5,
    "creep": 0.2,
    "nospeed": 0.0,
    "reboot": 0.0,
    "restart": 0.0,
    "wrap": 0.0,
    "unplug": 0.0,
    "hang": 0.0,
    "forge": 0.1,
    "jam": 1.0,
}
"""Each kind's default: the share of frames, the seconds of a delay, the metres of a jump, a step or
a standard deviation, the m/s at which a position creeps off and back, or a jammed handle."""
_SHARES = ("flip", "lose", "repeat", "reorder", "split", "noise", "forge")
_OF_A_BOARD = ("hang", "forge", "jam")
_OUTAGES = ("reboot", "restart", "unplug", "hang")
_LENGTHS = {"freeze": 5.0, "jump": 1.0, "creep": 80.0, **dict.fromkeys(_OUTAGES, 2.0)}
"""Seconds, for the kinds that would make no sense for a whole run."""
_NUMBER = r"\d+(?:\.\d+)?"
_SPEC = re.compile(rf"(\w+)(?:=(-?{_NUMBER}))?(?:@({_NUMBER})(?:\+({_NUMBER}))?)?")


class Fault(NamedTuple):
    """Times are the device's, in seconds from its first report."""

    kind: str
    amount: float
    start: float
    end: float

    @classmethod
    def parse(cls, text: str, *, has_board: bool = False) -> "Fault":
        """From `KIND[=AMOUNT][@START[+SECONDS]]`."""
        if (match := _SPEC.fullmatch(text.strip())) is None:
            raise InputError(f"'{text}' is no fault. Write one such as lose=0.2 or freeze@30+6.")
        kind, amount, start, length = match.groups()
        if kind not in AMOUNTS:
            raise InputError(f"there is no fault '{kind}'. {suggest(kind, AMOUNTS)}")
        if kind in _OF_A_BOARD and not has_board:
            raise InputError(f"the fault {kind} is for real firmware. Add --board FILE.elf.")
        size, begins = float(amount or AMOUNTS[kind]), float(start or 0)
        if (kind in _SHARES and not 0 <= size <= 1) or (kind == "delay" and not 0 <= size <= 60):
            raise InputError(f"'{text}': give a share from 0 to 1, or a delay of up to 60 s.")
        if kind == "jam" and abs(size) > 1:
            raise InputError(f"'{text}': give a handle from -1 to 1.")
        if kind in ("steps", "scatter") and size <= 0:
            raise InputError(f"'{text}': give metres above 0.")
        return cls(kind, size, begins, begins + float(length or _LENGTHS.get(kind, math.inf)))


def active(faults: Sequence[Fault], time: float) -> dict[str, float]:
    """The amount of each kind that is in force."""
    return {fault.kind: fault.amount for fault in faults if fault.start <= time < fault.end}


def misread(
    reading: Reading, faults: Sequence[Fault], time: float, chance: random.Random
) -> Reading:
    """What the faults of a sensor make of its reading."""
    position, has_speed = reading.position, True
    for kind, amount, start, end in (f for f in faults if f.start <= time < f.end):
        if kind == "jump":
            position += amount
        elif kind == "scatter":
            position += chance.gauss(0, amount)
        elif kind == "creep":
            position += amount * min(time - start, end - time)
        elif kind == "steps":
            position = position // amount * amount
        has_speed &= kind != "nospeed"
    return reading._replace(position=position, has_speed=has_speed)


class Outgoing(NamedTuple):
    seq: int
    data: bytes


class FaultyWire:
    """Spoils reports on their way out, one period at a time."""

    def __init__(self, seed: int, period: float) -> None:
        self._random, self._period = random.Random(seed), period
        self._delayed: deque[Outgoing] = deque()
        self._overtaken = self._rest = b""

    def carry(self, report: Outgoing, faults: dict[str, float]) -> tuple[bytes, bytes, int | None]:
        """Returns the end of a line split in the last period, what else leaves in this one, and the
        `seq` of the last report that leaves whole, if any does."""
        rest, self._rest = self._rest, b""
        self._delayed.append(report)
        data, whole = b"", None
        while len(self._delayed) > round(faults.get("delay", 0) / self._period):
            seq, spoilt = self._delayed.popleft()
            spoilt, is_whole = self._spoil(spoilt, faults)
            data, whole = data + spoilt, seq if is_whole else whole
        if data and self._strikes("split", faults):
            cut = self._random.randrange(len(data))
            data, self._rest, whole = data[:cut], data[cut:], None
        return rest, data, whole

    def _spoil(self, data: bytes, faults: dict[str, float]) -> tuple[bytes, bool]:
        chance = self._random
        if self._strikes("lose", faults):
            return b"", False
        if not self._overtaken and self._strikes("reorder", faults):
            self._overtaken = data
            return b"", False
        is_whole = not self._strikes("flip", faults)
        if not is_whole:
            at = chance.randrange(len(data))
            data = data[:at] + bytes([data[at] ^ 1 << chance.randrange(8)]) + data[at + 1 :]
        if self._strikes("repeat", faults):
            data *= 2
        if self._strikes("noise", faults):
            data = chance.randbytes(chance.randrange(1, 40)) + data
        data, self._overtaken = data + self._overtaken, b""
        # A flipped line end would take the next line with it, which is a second fault.
        return data if is_whole else data + b"\n", is_whole

    def _strikes(self, kind: str, faults: dict[str, float]) -> bool:
        return kind in faults and self._random.random() < faults[kind]
