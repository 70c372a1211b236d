"""One temporary restriction, from a table's row or a scenario's list."""

from advisor.base.errors import suggest
from advisor.files.core import limits
from advisor.files.core.posts import post_on
from advisor.files.core.record import InputRecord
from advisor.files.core.spelling import fold
from advisor.model.line import Line, Restriction
from advisor.model.posts import Direction

RESTRICTION_KEYS = ("from_km", "to_km", "limit_kmh", "direction")
# "Up" and "down" are left out: railways differ on which is which.
_DIRECTION_SPELLINGS = {
    Direction.INCREASING: "increasing ascendente asc a crescente",
    Direction.DECREASING: "decreasing descendente desc des d decrescente",
    None: "both ambas ambos unica u a_d",
}
_DIRECTIONS = {
    word: direction for direction, words in _DIRECTION_SPELLINGS.items() for word in words.split()
}


def restriction_of(record: InputRecord, line: Line | None = None) -> Restriction:
    direction = fold(record.text("direction")) if "direction" in record else "both"
    if direction not in _DIRECTIONS:
        raise record.error(
            f"'{record.text('direction')}' does not say which way the km posts run. "
            f"{suggest(direction, ('increasing', 'decreasing', 'both'))}",
            "direction",
        )
    return Restriction(
        post_on(line, record, "from_km"),
        post_on(line, record, "to_km"),
        record.number("limit_kmh", limits.SPEED_LIMIT),
        _DIRECTIONS[direction],
    )


def lies_on(restriction: Restriction, line: Line) -> bool:
    """Whether it touches the line, whichever way the train runs."""
    start, end = line.ends_of(restriction)
    return end >= 0 and start <= line.length


def extent(line: Line) -> str:
    first, last = (line.posts.as_written(line.posts.post(x)) for x in (0.0, line.length))
    return f"line '{line.name}' ({first} to {last})"
