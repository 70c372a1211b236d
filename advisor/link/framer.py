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
        return [message for message, _ in self.feed_lines(data)]

    def feed_lines(self, data: bytes) -> list[tuple[Message, bytes]]:
        """As `feed`, with each message's own line."""
        *lines, partial = (self._partial + data).split(b"\n")
        self._partial = partial[-LONGEST_LINE:]
        messages = []
        for line in lines:
            try:
                # Noise, or a frame cut short, may stand before the frame's own `@`.
                frame = line[1 - LONGEST_LINE :].rstrip(b"\r")
                frame = frame[max(frame.rfind(b"@"), 0) :]
                if frame and (message := _read(frame)):
                    messages.append((message, frame + b"\r\n"))
            except ValueError:
                self.rejected += 1
        return messages


def _read(frame: bytes) -> Message | None:
    body, _, checksum = frame[1:].rpartition(b"*")
    if frame[:1] != b"@" or checksum.upper() != b"%08X" % zlib.crc32(body):
        raise ValueError(frame)
    return decode(body)
