"""Runs of rows for which something holds."""

import numpy as np


def stretches(mask: np.ndarray) -> list[slice]:
    """Each unbroken run of true rows."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(first, end) for first, end in zip(edges[::2], edges[1::2], strict=True)]
