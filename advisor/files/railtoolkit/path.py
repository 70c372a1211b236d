"""A railtoolkit running path."""

from itertools import pairwise

import numpy as np

from advisor.base.steps import Steps
from advisor.base.units import Floats
from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.line_file import stops_with_ends
from advisor.files.railtoolkit.common import chosen, entries_of
from advisor.model.line import Line
from advisor.model.posts import Direction, Posts

_SECTIONS = "characteristic_sections"
_ROW_KEYS = ("position", "speed", "resistance")
_PATH_POSITION = limits.Range(-1e8, 1e8, "m")


def read_path(root: Section) -> Line:
    """A section's resistance has its curves in it already, and holds in the order of the rows."""
    paths = entries_of(root, "paths", "If it is rolling stock, give it with --train.")
    path = chosen(paths, "paths")
    rows, posts = _in_order(path)
    direction = Direction.INCREASING if posts[-1] > posts[0] else Direction.DECREASING
    positions = (posts - posts[0]) * direction
    length = path.checked(float(positions[-1]), limits.LINE_LENGTH, _SECTIONS)
    # Where several rows stand at the start, any of them may give the first speed.
    first = next((row for row in rows[: (positions == 0).sum()] if "speed" in row), rows[0])
    speeds, grades = [first.number("speed", limits.SPEED_LIMIT, root.source.hints.limit)], [0.0]
    for row in rows[:-1]:
        speeds.append(row.number("speed", limits.SPEED_LIMIT, default=speeds[-1]))
        grades.append(row.number("resistance", limits.GRADIENT, default=grades[-1]))
    # The last row ends the path, so its values hold over no distance.
    rows[-1].skip(*_ROW_KEYS)
    path.leave("points_of_interest", why="they only say where to measure a run")
    root.leave("trains", "vehicles", why="rolling stock is read by --train")
    root.note_unread()
    return Line(
        name=path.text("id", root.source.path.stem),
        length=length,
        gradient=Steps.of(positions[:-1], grades[1:]),
        curvature=Steps.constant(0.0),
        limit=Steps.of(positions[:-1], speeds[1:]),
        stops=stops_with_ends((), length),
        posts=Posts(float(posts[0]), direction),
    )


def _in_order(path: Section) -> tuple[list[Section], Floats]:
    """The rows and their posts. Unless they fall throughout, they are taken as rising."""
    rows = path.sections(_SECTIONS, columns=_ROW_KEYS)
    if len(rows) < 2:
        raise path.error("a path needs a row for its start and one for its end.", _SECTIONS)
    posts = np.array([row.number("position", _PATH_POSITION) for row in rows])
    if (np.diff(posts) < 0).any() and (np.diff(posts) > 0).any():
        path.warn("the rows are in no order, and are read by rising position.", _SECTIONS)
        order = np.argsort(posts, kind="stable")
        rows, posts = [rows[index] for index in order], posts[order]
    for (above, row), step in zip(pairwise(rows), np.diff(posts), strict=True):
        for key in _ROW_KEYS[1:] if step == 0 else ():
            if key in above and key in row and above.value(key) != row.value(key):
                above.warn("a later row has the same position, and holds in its place.", key)
    return rows, posts
