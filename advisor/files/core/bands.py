"""Checks a quantity that a file gives in bands of speed or length."""

from itertools import pairwise

from advisor.files.core.document import Section
from advisor.model.etcs import Bands

MOST_BANDS = 50


def bands_of(
    entry: Section, starts: tuple[float, ...], values: tuple[float, ...], key: str
) -> Bands:
    """`key` is the one to blame for the starts."""
    if not 0 < len(starts) <= MOST_BANDS:
        raise entry.error(f"give 1 to {MOST_BANDS} bands, not {len(starts)}.", key)
    if starts[0] != 0 or any(a >= b for a, b in pairwise(starts)):
        raise entry.error("the bands must start at 0 and rise. Correct them, or sort them.", key)
    return Bands(starts, values)
