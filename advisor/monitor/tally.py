"""Counts and decodes what comes on the wire, with no I/O and no clock."""

from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from advisor.link.clock import LONGEST_GAP, REORDERING
from advisor.link.diagnosis import Diagnosis, diagnose
from advisor.link.fix import Fix
from advisor.link.framer import Framer
from advisor.link.frames import wire_fields
from advisor.link.gpsd import LONGEST_REPORT, USED_CLASSES, parse_report
from advisor.link.messages import TIME_WRAP, Message, Odometry
from advisor.link.receiver import Receiver
from advisor.link.sentences import USED_SENTENCES, sentence_type

MOST_TYPES, MOST_REJECTIONS = 60, 100
LONGEST_SHOWN = 300
"""Bytes of a line."""
NO_LINE_END = 2 * LONGEST_REPORT
BYTES = ""
"""The key under which bytes are counted, beside the types."""


class Rejection(NamedTuple):
    line: int
    """Its number on the wire, from 1."""
    kind: str
    cause: str
    text: str


@dataclass
class Seen:
    """One type of frame, sentence or report."""

    is_used: bool
    count: int = 0
    last: str = ""


def printable(text: bytes | str) -> str:
    """With all but printable ASCII as escapes, so that the wire cannot command a terminal."""
    data = text.encode(errors="backslashreplace") if isinstance(text, str) else text
    shown = "".join(chr(b) if 32 <= b < 127 else f"\\x{b:02x}" for b in data[:LONGEST_SHOWN])
    return shown + "..." * (len(data) > LONGEST_SHOWN)


class Tally:
    def __init__(self, on_rejection: Callable[[Rejection], None] | None = None) -> None:
        self.bytes = self.fixes = 0
        self.types: dict[str, Seen] = {}
        self.rejected: Counter[str] = Counter()
        """By kind."""
        self.rejections: deque[Rejection] = deque(maxlen=MOST_REJECTIONS)
        """The latest."""
        self.fix: Fix | None = None
        self.device_seconds = 0.0
        """That have passed by the device's own clock."""
        self._on_rejection, self._receiver = on_rejection, Receiver()
        self._framer = Framer(lambda line: self._reject(line, diagnose(line)))
        self._t_ms: int | None = None
        self._has_odometry = False
        self._lines = self._since_line_end = 0

    @property
    def complaint(self) -> str:
        """What is wrong with the feed as a whole."""
        if (
            self._since_line_end > (NO_LINE_END if self._lines else LONGEST_SHOWN)
            and not self.types
        ):
            return "no line ends: check the baud rate, and that lines end in LF"
        return "" if self._has_odometry else self._receiver.complaint

    def counts(self) -> dict[str, int]:
        return {BYTES: self.bytes} | {name: seen.count for name, seen in self.types.items()}

    def feed(self, data: bytes) -> None:
        self.bytes += len(data)
        # A line at a time, so that each rejection has its number.
        *lines, partial = data.split(b"\n")
        for line in lines:
            self._lines += 1
            for message, intact in self._framer.feed_lines(line + b"\n"):
                self._take(message, intact)
        self._framer.feed(partial)
        self._since_line_end = len(partial) + (0 if lines else self._since_line_end)

    def _take(self, message: Message | None, line: bytes) -> None:
        if not line.startswith(b"@"):
            self._take_from_receiver(line)
            return
        name = line[1:].rpartition(b"*")[0].partition(b",")[0][:12]
        if message is None:
            self._reject(
                line, Diagnosis("type", f"unknown frame type '{printable(name)}': ignored")
            )
            return
        values = " ".join(f"{field}={text}" for field, text in wire_fields(message).items())
        self._count(name.decode(), values, is_used=True)
        if isinstance(message, Odometry):
            if not self._has_odometry:
                self._t_ms, self._has_odometry = None, True
            self._tick(message.t_ms)

    def _take_from_receiver(self, line: bytes) -> None:
        fix = self._receiver.read(line)
        if report := parse_report(line):
            name = report.pop("class")
            is_used = name in USED_CLASSES
            values = " ".join(f"{k}={v}" for k, v in report.items() if not isinstance(v, list))
        else:
            name = sentence_type(line)
            is_used = name in USED_SENTENCES
            values = line.rpartition(b"*")[0].decode("latin-1")
        if cause := self._receiver.cause:
            self._reject(line, Diagnosis("field", f"{name} {cause}"))
            return
        self._count(printable(name[:12]) or "?", printable(values), is_used=is_used)
        if fix:
            self.fix, self.fixes = fix, self.fixes + (fix.place is not None)
            if fix.t_ms is not None and not self._has_odometry:
                self._tick(fix.t_ms)

    def _tick(self, t_ms: int) -> None:
        """A gap counts as time; a repeated frame, a reboot or a clock that is set does not."""
        step = 0 if self._t_ms is None else (t_ms - self._t_ms) % TIME_WRAP
        if step < TIME_WRAP - REORDERING:
            self._t_ms = t_ms
            self.device_seconds += step / 1000 if step <= LONGEST_GAP else 0

    def _count(self, name: str, values: str, *, is_used: bool) -> None:
        if name not in self.types and len(self.types) >= MOST_TYPES:
            name, is_used = "others", False
        seen = self.types.setdefault(name, Seen(is_used))
        seen.count, seen.last = seen.count + 1, values

    def _reject(self, line: bytes, fault: Diagnosis) -> None:
        text = printable(line.rstrip(b"\r\n"))
        self.rejected[fault.kind] += 1
        self.rejections.append(Rejection(self._lines, fault.kind, printable(fault.cause), text))
        if self._on_rejection:
            self._on_rejection(self.rejections[-1])
