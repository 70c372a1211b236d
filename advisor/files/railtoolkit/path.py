"""A railtoolkit running path."""

import numpy as np

from advisor.files import limits
from advisor.files.document import Section
from advisor.files.railtoolkit.common import chosen
from advisor.files.stops import stops_with_ends
from advisor.model.line import Direction, Line, Posts
from advisor.model.steps import Steps

_SECTIONS = "characteristic_sections"
_KEYS = ("position", "speed", "resistance")
_POSITION = limits.Range(-1e8, 1e8, "m")


def read_path(root: Section) -> Line:
    """A section's resistance has its curves in it already, and holds in the order of the rows."""
    path = chosen(root, "paths", "If it is rolling stock, give it with --train.")
    rows = path.sections(_SECTIONS, columns=_KEYS)
    if len(rows) < 2:
        raise path.error("a path needs a row for its start and one for its end.", _SECTIONS)
    posts = np.array([row.number("position", _POSITION) for row in rows])
    direction = Direction.INCREASING if posts[-1] > posts[0] else Direction.DECREASING
    positions = (posts - posts[0]) * direction
    if len(unsorted := np.flatnonzero(np.diff(positions) < 0)):
        raise rows[unsorted[0] + 1].error("it is out of order. Sort the rows.", "position")
    length = path.checked(float(positions[-1]), limits.LINE_LENGTH, _SECTIONS)
    speeds, grades = [rows[0].number("speed", limits.SPEED_LIMIT)], [0.0]
    for row in rows[:-1]:
        speeds.append(row.number("speed", limits.SPEED_LIMIT, default=speeds[-1]))
        grades.append(row.number("resistance", limits.GRADIENT, default=grades[-1]))
    return Line(
        name=path.text("id", root.source.path.stem),
        length=length,
        gradient=Steps.of(positions[:-1], grades[1:]),
        curvature=Steps.constant(0.0),
        limit=Steps.of(positions[:-1], speeds[1:]),
        stops=stops_with_ends((), length),
        posts=Posts(float(posts[0]), direction),
    )
