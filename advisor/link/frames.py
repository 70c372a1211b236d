"""The bytes of each message. docs/protocol.md is the specification."""

import contextlib
import math
import re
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
    NewLoading,
    NewRail,
    NewRestriction,
    NewTime,
    Odometry,
    PutBack,
    SignalState,
    Truth,
)
from advisor.model.posts import Repeated, which_of
from advisor.model.rail import RAILS, rail_named
from advisor.model.regime import Regime
from advisor.model.units import KMH, KN, KWH


class _Field(NamedTuple):
    read: Callable[[bytes], object]
    """Raises ValueError for text that is no such value."""
    expected: str
    write: Callable[[Any], str] = str


def _number(digits: int, unit: float = 1.0, low: float = -1e12, high: float = 1e12) -> _Field:
    def read(text: bytes) -> float:
        # Python alone would take `1_000`.
        value = math.nan if b"_" in text else float(text)
        if not low <= value <= high:
            raise ValueError(text)
        return value * unit

    expected = f"a number from {low:g} to {high:g}" if high < 1e12 else "a number"
    return _Field(read, expected, lambda value: f"{value / unit:.{digits}f}")


def _whole(low: int, high: int) -> _Field:
    def read(text: bytes) -> int:
        if not text.strip().removeprefix(b"-").isdigit() or not low <= int(text) <= high:
            raise ValueError(text)
        return int(text)

    return _Field(read, f"a whole number from {low} to {high}", lambda value: f"{value:d}")


_SEQ, _METRES, _SPEED = _whole(0, SEQ_WRAP - 1), _number(2), _number(2, KMH)
_REGIME = _Field(lambda text: Regime(text.decode("ascii")), f"one of {', '.join(Regime)}")
_RAIL = _Field(lambda text: rail_named(text.decode("ascii")), f"one of {', '.join(RAILS)}")
_DURATION = _number(1, low=0, high=86_400)
_FLAG = _Field(lambda text: bool(_whole(0, 1).read(text)), "0 or 1", lambda value: f"{value:d}")
_TENTHS, _TENTH_KMH, _FORCE = _number(1), _number(1, KMH), _number(0, KN)
_FACTOR = _number(1, 0.01, low=20, high=500)
_NOTCH, _PSI = _whole(-8, 8), _whole(0, 150)
_FORCES = _Field(
    lambda text: tuple(map(_FORCE.read, text.split(b";"))),
    "numbers between semicolons",
    lambda forces: ";".join(map(_FORCE.write, forces)),
)

_FRAMES: dict[str, tuple[type[Message], tuple[_Field, ...]]] = {
    "ODO": (Odometry, (_SEQ, _whole(0, TIME_WRAP - 1), _METRES, _SPEED)),
    "ADV": (
        AdviceFrame,
        (
            _SEQ,
            _REGIME,
            _TENTH_KMH,
            _REGIME,
            _TENTHS,
            _TENTH_KMH,
            _NOTCH,
            _PSI,
            _number(2, low=-1, high=1),
            _TENTHS,
            _TENTHS,
        ),
    ),
    "CMD": (Command, (_SEQ, _number(3, low=-1, high=1))),
    "EMG": (Emergency, (_SEQ, _FLAG)),
    "TRU": (Truth, (_SEQ, _number(3), _number(3, KMH), _number(5, KWH))),
    "TSR": (NewRestriction, (_SEQ, _METRES, _METRES, _number(1, KMH, low=1, high=600))),
    "DUE": (NewTime, (_SEQ, _METRES, _TENTHS, _TENTHS)),
    "RAL": (NewRail, (_SEQ, _RAIL)),
    "LOD": (NewLoading, (_SEQ, _FACTOR, _FACTOR, _number(1, KMH, low=0, high=150))),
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
_FIELD_NAMES = {
    "ODO": "t_ms position_m speed_kmh",
    "ADV": "regime target_kmh next_regime next_m permitted_kmh notch reduction_psi"
    " handle overshoot_m error_m",
    "CMD": "handle",
    "EMG": "applied",
    "TRU": "position_m speed_kmh energy_kwh",
    "TSR": "from_m to_m limit_kmh",
    "DUE": "position_m earliest_s latest_s",
    "RAL": "rail",
    "LOD": "mass_percent resistance_percent head_wind_kmh",
    "HLD": "seconds",
    "FRZ": "seconds",
    "BCN": "position_m",
    "ACC": "error_m drift_percent",
    "HDL": "handle",
    "PUT": "position_m",
    "SIG": "position_m clear clears_s",
    "LEV": "notch reduction_psi independent",
    "LNG": "reduction_psi tail_psi fuel_l peak_kn parted forces_kn",
}
"""After `seq`, as the specification names them."""
_READERS = {
    name.encode(): (kind, [f.read for f in fields], len(fields) - len(kind._field_defaults))
    for name, (kind, fields) in _FRAMES.items()
}
_POSTS = {kind: [f for f in kind._fields if f.endswith("post")] for kind, _ in _FRAMES.values()}
_WHICH = re.compile(rb"#[0-9]{0,4}")
_WRITERS = {kind: (name, [f.write for f in fields]) for name, (kind, fields) in _FRAMES.items()}


def encode(message: Message) -> bytes:
    name, writers = _WRITERS[type(message)]
    texts = ["" if v is None else write(v) for write, v in zip(writers, message, strict=True)]
    if Repeated in map(type, message):
        # After all the fields, where a device that does not know them ignores them.
        numbers = (which_of(getattr(message, field)) for field in _POSTS[type(message)])
        texts += ["#" if which is None else f"#{which}" for which in numbers]
    return sealed(",".join([name, *texts]).rstrip(",").encode())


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
    # Whatever else trails a frame is ignored, so optional fields count only as far as they read.
    with contextlib.suppress(ValueError):
        for read, text in zip(readers[required:], texts[required:], strict=False):
            values.append(read(text) if text else None)
    if kind is AdviceFrame and len(values) == required + 1:
        # A notch is no order without its reduction.
        values.pop()
    if b",#" in body:
        marks = (text for text in texts[required:] if _WHICH.fullmatch(text))
        for field, mark in zip(_POSTS[kind], marks, strict=False):
            if mark != b"#":
                index = kind._fields.index(field)
                values[index] = Repeated(values[index], int(mark[1:]))
    return kind(*values)


def wire_fields(message: Message) -> dict[str, str]:
    """Each field by its name in the specification, in the wire's units."""
    name, writers = _WRITERS[type(message)]
    fields = zip(_field_names(name), writers, message, strict=True)
    return {field: write(value) for field, write, value in fields if value is not None}


def malformation(body: bytes) -> str:
    """Which field `decode` refuses, and why. Empty if it refuses none."""
    head, *texts = body.split(b",")
    if head not in _READERS:
        return ""
    name, required = head.decode(), _READERS[head][2]
    for index, field_name in enumerate(_field_names(name)[:required]):
        if index == len(texts):
            return f"{name} {field_name} is missing"
        field = _FRAMES[name][1][index]
        try:
            field.read(texts[index])
        except ValueError:
            text = texts[index].decode("latin-1")
            return f"{name} {field_name} is '{text:.30}', and should be {field.expected}"
    return ""


def _field_names(name: str) -> list[str]:
    # A frame that is not listed goes by the names of its message.
    names = _FIELD_NAMES.get(name)
    return ["seq", *names.split()] if names else list(_FRAMES[name][0]._fields)
