"""A line's tunnels and neutral sections, as steps by the position of a train's front."""

import numpy as np

from advisor.base.steps import merged
from advisor.base.units import Floats
from advisor.model.line import Line
from advisor.model.neutral import neutral_for
from advisor.model.train import Train
from advisor.model.tunnels import tunnel_factors

PORTAL_STEPS = 8
"""While the train passes a portal its resistance is a ramp, which is cut into this many steps."""
_NONE = np.array([[0.0], [0.0], [1.0]])


def works_of(line: Line, train: Train) -> Floats:
    """Three rows, as a `Course` takes them: the starts, what tunnels add to the square term per
    unit of inertia, and 1 where the supply is live."""
    factors, neutral = tunnel_factors(line, train), neutral_for(line, train)
    if factors.rows.values == [1.0] and neutral.rows.values == [0.0]:
        return _NONE
    ramps = factors.starts[1:, None] + np.linspace(0.0, train.length, PORTAL_STEPS + 1)
    starts = merged(ramps, neutral.starts)
    middles = (starts + np.append(starts[1:], starts[-1] + 1)) / 2
    means = np.array([factors.mean(x - train.length, x) for x in middles.tolist()])
    added = (means - 1) * train.resistance.c / train.inertia
    return np.array([starts, added, 1 - neutral.at(middles)])
