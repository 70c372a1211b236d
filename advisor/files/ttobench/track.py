"""A TTOBench track: stops, and lists of where each limit, gradient and curve starts."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

from advisor.base.steps import Steps
from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.limits import SAME_PLACE, Range
from advisor.files.core.line_file import LineFile, stops_with_ends
from advisor.files.ttobench.etcs import read_national_values
from advisor.files.ttobench.parse import UNITS_FOR, name_of, rows_of, unit_in_si
from advisor.files.ttobench.tunnels import in_tunnels, read_tunnel_areas
from advisor.model.line import Line, Stop

RowReader = Callable[[Sequence[object], str], float]
"""Gives a row's value in SI, from its cells and the key to blame."""


def read_track(root: Section) -> LineFile:
    if "stops" not in root:
        raise root.source.error(
            "there are no 'stops', so this is not a TTOBench track. Give a line."
        )
    stops = _stops(root.section("stops"))
    length = stops[-1]
    gradient = level = Steps.constant(0.0)
    if "gradients" in root:
        gradient = _scalars(root.section("gradients"), length, "slope", limits.GRADIENT)
    line = Line(
        name=name_of(root),
        length=length,
        gradient=gradient,
        curvature=_curves(root.section("curvatures"), length) if "curvatures" in root else level,
        limit=_scalars(root.section("speed limits"), length, "velocity", limits.SPEED_LIMIT),
        stops=stops_with_ends((Stop("", position) for position in stops), length),
        tunnel_area=read_tunnel_areas(root, length),
    )
    line_file = LineFile(line, "TTOBench track", national_values=read_national_values(root))
    if line.tunnel_area.values.any():
        line_file = line_file._replace(fit=partial(in_tunnels, root))
    # The height of the start changes no force.
    root.skip("altitude")
    root.note_unread()
    return line_file


def mean_curvature(start: float, end: float) -> float:
    """The mean size of a signed curvature that changes linearly, through 0 on an S-bend."""
    if start * end >= 0:
        return (abs(start) + abs(end)) / 2
    return (start * start + end * end) / (2 * (abs(start) + abs(end)))


def _stops(field: Section) -> list[float]:
    unit = unit_in_si(field, "unit", UNITS_FOR["m"])
    stops = [field.as_float(value, "values") * unit for value in field.items("values")]
    if len(stops) < 2 or stops[0] != 0 or not all(b - a >= SAME_PLACE for a, b in pairwise(stops)):
        raise field.error("give two or more stops, at positions that rise from 0.", "values")
    field.checked(stops[-1], limits.LINE_LENGTH, f"values[{len(stops)}]")
    return stops


def _scalars(field: Section, length: float, name: str, within: Range) -> Steps:
    unit = unit_in_si(field.section("units"), name, UNITS_FOR[within.unit])

    def read(row: Sequence[object], key: str) -> float:
        return field.checked(field.as_float(row[1], key) * unit, within, key)

    return _steps(field, length, 2, read)


def _curves(field: Section, length: float) -> Steps:
    units = field.section("units")
    start_unit = unit_in_si(units, "radius at start", UNITS_FOR["m"])
    end_unit = unit_in_si(units, "radius at end", UNITS_FOR["m"])

    def curvature(cell: object, unit: float, key: str) -> float:
        if isinstance(cell, str) and cell.casefold().lstrip("+-") in ("inf", "infinity"):
            return 0.0
        radius = field.as_float(cell, key) * unit
        if not math.isinf(radius):
            field.checked(abs(radius), limits.RADIUS, key)
        return 1 / radius

    def mean(row: Sequence[object], key: str) -> float:
        return mean_curvature(curvature(row[1], start_unit, key), curvature(row[2], end_unit, key))

    return _steps(field, length, 3, mean)


def _steps(field: Section, length: float, width: int, read: RowReader) -> Steps:
    unit = unit_in_si(field.section("units"), "position", UNITS_FOR["m"])
    starts: list[float] = []
    values = []
    for key, row in rows_of(field, width, f"{width} values, the position first"):
        start = field.as_float(row[0], key) * unit
        if not (starts[-1] <= start < math.inf if starts else start == 0):
            raise field.error("positions must rise from 0. Correct it, or sort the rows.", key)
        starts.append(start)
        values.append(read(row, key))
    if not starts:
        raise field.error("the list is empty. Give a row at position 0.", "values")
    on_track = bisect_left(starts, length)
    return Steps.of(starts[:on_track], values[:on_track])
