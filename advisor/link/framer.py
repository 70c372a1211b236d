"""Bytes in, messages out, with no I/O."""

import functools
import operator
import re
import zlib

from advisor.link.frames import decode
from advisor.link.messages import Message
from advisor.model.language import later

_SHAPE = re.compile(rb"@([ -~]*)\*(\w*)")
LONGEST_LINE = 256
"""Bytes, from the `@` to the line feed."""


class Framer:
    def __init__(self) -> None:
        self._partial = b""
        self.rejected = 0
        """Lines with a bad checksum or a malformed field."""
        self.complaint = ""
        """What was wrong with the last such line, if it had the shape of a frame."""

    def feed(self, data: bytes) -> list[Message]:
        """Takes any bytes in any pieces, and never raises."""
        return [message for message, _ in self.feed_lines(data) if message]

    def feed_lines(self, data: bytes) -> list[tuple[Message | None, bytes]]:
        """Every intact line, with its message. An NMEA sentence or an unknown frame has none."""
        *lines, partial = (self._partial + data).split(b"\n")
        self._partial = partial[-LONGEST_LINE:]
        intact = []
        for line in lines:
            try:
                if tail := line[1 - LONGEST_LINE :].rstrip(b"\r"):
                    intact.append(_read(tail))
            except ValueError:
                self.rejected += 1
                self.complaint = _complaint(tail)
        return intact


def _read(line: bytes) -> tuple[Message | None, bytes]:
    # Noise, or a frame cut short, may stand before the line's own start.
    head, _, checksum = line.rpartition(b"*")
    is_nmea = len(checksum) == 2
    _, start, body = head.rpartition(b"$" if is_nmea else b"@")
    if is_nmea:
        expected = b"%02X" % functools.reduce(operator.xor, body, 0)
    else:
        expected = b"%08X" % zlib.crc32(body)
    if not (start and body) or checksum.upper() != expected:
        raise ValueError(line)
    return None if is_nmea else decode(body), b"%s%s*%s\r\n" % (start, body, checksum)


def _complaint(line: bytes) -> str:
    if (match := _SHAPE.fullmatch(line)) is None:
        return ""
    if match[2].upper() != b"%08X" % zlib.crc32(match[1]):
        return later("bad checksums: take the CRC-32 of what is between @ and *")
    return later("frames with a missing or malformed field")
