"""The bytes of each message. docs/protocol.md is the specification."""

import re
from typing import Any

from advisor.base.units import KMH, KN, KWH
from advisor.link.kernels.fields import Field, Layout, Number, Several, Whole, Word, sealed
from advisor.link.messages import (
    SEQ_WRAP,
    TIME_WRAP,
    Accuracy,
    AdviceFrame,
    Beacon,
    BrakeTrip,
    Command,
    DeskHandle,
    DistanceRun,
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
    Restart,
    RestartCause,
    SignalState,
    Truth,
)
from advisor.model.rail import RAILS, rail_named
from advisor.model.regime import Regime
from advisor.words.posts import Repeated, which_of

__all__ = ["LAYOUTS", "as_sent", "decode", "encode", "malformation", "sealed", "wire_fields"]

_SEQ, _METRES, _SPEED = Whole(0, SEQ_WRAP - 1), Number(2), Number(2, KMH)
_REGIME = Word(Regime)
_RAIL = Field(lambda text: rail_named(text.decode("ascii")), f"one of {', '.join(RAILS)}")
_DURATION = Number(1, low=0, high=86_400)
_BIT = Whole(0, 1)
_FLAG = Field(lambda text: bool(_BIT.read(text)), "0 or 1", lambda value: f"{value:d}")
_TENTHS, _TENTH_KMH, _FORCE = Number(1), Number(1, KMH), Number(0, KN)
_FACTOR = Number(1, 0.01, low=20, high=500)
_NOTCH, _PSI = Whole(-8, 8), Whole(0, 150)
_FORCES = Several(_FORCE, "numbers between semicolons")
_CYLINDERS = Several(Number(0, low=0, high=150), "pressures between semicolons")

_FRAMES: dict[str, tuple[type[Message], tuple[Field, ...]]] = {
    "ODO": (Odometry, (_SEQ, Whole(0, TIME_WRAP - 1), _METRES, _SPEED)),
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
            Number(2, low=-1, high=1),
            _TENTHS,
            _TENTHS,
        ),
    ),
    "CMD": (Command, (_SEQ, Number(3, low=-1, high=1))),
    "EMG": (Emergency, (_SEQ, _FLAG)),
    "TRU": (Truth, (_SEQ, Number(3), Number(3, KMH), Number(5, KWH))),
    "TSR": (NewRestriction, (_SEQ, _METRES, _METRES, Number(1, KMH, low=1, high=600))),
    "DUE": (NewTime, (_SEQ, _METRES, _TENTHS, _TENTHS)),
    "RAL": (NewRail, (_SEQ, _RAIL)),
    "LOD": (NewLoading, (_SEQ, _FACTOR, _FACTOR, Number(1, KMH, low=-150, high=150))),
    "HLD": (HoldDeparture, (_SEQ, _DURATION)),
    "FRZ": (Freeze, (_SEQ, _DURATION)),
    "BCN": (Beacon, (_SEQ, _METRES)),
    "ACC": (Accuracy, (_SEQ, Number(2, low=0, high=10_000), Number(2, 0.01, low=0, high=50))),
    "HDL": (DeskHandle, (_SEQ, Number(3, low=-1, high=1))),
    "PUT": (PutBack, (_SEQ, _METRES)),
    "SIG": (SignalState, (_SEQ, _METRES, _FLAG, _TENTHS)),
    "LEV": (LeverFrame, (_SEQ, _NOTCH, _PSI, Number(2, low=0, high=1))),
    "LNG": (
        LongTrain,
        (_SEQ, _PSI, _TENTHS, Number(2), _FORCE, Whole(0, 10_000), _FORCES, _CYLINDERS),
    ),
    "RST": (Restart, (_SEQ, Word(RestartCause))),
    "TRP": (BrakeTrip, (_SEQ,)),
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
    "LNG": "reduction_psi tail_psi fuel_l peak_kn parted forces_kn cylinders_psi",
}
"""After `seq`, as the specification names them."""


def _whole_order(advice: AdviceFrame) -> AdviceFrame:
    """A notch is no order without its reduction."""
    is_half = advice.notch is not None and advice.reduction_psi is None
    return advice._replace(notch=None) if is_half else advice


_BY_KIND = {
    kind: Layout(name.encode(), kind, fields, _whole_order if kind is AdviceFrame else None)
    for name, (kind, fields) in _FRAMES.items()
}
LAYOUTS = {layout.name: layout for layout in _BY_KIND.values()}
_POSTS = {kind: [i for i, f in enumerate(kind._fields) if f.endswith("post")] for kind in _BY_KIND}
_MARK = re.compile(rb"#([0-9]{0,4}|run)")


def encode(message: Message) -> bytes:
    kind = type(message)
    line = _BY_KIND[kind].write(message)
    posts = _POSTS[kind]
    for index in posts:
        if type(message[index]) in (Repeated, DistanceRun):
            return sealed(_with_marks(_body_of(line), message))
    return line


def _body_of(line: bytes) -> bytes:
    return line[1:].partition(b"*")[0]


def _with_marks(body: bytes, message: Any) -> bytes:
    """How each post is meant. It comes after all the fields, where a device that does not know of
    it ignores it."""
    marks = [_mark_of(message[index]) for index in _POSTS[type(message)]]
    return body + b"," * (len(message) - body.count(b",")) + b"".join(marks)


def _mark_of(post: float) -> bytes:
    if isinstance(post, DistanceRun):
        return b",#run"
    return b",#" if (which := which_of(post)) is None else b",#%d" % which


def as_sent(message: Message) -> Message:
    """What the other end reads, with the wire's rounding."""
    return decode(_body_of(encode(message))) or message


def decode(body: bytes) -> Message | None:
    """None for a frame of an unknown type. Raises ValueError for a malformed one."""
    layout = LAYOUTS.get(body.partition(b",")[0])
    if layout is None:
        return None
    message = layout.read(body)
    return _read_marks(body, layout, message) if b",#" in body else message


def _read_marks(body: bytes, layout: Layout, message: Message) -> Message:
    values: list[Any] = list(message)
    marks = filter(_MARK.fullmatch, body.split(b",")[1 + layout.required :])
    for index, mark in zip(_POSTS[layout.kind], marks, strict=False):
        if mark == b"#run":
            values[index] = DistanceRun(values[index])
        elif mark != b"#":
            values[index] = Repeated(values[index], int(mark[1:]))
    return layout.kind(*values)


def wire_fields(message: Message) -> dict[str, str]:
    """Each field by its name in the specification, in the wire's units."""
    layout = _BY_KIND[type(message)]
    rows = zip(_field_names(layout.name.decode()), layout.fields, message, strict=True)
    return {name: field.write(value) for name, field, value in rows if value is not None}


def malformation(body: bytes) -> str:
    """Which field `decode` refuses, and why. Empty if it refuses none."""
    head, *texts = body.split(b",")
    if (layout := LAYOUTS.get(head)) is None:
        return ""
    name = head.decode()
    for index, field_name in enumerate(_field_names(name)[: layout.required]):
        if index == len(texts):
            return f"{name} {field_name} is missing"
        field = layout.fields[index]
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
