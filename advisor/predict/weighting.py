"""The grade that a train feels when its mass is not spread evenly, as with loads behind empties."""

from functools import lru_cache
from itertools import groupby

import numpy as np

from advisor.base.steps import Steps, merged
from advisor.base.units import Floats
from advisor.model.train import Train

PIECE, FINEST_PIECE = 25.0, 5.0
"""The most metres in one step while a change of grade passes under the train, and the least."""


def weighted_grade(grade: Steps, train: Train) -> Steps:
    """By the position of the front. Each block of like vehicles feels the mean grade under it."""
    return _weighted(grade, tuple((vehicle.length, vehicle.mass) for vehicle in train.vehicles))


@lru_cache(maxsize=8)
def _weighted(grade: Steps, vehicles: tuple[tuple[float, float], ...]) -> Steps:
    """Supervision makes a new route for each state of the air."""
    lengths, masses = np.array([np.sum(list(block), axis=0) for _, block in groupby(vehicles)]).T
    edges = np.append(0.0, np.cumsum(lengths))
    passing = np.linspace(0.0, edges[-1], int(edges[-1] / PIECE) + 2)
    places = np.append(grade.starts[0], grade.starts[1:, np.newaxis] + passing)
    starts = merged(np.round(places / FINEST_PIECE) * FINEST_PIECE)
    middles = np.append((starts[:-1] + starts[1:]) / 2, starts[-1] + edges[-1])
    felt = np.zeros(len(starts))
    for front, back, mass in zip(edges[:-1], edges[1:], masses, strict=True):
        rise = _heights(grade, middles - front) - _heights(grade, middles - back)
        felt += mass / masses.sum() * rise / (back - front)
    return Steps.of(starts, felt)


def _heights(grade: Steps, places: Floats) -> Floats:
    """The first and the last grade go on beyond the line."""
    at_starts = np.append(0.0, np.cumsum(grade.values[:-1] * np.diff(grade.starts)))
    index = np.maximum(grade.starts.searchsorted(places, side="right") - 1, 0)
    heights: Floats = at_starts[index] + grade.values[index] * (places - grade.starts[index])
    return heights
