"""A recorded ride as the bytes that its receiver sent, epoch by epoch."""

import math
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from advisor.base.errors import InputError
from advisor.files.rides.load import Captured
from advisor.link.clock import LONGEST_GAP
from advisor.link.epochs import ms_between
from advisor.link.framer import Framer
from advisor.link.receiver import Receiver
from advisor.link.sentences import KNOT
from advisor.model.ride import Ride
from firmware_sim.sensors import nmea_sentence

USUAL_STEP = 1.0
"""Seconds between epochs whose clock does not tell."""
_CLOCK = rb"(?:(?P<h>\d\d):?(?P<m>\d\d):?(?P<s>\d\d(?:\.\d{1,9})?))?"
_STAMPED = [
    re.compile(rb"\$\w\w(?P<kind>RMC|GGA|GNS)," + _CLOCK),
    re.compile(rb"\$\w\w(?P<kind>GLL),(?:[^,]*,){4}" + _CLOCK),
    re.compile(rb'^(?=.*"class": ?"(?P<kind>TPV)")(?:.*?"time": ?"[-\d]{10}T)?' + _CLOCK),
]


class Epoch(NamedTuple):
    step: float
    """Seconds since the one before."""
    data: bytes
    is_answered: bool
    """Whether it adds a fix, so that an advisor should answer it."""


def epochs_of(recording: Ride | Captured) -> Iterable[Epoch]:
    if isinstance(recording, Ride):
        return _of_ride(recording)
    receiver = Receiver()
    epochs = list(_of_capture(recording.data, receiver))
    if not any(epoch.is_answered for epoch in epochs):
        cause = receiver.complaint or "no sentence adds a fix"
        raise InputError(f"{recording.path}: there is nothing to play: {cause}.")
    return epochs


def _wait(step: float) -> float:
    """A clock that steps back, or far ahead, was set: that time did not pass."""
    return step if 0 <= step <= LONGEST_GAP / 1000 else USUAL_STEP


def _of_ride(ride: Ride) -> Iterator[Epoch]:
    columns = ride.latitude, ride.longitude, ride.speed, ride.height, ride.accuracy, ride.hdop
    last: float | None = None
    for time, *values in zip(ride.time.tolist(), *(c.tolist() for c in columns), strict=True):
        step = 0.0 if last is None else time - last
        yield Epoch(_wait(step), _sentences(time, *values), last is None or step > 0)
        last = time


def _sentences(
    seconds: float,
    latitude: float,
    longitude: float,
    speed: float,
    height: float,
    accuracy: float,
    hdop: float,
) -> bytes:
    """RMC makes the fix, so it goes last."""
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=round(seconds * 1000))
    time, date = f"{moment:%H%M%S.%f}"[:-3], f"{moment:%d%m%y}"
    if math.isnan(latitude):
        return nmea_sentence(f"GNRMC,{time},V,,,,,,,{date},,,N")
    place, error = f"{_angle(latitude, 2, 'NS')},{_angle(longitude, 3, 'EW')}", _field(accuracy, 3)
    bodies = (
        f"GNGST,{time},,,,,{error},{error}," if error else "",
        f"GNGGA,{time},{place},1,,{_field(hdop, 2)},{_field(height, 1)},M,,M,,",
        f"GNRMC,{time},A,{place},{_field(speed / KNOT, 3)},,{date},,,A",
    )
    return b"".join(nmea_sentence(body) for body in bodies if body)


def _field(value: float, digits: int) -> str:
    return "" if math.isnan(value) else f"{value:.{digits}f}"


def _angle(degrees: float, digits: int, sides: str) -> str:
    """To 2 mm, since a survey receiver's ride may have no speed but what its positions give."""
    whole, minutes = divmod(round(abs(degrees) * 60, 6), 60)
    return f"{whole:0{digits}.0f}{minutes:09.6f},{sides[degrees < 0]}"


def _of_capture(data: bytes, receiver: Receiver) -> Iterator[Epoch]:
    """Every byte, in its order. An epoch ends where an intact line has a new time."""
    framer = Framer()
    lines: list[bytes] = []
    kinds: set[bytes] = set()
    last: int | None = None
    step, is_answered, has_had_fix = 0.0, False, False
    for raw in data.removesuffix(b"\n").split(b"\n"):
        for _, line in framer.feed_lines(raw + b"\n"):
            kind, time = _stamp(line)
            if kind and kinds and (time != last if time is not None else kind in kinds):
                yield Epoch(step, b"".join(lines), is_answered)
                lines, kinds, is_answered = [], set(), False
                step = USUAL_STEP
                # Before its first fix a receiver's clock says anything.
                if time is not None and last is not None and has_had_fix:
                    step = _wait(ms_between(last, time) / 1000)
            if kind:
                last = time if time is not None or not kinds else last
                kinds.add(kind)
            if fix := receiver.read(line):
                is_answered, has_had_fix = True, has_had_fix or fix.place is not None
        lines.append(raw + b"\n")
    yield Epoch(step, b"".join(lines), is_answered)


def _stamp(line: bytes) -> tuple[bytes, int | None]:
    """The kind of a line that could hold a position, and its milliseconds after midnight."""
    for pattern in _STAMPED:
        if match := pattern.match(line):
            if match["h"] is None:
                return match["kind"], None
            seconds = int(match["h"]) * 3600 + int(match["m"]) * 60 + float(match["s"])
            return match["kind"], round(seconds * 1000)
    return b"", None
