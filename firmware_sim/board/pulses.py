"""The square wave of a wheel's sensor."""

import math

from firmware_sim.board.chip import Edges


def edges_between(
    before: float, after: float, pulse: float, start: float, end: float
) -> Edges | None:
    """For a wheel that turns evenly from `before` to `after`, in metres, between two times."""
    half = pulse / 2
    last, next_last = math.floor(before / half), math.floor(after / half)
    if last == next_last:
        return None
    pace = (end - start) / abs(after - before)
    first = abs((last + (after > before)) * half - before)
    return Edges(start + first * pace, half * pace, abs(next_last - last))
