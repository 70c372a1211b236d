"""The run record: a line of JSON that holds the scenario, then every frame as it passed.

Frames are written as they come, and each has its own checksum, so a record that was cut short, by
a kill or a full disk, is whole up to its last complete frame.
"""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from advisor.base.errors import InputError
from advisor.model.scenario import Scenario
from advisor.run.session import UNSTATED, Installation
from advisor.storage.inputs import note_input
from advisor.training.mode import Mode
from advisor.training.scenario_json import from_json, to_json

KIND = "rail-advisor run"
FORMAT = 1
LARGEST = 1_000_000_000
"""Bytes: over a week at 10 frames a second."""
BLOCK = 16_384
"""Bytes: about ten seconds of a run."""


@dataclass(frozen=True)
class Header:
    """What a run was, and all that is needed to advise it again."""

    scenario: Scenario
    trainee: str
    mode: Mode
    started: datetime
    start_time: float
    """Of the first sample, in seconds since the start of the timetable."""
    brake_share: float | None = None
    installation: Installation = UNSTATED


class Recorder:
    """Never overwrites a file. When a write fails it stops, and `trouble` says why.

    With `in_blocks` it gathers frames first, for a run that is much faster than real time.
    """

    def __init__(self, path: Path, header: Header, *, in_blocks: bool = False) -> None:
        self.path, self.trouble = path, ""
        self._gathered, self._block = bytearray(), 0
        self._file = path.open("xb", buffering=0)
        head = {
            "kind": KIND,
            "format": FORMAT,
            "trainee": header.trainee,
            "mode": header.mode,
            "started": header.started.isoformat(timespec="seconds"),
            "start_time": header.start_time,
            "brake_share": header.brake_share,
            "drift": header.installation.drift,
            "utc_offset": header.installation.utc_offset,
            "scenario": to_json(header.scenario),
        }
        self.write(json.dumps(head, allow_nan=False).encode() + b"\n")
        self._block = BLOCK if in_blocks else 0

    def write(self, data: bytes) -> None:
        self._gathered += data
        if len(self._gathered) >= self._block:
            self._flush()

    def _flush(self) -> None:
        data, self._gathered = self._gathered, bytearray()
        try:
            while data and not self.trouble:
                data = data[self._file.write(data) :]
        except OSError as error:
            self.trouble = error.strerror or str(error)

    def close(self) -> None:
        self._flush()
        self._file.close()


def read_record(path: Path) -> tuple[Header, bytes]:
    """The header, and the frames."""
    try:
        if path.stat().st_size > LARGEST:
            raise InputError(f"{path}: the file is over {LARGEST // 10**6} MB, so it is no record.")
        first, _, frames = path.read_bytes().partition(b"\n")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give a run record.") from None
    note_input(path)
    if KIND.encode() not in first[:100]:
        raise InputError(f"{path}: this is not a run record. `advisor history` lists them.")
    try:
        head = json.loads(first, parse_constant=_refuse)
        if (version := head["format"]) <= FORMAT:
            started, mode = datetime.fromisoformat(head["started"]), Mode(head["mode"])
            scenario, share = from_json(head["scenario"]), head["brake_share"]
            # A record with no word of drift was advised as if an odometer with no beacons had none.
            drift = head.get("drift", None if b"@BCN" in frames else 0.0)
            installation = Installation(drift, head.get("utc_offset"))
            return Header(
                scenario, head["trainee"], mode, started, head["start_time"], share, installation
            ), frames
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path}: the record's first line is damaged ({error}).") from None
    raise InputError(
        f"{path}: the record is in format {version}, and this version reads up to {FORMAT}. "
        "Upgrade rail-advisor."
    )


def _refuse(constant: str) -> float:
    raise ValueError(f"{constant} is no number")
