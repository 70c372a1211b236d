"""The first line of a record: what the run was, and all that is needed to advise it again."""

import json
from dataclasses import dataclass, replace
from datetime import datetime
from enum import IntEnum

from advisor.base.errors import InputError
from advisor.model.scenario import Scenario
from advisor.run.session import UNSTATED, Installation
from advisor.training.mode import Mode
from advisor.training.scenario_json import SCENARIO
from advisor.training.shapes import (
    TEXT,
    MisfitError,
    keyed,
    made,
    nullable,
    number,
    one_of,
    plain,
    since,
)

KIND = "rail-advisor run"
FORMAT = 3


class Edition(IntEnum):
    """Two releases wrote format 1, by different rules. From 2 on, the edition is the format."""

    FIRST_RELEASE = 0
    SECOND_RELEASE = 1


@dataclass(frozen=True)
class Header:
    scenario: Scenario
    trainee: str
    mode: Mode
    started: datetime
    start_time: float
    """Of the first sample, in seconds since the start of the timetable."""
    brake_share: float | None = None
    installation: Installation = UNSTATED
    edition: int = FORMAT


def _date(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise MisfitError(f"is {text!a:.40}, and should be a date and time") from None


_HEADER_FIELDS = {
    "trainee": TEXT,
    "mode": one_of(Mode),
    "started": made(_date, TEXT, lambda started: started.isoformat(timespec="seconds")),
    "start_time": number(-1e6, 1e6),
    "brake_share": nullable(number(1e-9, 1)),
    "installation.drift": since(1, nullable(number(0, 0.5))),
    "installation.utc_offset": since(1, nullable(number(-14, 14))),
    "scenario": SCENARIO,
}
_HEADER = keyed(Header, _HEADER_FIELDS, installation=Installation)
_VERSION = keyed(dict, {"format": plain((int,), "a whole number from 1", lambda n: n >= 1)})


def header_line(header: Header) -> bytes:
    data = {"kind": KIND, "format": FORMAT, **_HEADER.write(header)}
    return json.dumps(data, allow_nan=False).encode() + b"\n"


def read_header(line: bytes) -> Header:
    if KIND.encode() not in line[:100]:
        raise InputError(
            f"this is not a run record, whose kind is '{KIND}'. `advisor history` lists them."
        )
    try:
        data = json.loads(line)
        edition = _VERSION.read(data, FORMAT)["format"]
        if edition == 1 and not data.keys() & {"drift", "utc_offset"}:
            edition = Edition.FIRST_RELEASE
        header: Header | None = _HEADER.read(data, edition) if edition <= FORMAT else None
    except (ValueError, RecursionError) as error:
        raise InputError(f"the record's header is damaged: {error}.") from None
    if header is None:
        raise InputError(
            f"the record is in format {edition}, and this version reads up to {FORMAT}. "
            "Upgrade rail-advisor."
        )
    return replace(header, edition=edition)
