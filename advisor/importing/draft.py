"""What is known of a line so far, and how each part of it came to be known."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from advisor.base.steps import Steps
from advisor.base.stretches import stretch_ends
from advisor.base.units import Floats
from advisor.importing.alignment import Alignment, Mask
from advisor.importing.systems import System
from advisor.model.line import NOWHERE, Stop
from advisor.model.timetable import Call


class Basis(StrEnum):
    MEASURED = "measured"
    """Read from a source, or worked out from its measurements."""
    GUESSED = "guessed"
    MISSING = "missing"


class Provenance(NamedTuple):
    subject: str
    status: Basis
    start: float
    end: float
    how: str


class Doubt(NamedTuple):
    """Something on the map that could lower the limit, and that is not known to hold here."""

    start: float
    end: float
    ceiling: float
    """The limit that it is taken to set. Infinite if it gives none that can be taken."""
    what: str


@dataclass(eq=False)
class LineDraft:
    name: str
    alignment: Alignment
    credits: list[str]
    system: System | None = None
    stations: list[Stop] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    """With a position as each post. If there are none, the train calls at every station."""
    service: str = ""
    clock: str = ""
    """What the calls' times are, for whoever reads the timetable."""
    rough_times: dict[str, str] = field(default_factory=dict)
    """By a call's name, why its time is not exact."""
    limit: Steps = NOWHERE
    """0 where it is not known."""
    category_limits: dict[str, Steps] = field(default_factory=dict)
    """0 where the general one holds."""
    doubts: list[Doubt] = field(default_factory=list)
    gradient: Steps = NOWHERE
    radius: Steps = NOWHERE
    tunnel: Steps = NOWHERE
    """1 in a tunnel. The next four are likewise."""
    bridge: Steps = NOWHERE
    side_track: Steps = NOWHERE
    neutral: Steps = NOWHERE
    unwired: Steps = NOWHERE
    track_system: Steps = NOWHERE
    """The index in `System` of the track that is run on."""
    reversals: list[float] = field(default_factory=list)
    signals: list[Stop] = field(default_factory=list)
    heights: Floats | None = None
    """Of the track itself, on the alignment's grid. NaN is unknown."""
    speeds: Floats | None = None
    """The highest that a ride reached, likewise."""
    findings: list[Provenance] = field(default_factory=list)

    def note(self, subject: str, status: Basis, how: str, where: Mask | None = None) -> None:
        """`where` is on the alignment's grid. Without it, the finding is of the whole line."""
        grid = self.alignment.grid
        for first, last in [(0, len(grid))] if where is None else stretch_ends(where):
            start, end = float(grid[first]), float(grid[min(last, len(grid) - 1)])
            if end > start:
                self.findings.append(Provenance(subject, status, start, end, how))

    def knows(self, subject: str) -> bool:
        return any(finding.subject == subject for finding in self.findings)
