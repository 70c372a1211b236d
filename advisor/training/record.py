"""The run record: a header, then every frame as it passed, then the debrief.

Frames are written as they come, and each has its own checksum, so a record that was cut short, by
a kill or a full disk, is whole up to its last complete frame.
"""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from advisor.base.errors import InputError
from advisor.link.framer import Framer
from advisor.link.frames import sealed
from advisor.run.session import Installation
from advisor.storage.inputs import note_input
from advisor.training.debrief import Debrief
from advisor.training.header import Edition, Header, header_line, read_header

LARGEST = 1_000_000_000
"""Bytes: over a week at 10 frames a second."""
BLOCK = 16_384
"""Bytes: about ten seconds of a run."""


class Record(NamedTuple):
    header: Header
    frames: bytes
    debrief: Debrief | None
    """None in format 1, and for a run that was cut short."""


class Recorder:
    """Never overwrites a file. When a write fails it stops, and `trouble` says why.

    With `in_blocks` it gathers frames first, for a run that is much faster than real time.
    """

    def __init__(self, path: Path, header: Header, *, in_blocks: bool = False) -> None:
        self.path, self.trouble = path, ""
        self._gathered, self._lines = bytearray(header_line(header)), 0
        self._block = BLOCK if in_blocks else 0
        self._file = path.open("xb", buffering=0)
        self._flush()

    def write(self, data: bytes) -> None:
        self._gathered += data
        if len(self._gathered) >= self._block:
            self._flush()

    def finish(self, debrief: Debrief) -> None:
        # Imported late, so that a run with no record does not wait for msgspec.
        from advisor.training.debrief_json import closing_line

        self._flush()
        self._gathered += closing_line(debrief, self._lines - 1)
        self.close()

    def close(self) -> None:
        self._flush()
        self._file.close()

    def _flush(self) -> None:
        data, self._gathered = self._gathered, bytearray()
        self._lines += data.count(b"\n")
        try:
            while data and not self.trouble:
                data = data[self._file.write(data) :]
        except OSError as error:
            self.trouble = error.strerror or str(error)


def read_record(path: Path) -> Record:
    try:
        if path.stat().st_size > LARGEST:
            raise InputError(f"the file is over {LARGEST // 10**6} MB, so it is no record.")
        record = _parsed(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give a run record.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    note_input(path)
    return record


def _parsed(content: bytes) -> Record:
    from advisor.training.debrief_json import DEBRIEF_START, read_closing

    first, _, rest = content.partition(b"\n")
    header = read_header(first)
    *lines, last = rest.split(b"\n")
    # Whatever follows the last line feed was cut short, unless it is a whole debrief.
    if last.startswith(DEBRIEF_START) and last.endswith(b"}") and b'"crc32"' in last:
        lines.append(last)
    closing = lines.pop() if lines and lines[-1].startswith(DEBRIEF_START) else None
    _check_frames(lines)
    frames = b"\n".join([*lines, b""])
    if header.edition == Edition.FIRST_RELEASE and b"@BCN" not in frames:
        # The first release assumed no drift for an odometer that reported no beacons.
        header = replace(header, installation=Installation(drift=0.0))
    return Record(header, frames, read_closing(closing, header, len(lines)) if closing else None)


def _check_frames(lines: list[bytes]) -> None:
    """Only intact lines are recorded, so any other was damaged afterwards."""
    framer = Framer()
    for number, line in enumerate(lines, 2):
        text = line.rstrip(b"\r")
        if sealed(text[1:].rpartition(b"*")[0]).rstrip() == text:
            continue
        if [read.rstrip(b"\r\n") for _message, read in framer.feed_lines(line + b"\n")] != [text]:
            raise InputError(f"line {number} of the record is damaged: it is no intact frame.")
