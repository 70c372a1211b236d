"""Reads steps and graphs at one place at a time, which is many times faster without arrays."""


def joined(starts: list[float], values: list[float]) -> tuple[list[float], list[float]]:
    """The same steps without the empty ones, and with equal neighbours as one."""
    kept_starts: list[float] = []
    kept_values: list[float] = []
    for index in range(len(starts)):
        has_length = index + 1 == len(starts) or starts[index + 1] > starts[index]
        if has_length and (not kept_values or values[index] != kept_values[-1]):
            kept_starts.append(starts[index])
            kept_values.append(values[index])
    return kept_starts, kept_values


class Lookup:
    """`values[i]` holds from `starts[i]` to the next start. The end values hold beyond the ends."""

    def __init__(self, starts: list[float], values: list[float]) -> None:
        self._starts, self._values = starts, values
        area, self._areas = 0.0, [0.0]
        for index in range(1, len(starts)):
            area += (starts[index] - starts[index - 1]) * values[index - 1]
            self._areas.append(area)

    def index_at(self, position: float) -> int:
        """Of the step in force."""
        return _last_up_to(self._starts, position)

    def value_at(self, position: float) -> float:
        return self._values[self.index_at(position)]

    def least(self, start: float, end: float) -> float:
        first, last = self.index_at(start), self.index_at(end)
        return self._values[first] if first == last else min(self._values[first : last + 1])

    def mean(self, start: float, end: float) -> float:
        """Between two positions, in order."""
        first, last = self.index_at(start), self.index_at(end)
        if first == last:
            return self._values[first]
        between = self._areas[last] - self._areas[first]
        return (between + (self._area(last, end) - self._area(first, start))) / (end - start)

    def mean_under(self, length: float, front: float, run: float) -> float:
        """Under a train of that length, while it runs `run` metres on.

        The line under both the train's first and its last place counts for more than the ends do,
        which a window of the longer of the two lengths comes close to.
        """
        middle, reach = front + (run - length) / 2, max(run, length) / 2
        return self.mean(middle - reach, middle + reach)

    def _area(self, index: int, position: float) -> float:
        """From the start of a step to a position."""
        start, value = self._starts[index], self._values[index]
        return value * (position - start)


class Graph:
    """Straight lines between points. The end values hold beyond the ends."""

    def __init__(self, positions: list[float], values: list[float]) -> None:
        self._positions, self._values = positions, values

    def at(self, position: float) -> float:
        index = _last_up_to(self._positions, position)
        start, before = self._positions[index], self._values[index]
        if position < start or index + 1 == len(self._positions):
            return before
        end, after = self._positions[index + 1], self._values[index + 1]
        return before + (position - start) / (end - start) * (after - before)


def _last_up_to(positions: list[float], position: float) -> int:
    """The index of the last that is not beyond the position, or 0 if all are."""
    low, high = 0, len(positions)
    while high - low > 1:
        middle = (low + high) // 2
        found = positions[middle]
        if position < found:
            high = middle
        else:
            low = middle
    return low
