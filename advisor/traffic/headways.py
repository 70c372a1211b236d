"""The least intervals between two trains that run the same way, from their blocking times."""

from typing import NamedTuple

import numpy as np

from advisor.base.units import Floats
from advisor.traffic.movement import Movement


class Stairs(NamedTuple):
    """For each block in running order: when a train starts and ends blocking it, and when it
    enters it. `passes` has one more, for its end."""

    starts: Floats
    ends: Floats
    passes: Floats

    @classmethod
    def of(cls, movement: Movement, blocks: list[int]) -> "Stairs":
        steps = [i for i, step in enumerate(movement.steps) if step.block in blocks]
        profile = movement.profile
        entries = [*(step.entry for step in movement.steps), profile.position[-1]]
        places = np.maximum(np.array(entries)[[*steps, steps[-1] + 1]], profile.position[0])
        return cls(movement.starts[steps], movement.ends[steps], profile.time_at(places))


def shared_blocks(first: Movement, second: Movement) -> list[int]:
    """In running order. Trains that run opposite ways have no headway."""
    if first.run.line.posts.heading != second.run.line.posts.heading:
        return []
    others = {step.block for step in second.steps}
    return [step.block for step in first.steps if step.block in others]


def departure_interval(
    first: Stairs, second: Stairs, start: int = 0, end: int | None = None
) -> float:
    """At the entry to block `start`, for the second to run unchecked up to block `end`."""
    blocks = slice(start, end)
    shift = (first.ends[blocks] - second.starts[blocks]).max()
    return float(shift + second.passes[start] - first.passes[start])


def arrival_interval(first: Stairs, second: Stairs, start: int, end: int) -> float:
    """The same two runs, measured at the entry to block `end`."""
    gained = [train.passes[end] - train.passes[start] for train in (first, second)]
    return departure_interval(first, second, start, end) + float(gained[1] - gained[0])


def overtaking_window(
    slow: Stairs, fast: Stairs, loop: slice, every: float, withdrawn: int, passed: int
) -> float:
    """The time within which fast trains can pass a loop, after Potthoff; negative if none can.

    Slow trains run `every` so often, `withdrawn` of them are left out, and `passed` wait in the
    loop and go on in the last of the free paths. `loop` is its blocks, which are no obstacle.
    """
    before, after = slice(loop.start), slice(loop.stop, None)
    # Each is the least shift of the fast train's times against the slow one's, or the reverse.
    behind, ahead = slow.ends - fast.starts, fast.ends - slow.starts
    opens = max(behind[before].max(), behind[after].max() - passed * every)
    closes = max(ahead[after].max(), ahead[before].max() - passed * every)
    return float((withdrawn - passed + 1) * every - opens - closes)
