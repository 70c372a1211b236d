"""Bytes in, messages out, with no I/O."""

import re
from collections.abc import Callable

from advisor.link import sentences
from advisor.link.frames import LAYOUTS, decode
from advisor.link.gpsd import LONGEST_REPORT, parse_report
from advisor.link.kernels import fields
from advisor.link.kernels.fields import plain_frame
from advisor.link.messages import Message
from advisor.words.language import later

_SHAPE = re.compile(rb"@([ -~]*)\*(\w*)")
LONGEST_LINE = 256
"""Bytes, from the `@` to the line feed."""
REPORT_START = b'{"'


class Framer:
    """`on_rejected` is given each line that is dropped; of a long one, at least its end."""

    def __init__(self, on_rejected: Callable[[bytes], None] | None = None) -> None:
        self._partial, self._on_rejected = b"", on_rejected
        self.rejected = 0
        """Lines with a bad checksum or a malformed field."""
        self.complaint = ""
        """What was wrong with the last such line, if it had the shape of a frame."""

    def feed(self, data: bytes) -> list[Message]:
        """Takes any bytes in any pieces, and never raises."""
        return [message for message, _ in self.feed_lines(data) if message is not None]

    def feed_lines(self, data: bytes) -> list[tuple[Message | None, bytes]]:
        """Every intact line, with its message. An NMEA sentence, a report from gpsd or an unknown
        frame has none."""
        lines = (self._partial + data).split(b"\n")
        partial = lines.pop()
        is_kept = len(partial) <= LONGEST_LINE or _may_be_report(partial)
        self._partial = partial if is_kept else partial[-LONGEST_LINE:]
        intact: list[tuple[Message | None, bytes]] = []
        for line in lines:
            message = plain_frame(line, LAYOUTS) if len(line) < LONGEST_LINE else None
            if message is not None:
                intact.append((message, line + b"\n"))
                continue
            if _may_be_report(line) and parse_report(line):
                intact.append((None, line + b"\n"))
                continue
            try:
                if tail := line[1 - LONGEST_LINE :].rstrip(b"\r"):
                    intact.append(_read(tail))
            except ValueError:
                self.rejected += 1
                self.complaint = _complaint(tail)
                if self._on_rejected:
                    self._on_rejected(line)
        return intact


def _may_be_report(line: bytes) -> bool:
    return line.startswith(REPORT_START) and len(line) < LONGEST_REPORT


def _read(line: bytes) -> tuple[Message | None, bytes]:
    # Noise, or a frame cut short, may stand before the line's own start.
    head, _, checksum = line.rpartition(b"*")
    is_nmea = len(checksum) == 2
    _, start, body = head.rpartition(b"$" if is_nmea else b"@")
    expected = sentences.checksum(body) if is_nmea else fields.checksum(body)
    if not (start and body) or checksum.upper() != expected:
        raise ValueError(line)
    return None if is_nmea else decode(body), b"".join((start, body, b"*", checksum, b"\r\n"))


def _complaint(line: bytes) -> str:
    if (match := _SHAPE.fullmatch(line)) is None:
        return ""
    if match[2].upper() != fields.checksum(match[1]):
        return later("bad checksums: take the CRC-32 of what is between @ and *")
    return later("frames with a missing or malformed field")
