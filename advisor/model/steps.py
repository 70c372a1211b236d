"""A quantity that changes in steps along the line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from advisor.model.units import Floats


@dataclass(frozen=True, eq=False)
class Steps:
    """`values[i]` holds from `starts[i]` to the next start. The end values hold beyond the ends."""

    starts: Floats
    values: Floats

    @classmethod
    def of(cls, starts: ArrayLike, values: ArrayLike) -> "Steps":
        """Drops empty steps and joins equal ones, so splitting a section changes nothing."""
        at, value = np.asarray(starts, dtype=float), np.asarray(values, dtype=float)
        if len(at) > 1:
            has_length = np.append(at[1:] > at[:-1], True)
            at, value = at[has_length], value[has_length]
            differs = np.append(True, value[1:] != value[:-1])
            at, value = at[differs], value[differs]
        return cls(at, value)

    @classmethod
    def constant(cls, value: float) -> "Steps":
        return cls.of([0.0], [value])

    def at(self, positions: ArrayLike) -> Floats:
        """The values at these positions; on a change, the value that starts there."""
        index = self.starts[1:].searchsorted(np.asarray(positions), side="right")
        values: Floats = self.values[index]
        return values

    def mirrored(self, length: float, sign: float = 1.0) -> "Steps":
        """The same steps seen from the far end of a line, with the values times `sign`."""
        starts = np.append(0.0, length - self.starts[:0:-1])
        return Steps.of(np.maximum(starts, 0.0), sign * self.values[::-1])
