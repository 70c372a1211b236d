"""Tells the stands that a driver is not to blame for, and cuts a leg at them."""

import numpy as np

from advisor.base.stretches import stretches
from advisor.base.units import Floats

HALT = 10.0
"""Seconds. On a real train, a stand as long as this between stops is taken to be for a signal."""
AT_THE_STOP = 200.0
"""Metres short of a mark within which a stand is an attempt at it."""


def halts_of(
    time: Floats, position: Floats, is_standing: np.ndarray, left: int, mark: float
) -> list[slice]:
    """A real train's stands between the row at which it `left` one stop, and the `mark` of the
    next. Nothing tells us of its signals, and they are not the driver's doing."""
    return [
        rows
        for rows in stretches(is_standing)
        if rows.start > left
        and time[rows.stop - 1] >= time[rows.start] + HALT
        and position[rows.start] < mark - AT_THE_STOP
    ]


def sections_between(halts: list[slice], left: int, last: int) -> list[tuple[int, int]]:
    """The first and the last row of each part of a leg. Each is judged by itself."""
    firsts, lasts = [left, *(x.stop - 1 for x in halts)], [*(x.start for x in halts), last]
    return list(zip(firsts, lasts, strict=True))
