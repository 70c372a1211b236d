"""The wire's messages, in SI units, and their bytes. docs/protocol.md is the specification."""

import math
import zlib
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from advisor.model.rail import Rail, rail_named
from advisor.model.regime import Regime
from advisor.model.units import KMH, KWH

SEQ_WRAP = 1 << 16
TIME_WRAP = 1 << 32


class Odometry(NamedTuple):
    seq: int
    t_ms: int
    post: float
    speed: float


class AdviceFrame(NamedTuple):
    seq: int
    regime: Regime
    target_speed: float
    next_regime: Regime
    next_distance: float
    permitted: float


class Command(NamedTuple):
    seq: int
    handle: float


class Emergency(NamedTuple):
    seq: int
    applied: bool


class Truth(NamedTuple):
    """A simulated train's real state, sent just before the odometry with the same `seq`."""

    seq: int
    post: float
    speed: float
    energy: float


class NewRestriction(NamedTuple):
    seq: int
    from_post: float
    to_post: float
    limit: float


class NewTime(NamedTuple):
    """The window for the call at a post, in seconds since the start of the timetable."""

    seq: int
    post: float
    earliest: float
    latest: float


class NewRail(NamedTuple):
    seq: int
    rail: Rail


class HoldDeparture(NamedTuple):
    seq: int
    seconds: float


class Freeze(NamedTuple):
    """A simulated train's odometer is to repeat its last reading for this long."""

    seq: int
    seconds: float


class PutBack(NamedTuple):
    """A simulated train is to stand at this post, for a leg to be driven again."""

    seq: int
    post: float


class Beacon(NamedTuple):
    """The device last took its position from the beacon at this post."""

    seq: int
    post: float


class DeskHandle(NamedTuple):
    seq: int
    handle: float


Message: TypeAlias = (
    Odometry
    | AdviceFrame
    | Command
    | Emergency
    | Truth
    | NewRestriction
    | NewTime
    | NewRail
    | HoldDeparture
    | Freeze
    | PutBack
    | Beacon
    | DeskHandle
)


class _Field(NamedTuple):
    read: Callable[[bytes], object]
    """Raises ValueError for text that is no such value."""
    template: str
    unit: float | None = None


def _number(digits: int, unit: float = 1.0, low: float = -1e12, high: float = 1e12) -> _Field:
    def read(text: bytes) -> float:
        # Python alone would take `1_000`.
        value = math.nan if b"_" in text else float(text)
        if not low <= value <= high:
            raise ValueError(text)
        return value * unit

    return _Field(read, f"%.{digits}f", unit)


def _counter(wrap: int) -> _Field:
    def read(text: bytes) -> int:
        if not text.strip().isdigit() or int(text) >= wrap:
            raise ValueError(text)
        return int(text)

    return _Field(read, "%d")


_SEQ, _METRES, _SPEED = _counter(SEQ_WRAP), _number(2), _number(2, KMH)
_REGIME = _Field(lambda text: Regime(text.decode("ascii")), "%s")
_DURATION = _number(1, low=0, high=86_400)
_FLAG = _Field(lambda text: bool(_counter(2).read(text)), "%d")

_FRAMES: dict[str, tuple[type[Message], tuple[_Field, ...]]] = {
    "ODO": (Odometry, (_SEQ, _counter(TIME_WRAP), _METRES, _SPEED)),
    "ADV": (AdviceFrame, (_SEQ, _REGIME, _number(1, KMH), _REGIME, _number(1), _number(1, KMH))),
    "CMD": (Command, (_SEQ, _number(3, low=-1, high=1))),
    "EMG": (Emergency, (_SEQ, _FLAG)),
    "TRU": (Truth, (_SEQ, _number(3), _number(3, KMH), _number(5, KWH))),
    "TSR": (NewRestriction, (_SEQ, _METRES, _METRES, _number(1, KMH, low=1, high=600))),
    "DUE": (NewTime, (_SEQ, _METRES, _number(1), _number(1))),
    "RAL": (NewRail, (_SEQ, _Field(lambda text: rail_named(text.decode("ascii")), "%s"))),
    "HLD": (HoldDeparture, (_SEQ, _DURATION)),
    "FRZ": (Freeze, (_SEQ, _DURATION)),
    "BCN": (Beacon, (_SEQ, _METRES)),
    "HDL": (DeskHandle, (_SEQ, _number(3, low=-1, high=1))),
    "PUT": (PutBack, (_SEQ, _METRES)),
}
_READERS = {
    name.encode(): (kind._make, [field.read for field in fields])
    for name, (kind, fields) in _FRAMES.items()
}
_WRITERS = {
    kind: (",".join([name, *(field.template for field in fields)]), [f.unit for f in fields])
    for name, (kind, fields) in _FRAMES.items()
}


def encode(message: Message) -> bytes:
    template, units = _WRITERS[type(message)]
    pairs = zip(message, units, strict=True)
    return sealed((template % tuple([v / unit if unit else v for v, unit in pairs])).encode())  # type: ignore[operator]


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
    make, readers = _READERS[name]
    if len(texts) < len(readers):
        raise ValueError(body)
    return make([read(text) for read, text in zip(readers, texts, strict=False)])
