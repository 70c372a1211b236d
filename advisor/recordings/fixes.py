"""A recording's fixes as columns."""

from dataclasses import dataclass, fields

import numpy as np

from advisor.base.units import Floats

FEWEST_FIXES = 8


@dataclass(frozen=True, eq=False)
class Fixes:
    """In order of time, with at most one a second. NaN is unknown."""

    time: Floats
    points: Floats
    """Earth-centred."""
    speed: Floats
    height: Floats
    uncertainty: Floats
    """How much worse than usual the receiver thought each fix was, as a factor."""

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice | np.ndarray) -> "Fixes":
        return Fixes(*(getattr(self, column.name)[rows] for column in fields(self)))


def usual_interval(time: Floats) -> int:
    """The seconds between fixes."""
    return max(round(float(np.median(np.diff(time)))), 1)
