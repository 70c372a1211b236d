"""A TTOBench track: stops, and lists of where each limit, gradient and curve starts."""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise

from advisor.base.steps import Steps
from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.limits import SAME_PLACE, Range
from advisor.files.core.line_file import LineFile
from advisor.files.core.stops import stops_with_ends
from advisor.files.ttobench.etcs import read_national_values
from advisor.files.ttobench.parse import (
    TTOBENCH_LENGTHS,
    TTOBENCH_SLOPES,
    TTOBENCH_SPEEDS,
    name_of,
    unit_in_si,
)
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
    level = Steps.constant(0.0)
    line = Line(
        name=name_of(root),
        length=length,
        gradient=_gradients(root.section("gradients"), length) if "gradients" in root else level,
        curvature=_curves(root.section("curvatures"), length) if "curvatures" in root else level,
        limit=_limits(root.section("speed limits"), length),
        stops=stops_with_ends((Stop("", position) for position in stops), length),
        tunnel_area=read_tunnel_areas(root, length),
    )
    journey = LineFile(line, "TTOBench track", national_values=read_national_values(root))
    if line.tunnel_area.values.any():
        journey = journey._replace(fit=partial(in_tunnels, root))
    # The height of the start changes no force.
    root.skip("altitude")
    root.note_unread()
    return journey


def mean_curvature(start: float, end: float) -> float:
    """The mean size of a signed curvature that changes linearly, through 0 on an S-bend."""
    if start * end >= 0:
        return (abs(start) + abs(end)) / 2
    return (start * start + end * end) / (2 * (abs(start) + abs(end)))


def _stops(field: Section) -> list[float]:
    unit = unit_in_si(field, "unit", TTOBENCH_LENGTHS)
    stops = [field.as_float(value, "values") * unit for value in field.items("values")]
    if len(stops) < 2 or stops[0] != 0 or not all(b - a >= SAME_PLACE for a, b in pairwise(stops)):
        raise field.error("give two or more stops, at positions that rise from 0.", "values")
    field.checked(stops[-1], limits.LINE_LENGTH, f"values[{len(stops)}]")
    return stops


def _limits(field: Section, length: float) -> Steps:
    return _steps(field, length, 2, _scalar(field, "velocity", TTOBENCH_SPEEDS, limits.SPEED_LIMIT))


def _gradients(field: Section, length: float) -> Steps:
    return _steps(field, length, 2, _scalar(field, "slope", TTOBENCH_SLOPES, limits.GRADIENT))


def _scalar(field: Section, name: str, units: Mapping[str, float], within: Range) -> RowReader:
    unit = unit_in_si(field.section("units"), name, units)
    return lambda row, key: field.checked(field.as_float(row[1], key) * unit, within, key)


def _curves(field: Section, length: float) -> Steps:
    units = field.section("units")
    start_unit = unit_in_si(units, "radius at start", TTOBENCH_LENGTHS)
    end_unit = unit_in_si(units, "radius at end", TTOBENCH_LENGTHS)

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
    unit = unit_in_si(field.section("units"), "position", TTOBENCH_LENGTHS)
    starts: list[float] = []
    values = []
    for number, row in enumerate(field.items("values"), 1):
        key = f"values[{number}]"
        if not isinstance(row, list) or len(row) != width:
            raise field.error(f"give a list of {width} values, the position first.", key)
        start = field.as_float(row[0], key) * unit
        if not (starts[-1] <= start < math.inf if starts else start == 0):
            raise field.error("positions must rise from 0. Correct it, or sort the rows.", key)
        starts.append(start)
        values.append(read(row, key))
    if not starts:
        raise field.error("the list is empty. Give a row at position 0.", "values")
    on_track = bisect_left(starts, length)
    return Steps.of(starts[:on_track], values[:on_track])
