"""The bytes of each message. docs/protocol.md is the specification."""

import contextlib
import math
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

from advisor.link.messages import (
    SEQ_WRAP,
    TIME_WRAP,
    Accuracy,
    AdviceFrame,
    Beacon,
    Command,
    DeskHandle,
    Emergency,
    Freeze,
    HoldDeparture,
    LeverFrame,
    LongTrain,
    Message,
    NewRail,
    NewRestriction,
    NewTime,
    Odometry,
    PutBack,
    SignalState,
    Truth,
)
from advisor.model.rail import rail_named
from advisor.model.regime import Regime
from advisor.model.units import KMH, KN, KWH


class _Field(NamedTuple):
    read: Callable[[bytes], object]
    """Raises ValueError for text that is no such value."""
    write: Callable[[Any], str] = str


def _number(digits: int, unit: float = 1.0, low: float = -1e12, high: float = 1e12) -> _Field:
    def read(text: bytes) -> float:
        # Python alone would take `1_000`.
        value = math.nan if b"_" in text else float(text)
        if not low <= value <= high:
            raise ValueError(text)
        return value * unit

    return _Field(read, lambda value: f"{value / unit:.{digits}f}")


def _whole(low: int, high: int) -> _Field:
    def read(text: bytes) -> int:
        if not text.strip().removeprefix(b"-").isdigit() or not low <= int(text) <= high:
            raise ValueError(text)
        return int(text)

    return _Field(read, lambda value: f"{value:d}")


_SEQ, _METRES, _SPEED = _whole(0, SEQ_WRAP - 1), _number(2), _number(2, KMH)
_REGIME = _Field(lambda text: Regime(text.decode("ascii")))
_DURATION = _number(1, low=0, high=86_400)
_FLAG = _Field(lambda text: bool(_whole(0, 1).read(text)), lambda value: f"{value:d}")
_TENTHS, _TENTH_KMH, _FORCE = _number(1), _number(1, KMH), _number(0, KN)
_NOTCH, _PSI = _whole(-8, 8), _whole(0, 150)
_FORCES = _Field(
    lambda text: tuple(map(_FORCE.read, text.split(b";"))),
    lambda forces: ";".join(map(_FORCE.write, forces)),
)

_FRAMES: dict[str, tuple[type[Message], tuple[_Field, ...]]] = {
    "ODO": (Odometry, (_SEQ, _whole(0, TIME_WRAP - 1), _METRES, _SPEED)),
    "ADV": (AdviceFrame, (_SEQ, _REGIME, _TENTH_KMH, _REGIME, _TENTHS, _TENTH_KMH, _NOTCH, _PSI)),
    "CMD": (Command, (_SEQ, _number(3, low=-1, high=1))),
    "EMG": (Emergency, (_SEQ, _FLAG)),
    "TRU": (Truth, (_SEQ, _number(3), _number(3, KMH), _number(5, KWH))),
    "TSR": (NewRestriction, (_SEQ, _METRES, _METRES, _number(1, KMH, low=1, high=600))),
    "DUE": (NewTime, (_SEQ, _METRES, _TENTHS, _TENTHS)),
    "RAL": (NewRail, (_SEQ, _Field(lambda text: rail_named(text.decode("ascii"))))),
    "HLD": (HoldDeparture, (_SEQ, _DURATION)),
    "FRZ": (Freeze, (_SEQ, _DURATION)),
    "BCN": (Beacon, (_SEQ, _METRES)),
    "ACC": (Accuracy, (_SEQ, _number(2, low=0, high=10_000), _number(2, 0.01, low=0, high=50))),
    "HDL": (DeskHandle, (_SEQ, _number(3, low=-1, high=1))),
    "PUT": (PutBack, (_SEQ, _METRES)),
    "SIG": (SignalState, (_SEQ, _METRES, _FLAG, _TENTHS)),
    "LEV": (LeverFrame, (_SEQ, _NOTCH, _PSI, _number(2, low=0, high=1))),
    "LNG": (LongTrain, (_SEQ, _PSI, _TENTHS, _number(2), _FORCE, _whole(0, 10_000), _FORCES)),
}
_READERS = {
    name.encode(): (kind, [f.read for f in fields], len(fields) - len(kind._field_defaults))
    for name, (kind, fields) in _FRAMES.items()
}
_WRITERS = {kind: (name, [f.write for f in fields]) for name, (kind, fields) in _FRAMES.items()}


def encode(message: Message) -> bytes:
    name, writers = _WRITERS[type(message)]
    texts = [write(v) for write, v in zip(writers, message, strict=True) if v is not None]
    return sealed(",".join([name, *texts]).encode())


def as_sent(message: Message) -> Message:
    """What the other end reads, with the wire's rounding."""
    return decode(encode(message)[1:].partition(b"*")[0]) or message


def sealed(body: bytes) -> bytes:
    """A whole line, from what stands between `@` and `*`."""
    return b"@%s*%08X\r\n" % (body, zlib.crc32(body))


def decode(body: bytes) -> Message | None:
    """None for a frame of an unknown type. Raises ValueError for a malformed one."""
    name, *texts = body.split(b",")
    if name not in _READERS:
        return None
    kind, readers, required = _READERS[name]
    if len(texts) < required:
        raise ValueError(body)
    values: list[Any] = [read(text) for read, text in zip(readers[:required], texts, strict=False)]
    # Whatever else trails a frame is ignored, so optional fields count only if all of them read.
    if required < len(readers):
        with contextlib.suppress(ValueError):
            optional = zip(readers[required:], texts[required : len(readers)], strict=True)
            values += [read(text) for read, text in optional]
    return kind(*values)
