"""A line table's limits for one direction or one category of train."""

import math
import re

import numpy as np

from advisor.base.steps import Steps
from advisor.base.units import Floats
from advisor.files.core import limits
from advisor.files.tables.header import SPEED_UNITS, Heading, Kind, is_unit
from advisor.files.tables.table import InputTable
from advisor.model.posts import Direction, Posts
from advisor.model.special_limits import SpecialLimit, SpecialLimits

_DIRECTION_WORDS = {"increasing": Direction.INCREASING, "decreasing": Direction.DECREASING}
_HEADING = re.compile(rf"(?:speed_limit|limit|limite)_(.+?)(?:_in|_em)?_({'|'.join(SPEED_UNITS)})")
_COLUMN = re.compile(rf"limit_(?:(.+?)_)??(?:({'|'.join(_DIRECTION_WORDS)})_)?kmh")
_NO_CATEGORY = frozenset(("up", "down", "ascending", "descending", "ascendente", "descendente"))
"""These name a direction, and railways differ on which."""
_ENDS = frozenset(("-", "–", "—"))


def special_heading(folded: str) -> tuple[Heading, Kind] | None:
    """Of such as `limit_freight_kmh`, `Limit decreasing (mph)` or the two together."""
    if (match := _HEADING.fullmatch(folded)) is None:
        return None
    words = sorted(match[1].split("_"), key=lambda word: word in _DIRECTION_WORDS)
    if _NO_CATEGORY & set(words) or all(map(is_unit, words)):
        return None
    return Heading(f"limit_{'_'.join(words)}_kmh", SPEED_UNITS[match[2]]), Kind("", SPEED_UNITS)


def special_columns(table: InputTable) -> dict[str, tuple[str, Direction | None]]:
    """The category and the direction of each."""
    matches = (_COLUMN.fullmatch(name) for name in table.columns if name != "limit_kmh")
    return {m[0]: (m[1] or "", _DIRECTION_WORDS.get(m[2])) for m in matches if m}


def has_both_directions(table: InputTable) -> bool:
    return all(f"limit_{direction}_kmh" in table for direction in _DIRECTION_WORDS)


def faster_direction(table: InputTable, rows: int) -> Floats:
    """The general limit of a table that only has one for each direction."""
    directions = [
        _in_force(table, f"limit_{direction}_kmh", np.full(rows, math.inf))
        for direction in _DIRECTION_WORDS
    ]
    for direction, values in zip(_DIRECTION_WORDS, directions, strict=True):
        if np.isinf(values).any():
            message = "there is no limit for this direction. Give one, or a column 'limit_kmh'."
            raise table.error(message, int(np.isinf(values).argmax()), f"limit_{direction}_kmh")
    return np.maximum(*directions)


def special_limits(
    table: InputTable, starts: Floats, general: Floats, posts: Posts
) -> SpecialLimits | None:
    specials = []
    for column, (category, direction) in special_columns(table).items():
        values = _in_force(
            table, column, general + math.inf if direction and "limit_kmh" not in table else general
        )
        if direction is None:
            specials.append(SpecialLimit(Steps.of(starts, values), category))
            continue
        runs = Steps.of(*zip(*((run.start, run.direction) for run in posts.runs), strict=True))
        for is_forwards in (True, False):
            own = np.where((runs.at(starts) == direction) == is_forwards, values, math.inf)
            specials.append(SpecialLimit(Steps.of(starts, own), category, is_forwards))
    return SpecialLimits(Steps.of(starts, general), tuple(specials)) if specials else None


def _in_force(table: InputTable, column: str, general: Floats) -> Floats:
    """By row, and infinite where there is none. An empty cell keeps the limit above it, but not
    over a general limit that has fallen since. A dash ends it."""
    given = table.numbers(column, limits.SPEED_LIMIT, len(general), _ENDS)
    row = np.maximum.accumulate(np.where(np.isnan(given), 0, np.arange(len(given))))
    values = np.where(given[row] > 0, given[row], math.inf)
    has_fallen = (general < general[row]) & np.isfinite(values)
    return np.where(has_fallen, np.minimum(values, general), values)
