"""A capture of NMEA or of gpsd as a ride. It is read by the live feeds' own readers, so that a
recording means what it meant on the wire."""

import contextlib
import math
from datetime import datetime
from pathlib import Path

import numpy as np

from advisor.base.errors import InputError, warn
from advisor.files.core.source import Source, Syntax
from advisor.files.core.times import DAY
from advisor.files.core.unread import note_unread, some_of
from advisor.files.rides.points import ride_of, seconds_of
from advisor.link.framer import Framer
from advisor.link.gpsd import HOUSEKEEPING, USED_CLASSES, parse_report
from advisor.link.receiver import Receiver
from advisor.link.sentences import USED_SENTENCES, sentence_type
from advisor.model.ride import Ride


def read_captured(path: Path, data: bytes) -> Ride:
    framer, receiver, extras = Framer(), Receiver(), _Extras()
    rows, malformed, kinds = [], 0, set()
    for _, line in framer.feed_lines(data + b"\n"):
        fix = receiver.read(line)
        malformed += bool(receiver.cause)
        extras.note(line)
        kinds.add(_kind_of(line))
        if fix and fix.utc is not None:
            place = fix.place or (None, None)
            rows.append((fix.utc, *place, fix.speed, None, fix.accuracy, fix.hdop))
            extras.begin_point(fix.utc)
    if not rows:
        cause = receiver.complaint or "the receiver never had a fix"
        raise InputError(f"{path}: it holds no position: {cause}.")
    if damaged := framer.rejected + malformed:
        warn(f"{path}: damaged lines are left out: {damaged}. `advisor monitor` shows them.")
    if others := sorted(kinds - {*USED_SENTENCES, *USED_CLASSES, *HOUSEKEEPING}):
        source = Source(path, "", Syntax.TABLE)
        note_unread(source, f"the lines of type {some_of(others)}", may_restrict=False)
    columns = np.array(rows, dtype=float).T
    columns[0], columns[4] = np.unwrap(columns[0], period=DAY), extras.heights
    if extras.dated:
        index, seconds = extras.dated
        columns[0] += round((seconds - columns[0][index]) / DAY) * DAY
    return ride_of(path.stem, columns)


def _kind_of(line: bytes) -> str:
    if line.startswith(b"$"):
        return sentence_type(line)
    report = parse_report(line)
    return f"{report['class']:.20}" if report else line.partition(b",")[0][:8].decode("latin-1")


class _Extras:
    """The heights and the date, which a live fix has no use for."""

    def __init__(self) -> None:
        self.heights: list[float] = []
        self.dated: tuple[int, float] | None = None
        """A point, and its time since 1970."""
        self._utc = self._height_utc = self._height = math.nan
        self._seconds: float | None = None

    def note(self, line: bytes) -> None:
        self._seconds = None
        with contextlib.suppress(ValueError, TypeError, LookupError, OverflowError):
            if report := parse_report(line):
                if report["class"] == "TPV":
                    self._seconds = seconds_of(datetime.fromisoformat(report["time"]))
                    self._note_height(self._seconds % DAY, report.get("altMSL") or report["alt"])
            else:
                self._note_sentence(sentence_type(line), line.decode("ascii").split(","))

    def begin_point(self, utc: float) -> None:
        """For a fix from the line that was last noted."""
        if self.dated is None and self._seconds is not None:
            self.dated = len(self.heights), self._seconds
        self._utc = utc
        self.heights.append(self._height if _is_same(utc, self._height_utc) else math.nan)

    def _note_sentence(self, kind: str, fields: list[str]) -> None:
        if kind == "RMC" and self.dated is None:
            stamp = datetime.strptime(fields[9] + fields[1][:6], "%d%m%y%H%M%S")
            self._seconds = seconds_of(stamp)
        elif kind in ("GGA", "GNS"):
            time = fields[1]
            self._note_height(
                int(time[:2]) * 3600 + int(time[2:4]) * 60 + float(time[4:]), fields[9]
            )

    def _note_height(self, utc: float, height: str | float) -> None:
        """It may come before or after its epoch's fix."""
        if math.isfinite(metres := float(height)):
            self._height_utc, self._height = utc, metres
            if _is_same(utc, self._utc):
                self.heights[-1] = metres


def _is_same(utc: float, other: float) -> bool:
    return abs(utc - other) < 0.002
