"""A quantity that changes in steps along the line."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from advisor.base.lookup import Lookup, joined
from advisor.base.units import Floats


def merged(*positions: ArrayLike) -> Floats:
    """All of them in order, each once. `np.unique` would first spend 15 ms importing `numpy.ma`."""
    every = np.sort(np.concatenate(positions, axis=None, dtype=float))
    return every[np.append(True, every[1:] != every[:-1])] if len(every) else every


class Rows(NamedTuple):
    starts: list[float]
    values: list[float]


@dataclass(frozen=True, eq=False)
class Steps:
    """`values[i]` holds from `starts[i]` to the next start. The end values hold beyond the ends."""

    starts: Floats
    values: Floats

    @classmethod
    def of(cls, starts: ArrayLike, values: ArrayLike) -> "Steps":
        """Drops empty steps and joins equal ones, so splitting a section changes nothing."""
        at, value = np.asarray(starts, dtype=float), np.asarray(values, dtype=float)
        kept_starts, kept_values = joined(at.tolist(), value.tolist())
        return cls(np.array(kept_starts), np.array(kept_values))

    @classmethod
    def constant(cls, value: float) -> "Steps":
        return cls.of([0.0], [value])

    @classmethod
    def covering(cls, spans: Iterable[tuple[float, float, float]], length: float) -> "Steps":
        """From 0 to `length`: each span's value between its two ends, and 0 outside them all.
        Where spans overlap, the later one holds."""
        spans = list(spans)
        starts = merged([0.0, *(max(x, 0.0) for span in spans for x in span[:2] if x < length)])
        values = np.zeros_like(starts)
        for *ends, value in spans:
            values[slice(*starts.searchsorted(sorted(ends)))] = value
        return cls.of(starts, values)

    def at(self, positions: ArrayLike) -> Floats:
        """The values at these positions; on a change, the value that starts there."""
        index = self.starts[1:].searchsorted(np.asarray(positions), side="right")
        return self.values[index]

    def index_at(self, position: float) -> int:
        return self.lookup.index_at(position)

    def value_at(self, position: float) -> float:
        return self.lookup.value_at(position)

    def least(self, start: float, end: float) -> float:
        return self.lookup.least(start, end)

    def spans(self, length: float, usual: float = 0.0) -> list[tuple[float, float, float]]:
        """The start, end and value of each step that is not `usual`, up to `length`."""
        starts, values = self.rows
        rows = zip(starts, [*starts[1:], length], values, strict=True)
        return [row for row in rows if row[2] != usual]

    def mean(self, start: float, end: float) -> float:
        """Between two positions, in order."""
        return self.lookup.mean(start, end)

    @cached_property
    def rows(self) -> Rows:
        return Rows(self.starts.tolist(), self.values.tolist())

    @cached_property
    def lookup(self) -> Lookup:
        return Lookup(*self.rows)

    def mirrored(self, length: float, sign: float = 1.0) -> "Steps":
        """The same steps seen from the far end of a line, with the values times `sign`."""
        starts = np.append(0.0, length - self.starts[:0:-1])
        return Steps.of(np.maximum(starts, 0.0), sign * self.values[::-1])
