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
        self._starts, self._values, self._last = starts, values, 0
        area, self._areas = 0.0, [0.0]
        for index in range(1, len(starts)):
            area += (starts[index] - starts[index - 1]) * values[index - 1]
            self._areas.append(area)

    def index_at(self, position: float) -> int:
        """Of the step in force."""
        index = self._last = _last_up_to(self._starts, position, self._last)
        return index

    def value_at(self, position: float) -> float:
        return self._values[self.index_at(position)]

    def least(self, start: float, end: float) -> float:
        first = self.index_at(start)
        last = _last_up_to(self._starts, end, first)
        return self._values[first] if first == last else min(self._values[first : last + 1])

    def mean(self, start: float, end: float) -> float:
        """Between two positions, in order."""
        first = self.index_at(start)
        last = _last_up_to(self._starts, end, first)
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
        self._positions, self._values, self._last = positions, values, 0

    def at(self, position: float) -> float:
        index = self._last = _last_up_to(self._positions, position, self._last)
        start, before = self._positions[index], self._values[index]
        if position < start or index + 1 == len(self._positions):
            return before
        end, after = self._positions[index + 1], self._values[index + 1]
        return before + (position - start) / (end - start) * (after - before)


def _last_up_to(positions: list[float], position: float, guess: int) -> int:
    """The index of the last that is not beyond the position, or 0 if all are. A train is mostly
    where it last was, so the search starts at the `guess` and its neighbour."""
    low, high, middle = 0, len(positions), guess
    while high - low > 1:
        found = positions[middle]
        if position < found:
            high = middle
        else:
            low = middle
        middle = guess + 1 if middle == low == guess else (low + high) // 2
    return low
