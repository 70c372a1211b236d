"""What is known of a line so far, and how each part of it came to be known."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from advisor.base.steps import Steps
from advisor.base.stretches import stretch_ends
from advisor.base.units import Floats
from advisor.importing.alignment import Alignment, Mask
from advisor.model.line import Stop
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


@dataclass(eq=False)
class LineDraft:
    name: str
    alignment: Alignment
    credits: list[str]
    stations: list[Stop] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    """With a position as each post. If there are none, the train calls at every station."""
    service: str = ""
    clock: str = ""
    """What the calls' times are, for whoever reads the timetable."""
    limit: Steps = field(default_factory=lambda: Steps.constant(0.0))
    """0 where it is not known."""
    gradient: Steps = field(default_factory=lambda: Steps.constant(0.0))
    radius: Steps = field(default_factory=lambda: Steps.constant(0.0))
    tunnel: Steps = field(default_factory=lambda: Steps.constant(0.0))
    """1 in a tunnel. The next two are likewise."""
    bridge: Steps = field(default_factory=lambda: Steps.constant(0.0))
    side_track: Steps = field(default_factory=lambda: Steps.constant(0.0))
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
