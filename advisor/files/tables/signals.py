"""The signals and passing loops of a line table."""

import numpy as np

from advisor.base.units import Floats
from advisor.files.core import limits
from advisor.files.core.limits import SAME_PLACE, Range
from advisor.files.tables.table import InputTable
from advisor.model.line import Stop
from advisor.model.posts import Posts
from advisor.model.signalling import DISTANT, Loop, Signal


def loops_of(
    table: InputTable, positions: Floats, stops: list[Stop], posts: Posts
) -> tuple[Loop, ...]:
    """Each ends at its row's post, and is named after a station in it."""
    lengths = table.numbers("loop_m", Range(50, 50_000, "m"))
    speeds = table.numbers("turnout_kmh", limits.SPEED_LIMIT)
    loops: list[Loop] = []
    for row in np.flatnonzero(~np.isnan(lengths)).tolist():
        start, end = float(positions[row] - lengths[row]), float(positions[row])
        if start < (loops[-1].end + 1 if loops else -SAME_PLACE):
            message = "a loop ends at its row, so this one would start in another or off the line."
            raise table.error(message, row, "loop_m")
        if np.isnan(speeds[row]) and not loops:
            raise table.error("the loop has no turnout speed. Give one.", row, "turnout_kmh")
        speed = loops[-1].turnout_speed if np.isnan(speeds[row]) else float(speeds[row])
        names = (stop.name for stop in stops if start - 1 <= stop.position <= end + 1)
        loops.append(Loop(next(names, posts.label(end)), max(start, 0.0), end, speed))
    return tuple(loops)


def signals_of(table: InputTable, positions: Floats) -> tuple[Signal, ...]:
    distants = table.numbers("distant_m", Range(0, 10_000, "m"))
    signals, distant = [], DISTANT
    for row, name in enumerate(table.cells("signal") if "signal" in table else ()):
        distant = distant if np.isnan(distants[row]) else float(distants[row])
        if name:
            signals.append(Signal(" ".join(name.split()), float(positions[row]), distant))
    return tuple(signals)
