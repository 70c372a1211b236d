"""Settles the unit of a column whose heading gives none: by a hint, or by what is likely."""

import re
from typing import NamedTuple

import numpy as np

from advisor.base.units import KM, MILE, MPH, Floats
from advisor.files.core.spelling import fold
from advisor.files.tables.header import LENGTH_UNITS, SLOPE_UNITS
from advisor.files.tables.table import InputTable
from advisor.model.line import Line

_PART = re.compile(r"[.,]([0-9]+)")
STEEPEST_PERCENT = 7.0
"""No adhesion railway that this is for is steeper, so a larger figure is in per mille."""


class Spacing(NamedTuple):
    """What is believable of the distance between a table's posts."""

    most_km: float
    least_m: float
    least_span_m: float


SECTIONS = Spacing(most_km=200, least_m=10, least_span_m=300)
RESTRICTIONS = Spacing(most_km=30, least_m=10, least_span_m=0)


def settle_posts(
    table: InputTable, columns: tuple[str, ...], spacing: Spacing, line: Line | None = None
) -> None:
    """`columns` is the column of posts, or the two of their ends. `line` is what they are on."""
    open_ = [column for column in columns if table.lacks_unit(column)]
    figures = [values for column in open_ if len(values := _bare_figures(table, column))]
    if not figures:
        return
    unit = table.source.hints.post_unit or _imperial_unit(table, open_, line)
    if unit is None:
        is_paired = len(figures) == 2 and len(figures[0]) == len(figures[1])
        steps = np.abs(figures[1] - figures[0] if is_paired else np.diff(figures[0]))
        step, posts = float(np.median(steps)) if len(steps) else 0.0, np.concatenate(figures)
        as_km = step <= spacing.most_km and np.abs(posts).max() <= 10_000
        as_m = step >= spacing.least_m and np.ptp(posts) >= spacing.least_span_m
        if as_km == as_m:
            raise table.source.error(
                "the posts may be in km or in m. Give --post-unit, or put the unit in the heading.",
                f"column '{table.heading(open_[0])}'",
            )
        unit = "km" if as_km else "m"
    for column in open_:
        table.set_unit(column, LENGTH_UNITS[fold(unit)])


def settle_jumps(table: InputTable) -> None:
    """The posts that a line jumps to are in the unit of its other posts."""
    if not len(_bare_figures(table, "km_after")):
        return
    if table.lacks_unit("km_after"):
        table.set_unit("km_after", table.unit("km") or (MILE if table.is_in_miles("km") else KM))
    elif table.unit("km_after") == KM and (table.is_in_miles("km") or table.unit("km") == 1):
        raise table.source.error(
            "its unit is not that of the other posts. If they are alike, call it 'post_after'.",
            f"column '{table.heading('km_after')}'",
        )


def _imperial_unit(table: InputTable, columns: list[str], line: Line | None) -> str | None:
    """Of bare posts that are known to be in miles. Raises where they only may be."""
    place = f"column '{table.heading(columns[0])}'"
    if any(table.is_in_miles(c) or "mile" in fold(table.heading(c)) for c in columns):
        parts = [part for c in columns for cell in table.cells(c) for part in _PART.findall(cell)]
        if any(map(int, parts)) and all(len(part) == 2 and int(part) < 80 for part in parts):
            raise table.source.error(
                "a post such as 12.40 may be in miles, or in miles and chains. "
                "Give --post-unit miles or miles-chains, or put the unit in the heading.",
                place,
            )
        return "miles"
    speeds = [column for column in table.columns if column.endswith("_kmh")]
    has_mph = any(table.unit(c) == MPH or "mph" in "".join(table.cells(c)).lower() for c in speeds)
    if has_mph or (line and line.posts.is_in_miles):
        raise table.source.error(
            f"{'beside speeds in mph' if has_mph else 'on a line in miles'}, the posts may be in "
            "miles or in km. Give --post-unit, or put the unit in the heading.",
            place,
        )
    return None


def settle_gradient(table: InputTable, column: str) -> None:
    if not table.lacks_unit(column):
        return
    unit = table.source.hints.gradient_unit
    steepest = np.abs(_bare_figures(table, column)).max(initial=0)
    if unit is None and 0 < steepest <= STEEPEST_PERCENT:
        raise table.source.error(
            f"gradients of up to {steepest:g} may be in per mille or in percent. "
            "Give --gradient-unit, or put ‰ or % in the heading.",
            f"column '{table.heading(column)}'",
        )
    table.set_unit(column, SLOPE_UNITS[unit or "permille"])


def _bare_figures(table: InputTable, column: str) -> Floats:
    """Of the cells that state no unit of their own."""
    figures = (table.figure(column, i) for i, cell in enumerate(table.cells(column)) if cell)
    return np.array([value for value, scale in figures if scale is None])
