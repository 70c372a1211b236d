"""Reads steps at one place at a time, which is many times faster without arrays."""

from itertools import accumulate, pairwise


class Lookup:
    """`values[i]` holds from `starts[i]` to the next start. The end values hold beyond the ends."""

    def __init__(self, starts: list[float], values: list[float]) -> None:
        self._starts, self._values = starts, values
        steps = zip(pairwise(starts), values, strict=False)
        self._areas = [0.0, *accumulate((end - start) * value for (start, end), value in steps)]

    def index_at(self, position: float) -> int:
        """Of the step in force."""
        low, high = 0, len(self._starts)
        while high - low > 1:
            middle = (low + high) // 2
            start = self._starts[middle]
            if position < start:
                high = middle
            else:
                low = middle
        return low

    def value_at(self, position: float) -> float:
        return self._values[self.index_at(position)]

    def least(self, start: float, end: float) -> float:
        first, last = self.index_at(start), self.index_at(end)
        return self._values[first] if first == last else min(self._values[first : last + 1])

    def mean(self, start: float, end: float) -> float:
        """Between two positions, in order."""
        starts, values = self._starts, self._values
        first, last = self.index_at(start), self.index_at(end)
        if first == last:
            return values[first]
        ends = values[last] * (end - starts[last]) - values[first] * (start - starts[first])
        return (self._areas[last] - self._areas[first] + ends) / (end - start)
