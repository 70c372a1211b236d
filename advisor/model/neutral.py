"""Neutral sections: stretches where an electric train can neither draw power nor return it."""

import math
from typing import NamedTuple

from advisor.base.steps import Steps
from advisor.model.line import NOWHERE, Line
from advisor.model.train import Train


class NeutralSection(NamedTuple):
    start: float
    end: float


def neutral_for(line: Line, train: Train) -> Steps:
    """1 where this train has no supply, by the position of its front. A diesel carries its own."""
    return NOWHERE if train.is_diesel else line.neutral


def neutral_section(line: Line, train: Train, start: float, end: float) -> NeutralSection | None:
    """The first that the front is in anywhere from `start` to `end`."""
    steps = neutral_for(line, train)
    (starts, values), index = steps.rows, steps.index_at(start)
    if not values[index]:
        index += 1
        if index == len(starts) or starts[index] > end:
            return None
    after = starts[index + 1] if index + 1 < len(starts) else math.inf
    return NeutralSection(starts[index], min(after, line.length))
