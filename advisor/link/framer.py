"""Bytes in, messages out, with no I/O."""

import zlib

from advisor.link.frames import Message, decode

LONGEST_LINE = 256
"""Bytes, from the `@` to the line feed."""


class Framer:
    def __init__(self) -> None:
        self._partial = b""
        self.rejected = 0
        """Lines with a bad checksum or a malformed field."""

    def feed(self, data: bytes) -> list[Message]:
        """Takes any bytes in any pieces, and never raises."""
        *lines, partial = (self._partial + data).split(b"\n")
        self._partial = partial[-LONGEST_LINE:]
        messages = []
        for line in lines:
            try:
                if message := _read(line[1 - LONGEST_LINE :].rstrip(b"\r")):
                    messages.append(message)
            except ValueError:
                self.rejected += 1
        return messages


def _read(line: bytes) -> Message | None:
    if not line:
        return None
    # Noise, or a frame cut short, may stand before the frame's own `@`.
    _, start, frame = line.rpartition(b"@")
    body, _, checksum = frame.rpartition(b"*")
    if not start or checksum.upper() != b"%08X" % zlib.crc32(body):
        raise ValueError(line)
    return decode(body)
