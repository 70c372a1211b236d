"""The last line of a record: the debrief as it was when the run closed.

The fields of `Debrief` and of what it holds are the format. A new one needs a default, for the
records that lack it, and in a named tuple it goes last.
"""

import dataclasses
import math
import zlib
from typing import Any

import msgspec
import numpy as np

from advisor.base.errors import InputError
from advisor.training.debrief import Debrief
from advisor.training.header import Header

DEBRIEF_START = b'{"debrief"'

_Stored: Any = msgspec.defstruct(
    "_Stored",
    [
        (f.name, f.type) if f.default is dataclasses.MISSING else (f.name, f.type, f.default)
        for f in dataclasses.fields(Debrief)
        if f.name != "header"
    ],
)


class _Closing(msgspec.Struct):
    debrief: msgspec.Raw
    frames: int
    """How many lines of them come before, so that a lost one is noticed."""
    crc32: int
    """Of the debrief's text."""


def closing_line(debrief: Debrief, frames: int) -> bytes:
    fields = {name: getattr(debrief, name) for name in _Stored.__struct_fields__}
    text = msgspec.json.encode(_finite(msgspec.to_builtins(fields, enc_hook=_plain)))
    return msgspec.json.encode(_Closing(msgspec.Raw(text), frames, zlib.crc32(text))) + b"\n"


def read_closing(line: bytes, header: Header, frames: int) -> Debrief:
    try:
        closing = msgspec.json.decode(line, type=_Closing)
        stored = msgspec.json.decode(closing.debrief, type=_Stored, strict=False, dec_hook=_array)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"the record's debrief is damaged: {error}.") from None
    if zlib.crc32(closing.debrief) != closing.crc32:
        raise InputError("the record's debrief is damaged: it does not match its crc32.")
    if frames != closing.frames:
        raise InputError(f"the record is damaged: it has {frames} of its {closing.frames} frames.")
    return Debrief(header, **msgspec.structs.asdict(stored))


def _plain(value: Any) -> object:
    """numpy's arrays and scalars."""
    return value.tolist()


def _array(_kind: type, values: object) -> object:
    return np.array(values, dtype=float)


def _finite(data: Any) -> object:
    """JSON has no infinity and no NaN, so they are written as text."""
    if isinstance(data, float):
        return data if math.isfinite(data) else str(data)
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if not isinstance(data, list | tuple):
        return data
    # The curves of a chart have thousands of points.
    is_plain = set(map(type, data)) == {float} and math.isfinite(sum(data))
    return data if is_plain else [*map(_finite, data)]
