"""What a drive loses between the supply and the wheel, by speed and load."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.base.units import Floats


@dataclass(frozen=True)
class LossMap:
    """Straight lines join the points, and the first and last speeds hold beyond the table."""

    speeds: tuple[float, ...]
    loads: tuple[float, ...]
    """Shares of the drive's whole force at each speed, from 0 to 1."""
    watts: tuple[tuple[float, ...], ...]
    """A row for each speed."""

    def at(self, speeds: Floats, loads: Floats) -> Floats:
        """The two are broadcast together."""
        all_speeds, all_loads, watts = self._arrays
        row, down = cell_of(all_speeds, speeds)
        column, across = cell_of(all_loads, loads)
        slow, fast = (
            watts[i, column] + across * (watts[i, column + 1] - watts[i, column])
            for i in (row, row + 1)
        )
        found: Floats = slow + down * (fast - slow)
        return found

    def at_one(self, speed: float, load: float) -> float:
        """The same without NumPy, for a simulator's step."""
        (row, down), (column, across) = _one_cell(self.speeds, speed), _one_cell(self.loads, load)
        slow, fast = (
            watts[column] + across * (watts[column + 1] - watts[column])
            for watts in self.watts[row : row + 2]
        )
        return slow + down * (fast - slow)

    def less(self, watts: float) -> "LossMap":
        rows = tuple(tuple(each - watts for each in row) for row in self.watts)
        return LossMap(self.speeds, self.loads, rows)

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats, Floats]:
        return np.array(self.speeds), np.array(self.loads), np.array(self.watts)


class LossTable(NamedTuple):
    """Beyond what the drive loses at a stand, which counts as auxiliary power."""

    traction: LossMap
    braking: LossMap | None = None
    """None if the electric brake returns nothing."""


def cell_of(axis: Floats, values: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The interval that holds each value, and how far along it the value is."""
    place = np.interp(values, axis, np.arange(len(axis)))
    index = np.minimum(place.astype(np.intp), len(axis) - 2)
    return index, place - index


def _one_cell(axis: tuple[float, ...], value: float) -> tuple[int, float]:
    index = bisect_right(axis, value, 1, len(axis) - 1) - 1
    return index, min(max((value - axis[index]) / (axis[index + 1] - axis[index]), 0.0), 1.0)
