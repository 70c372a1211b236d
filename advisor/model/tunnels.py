"""How much a line's tunnels add to a train's air resistance."""

from functools import lru_cache

import numpy as np

from advisor.base.steps import Steps, merged
from advisor.model.line import Line
from advisor.model.train import Train

ASSUMED_AREA = 50.0
"""In m². For a train with no figures of its own, a tunnel of this cross-section is assumed to
double the square term, and what a tunnel adds to fall in proportion as it gets wider."""


def tunnel_factors(line: Line, train: Train) -> Steps:
    """On the square term of this train's resistance, at each place on the line."""
    return _factors(line.tunnel_factor, line.tunnel_area, train.tunnel_factors)


@lru_cache(maxsize=16)
def _factors(given: Steps, areas: Steps, own: tuple[tuple[float, float], ...]) -> Steps:
    def factor(area: float) -> float:
        if own:
            return min(own, key=lambda row: abs(row[0] - area))[1]
        return 1 + ASSUMED_AREA / area

    starts = merged(given.starts, areas.starts)
    by_area = [factor(area) if area else 1.0 for area in areas.at(starts).tolist()]
    return Steps.of(starts, np.maximum(given.at(starts), by_area))
