"""Runs of rows for which something holds."""

import numpy as np


def stretch_ends(mask: np.ndarray) -> list[tuple[int, int]]:
    """The first row of each unbroken run of true rows, and the one after its last."""
    padded = np.concatenate(([False], mask, [False]))
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def stretches(mask: np.ndarray) -> list[slice]:
    return [slice(*ends) for ends in stretch_ends(mask)]
