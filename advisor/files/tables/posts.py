"""The posts of a line table, and the position of each row."""

from itertools import pairwise

import numpy as np

from advisor.base.units import KM, Floats
from advisor.files.core import limits
from advisor.files.core.limits import SAME_PLACE
from advisor.files.tables.table import InputTable, first_of
from advisor.model.posts import Direction, Jump, Posts

LONGEST_UNLISTED = 100.0
"""Metres. Over a shorter gap between two sections, the first holds."""
MOST_JUMPS = 1000
_IF_A_JUMP = "If the posts jump or turn round there, say so in a column 'km_after'."


def posts_of(table: InputTable) -> tuple[Posts, Floats]:
    """With the position of each row, and of the end of the last section if it has one."""
    edges, afters = _edges(table)
    breaks = np.flatnonzero(~np.isnan(afters)).tolist()
    if len(breaks) > MOST_JUMPS:
        raise table.source.error(f"the posts jump over {MOST_JUMPS:,} times. Split the line.")
    positions, runs = np.zeros(len(edges)), list[Jump]()
    for first, last in pairwise([0, *breaks, len(edges) - 1]):
        origin = float(edges[first] if np.isnan(afters[first]) else afters[first])
        posts = np.append(origin, edges[first + 1 : last + 1])
        if direction := _direction(table, posts, first):
            run = Jump(float(positions[first]), origin, direction)
            runs += [] if runs and _carries_on(runs[-1], run) else [run]
        positions[first : last + 1] = positions[first] + np.abs(posts - origin)
    if not runs:
        raise table.source.error("the line has no length. Give a row for its start and its end.")
    if not limits.LINE_LENGTH.admits(length := float(positions[-1])):
        message = (
            f"as the line's length, {limits.LINE_LENGTH.complaint(length)} Are the posts in km?"
        )
        raise table.error(message, len(table) - 1, "km")
    (_, origin, direction), *jumps = runs
    extent = length if jumps else Posts.length
    in_miles = table.is_in_miles("km")
    return Posts(origin, direction, tuple(jumps), extent, is_in_miles=in_miles), positions


def _carries_on(before: Jump, run: Jump) -> bool:
    post = before.post + before.direction * (run.position - before.position)
    return run.direction == before.direction and abs(run.post - post) < 1e-3


def _direction(table: InputTable, posts: Floats, first_row: int) -> Direction | None:
    """Of one run of posts. None if it has no length."""
    steps = np.diff(posts)
    if not steps.any():
        return None
    # By majority, so that the row out of order is the one that gets the blame.
    trend = np.sign(steps).sum() or steps[steps != 0][0]
    direction = Direction.INCREASING if trend > 0 else Direction.DECREASING
    if (row := first_of(steps * direction < 0)) is not None:
        raise table.error(
            f"km {posts[row + 1] / KM:.10g} follows km {posts[row] / KM:.10g}, but the other posts "
            f"are {direction.name.lower()}. Correct it, or sort the rows. {_IF_A_JUMP}",
            min(first_row + row + 1, len(table) - 1),
            "km",
        )
    return direction


def _edges(table: InputTable) -> tuple[Floats, Floats]:
    """The post that the line comes to at each row and at the end of the last section, and the
    post that it jumps to there, or NaN."""
    starts, afters = table.numbers("km", limits.POST), table.numbers("km_after", limits.POST)
    if (row := first_of(np.isnan(starts))) is not None:
        raise table.error("the cell is empty. Give every row its post.", row, "km")
    if not len(table):
        raise table.source.error("the line has no length. Give a row for its start and its end.")
    if "to_km" not in table:
        return starts, afters
    ends = table.numbers("to_km", limits.POST)
    if (row := first_of(np.isnan(ends[:-1]))) is not None:
        raise table.error("the cell is empty. Say where the section ends.", row, "to_km")
    _move_jumps_to_starts(starts, ends, afters)
    _check_sections(table, starts, ends, afters)
    if np.isnan(ends[-1]):
        return starts, afters
    return np.append(starts, ends[-1]), np.append(afters, np.nan)


def _move_jumps_to_starts(starts: Floats, ends: Floats, afters: Floats) -> None:
    """A section's `km_after` is at its end if the next section starts with that post."""
    for row in np.flatnonzero(~np.isnan(afters))[::-1].tolist():
        if row + 1 < len(starts) and abs(afters[row] - starts[row + 1]) < SAME_PLACE:
            afters[row + 1], afters[row] = afters[row], np.nan
    restated = np.flatnonzero(np.abs(afters[1:] - starts[1:]) < SAME_PLACE)
    starts[restated + 1] = ends[restated]


def _check_sections(table: InputTable, starts: Floats, ends: Floats, afters: Floats) -> None:
    is_jump = ~np.isnan(afters)
    lengths, run = np.nan_to_num(ends - np.where(is_jump, afters, starts)), np.cumsum(is_jump)
    directions = np.where(np.bincount(run, lengths) < 0, -1.0, 1.0)[run]
    if (row := first_of(lengths * directions < 0)) is not None:
        message = f"this section runs against the others. Swap its ends. {_IF_A_JUMP}"
        raise table.error(message, row, "to_km")
    gaps = (starts[1:] - ends[:-1]) * directions[:-1]
    if (row := first_of((gaps < -SAME_PLACE) | (gaps > LONGEST_UNLISTED))) is not None:
        raise table.error(
            f"there is {'a gap' if gaps[row] > 0 else 'an overlap'} of {abs(gaps[row]):.0f} m "
            f"after the section above. Start this one at km {ends[row] / KM:.10g}, or sort them. "
            + _IF_A_JUMP,
            row + 1,
            "km",
        )
    for row in np.flatnonzero(gaps > SAME_PLACE)[:20].tolist():
        table.warn(
            f"there is a gap of {gaps[row]:.0f} m. The section above holds over it.", row + 1, "km"
        )
