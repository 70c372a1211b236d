"""Settles the unit of a column whose heading gives none: by a hint, or by what is likely."""

from typing import NamedTuple

import numpy as np

from advisor.files.tables.header import LENGTH, SLOPE
from advisor.files.tables.table import Table
from advisor.model.units import Floats

STEEPEST_PERCENT = 7.0
"""No adhesion railway that this is for is steeper, so a larger figure is in per mille."""


class Spacing(NamedTuple):
    """What is believable of the distance between a table's posts."""

    most_km: float
    least_m: float
    least_span_m: float


SECTIONS = Spacing(most_km=200, least_m=10, least_span_m=300)
RESTRICTIONS = Spacing(most_km=30, least_m=10, least_span_m=0)


def settle_posts(table: Table, columns: tuple[str, ...], spacing: Spacing) -> None:
    """`columns` is the column of posts, or the two of their ends."""
    open_ = [column for column in columns if table.lacks_unit(column)]
    figures = [values for column in open_ if len(values := _bare_figures(table, column))]
    if not figures:
        return
    unit = table.source.hints.post_unit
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
        table.set_unit(column, LENGTH[unit])


def settle_gradient(table: Table, column: str) -> None:
    if not table.lacks_unit(column):
        return
    unit, steepest = (
        table.source.hints.gradient_unit,
        np.abs(_bare_figures(table, column)).max(initial=0),
    )
    if unit is None and 0 < steepest <= STEEPEST_PERCENT:
        raise table.source.error(
            f"gradients of up to {steepest:g} may be in per mille or in percent. "
            "Give --gradient-unit, or put ‰ or % in the heading.",
            f"column '{table.heading(column)}'",
        )
    table.set_unit(column, SLOPE[unit or "permille"])


def _bare_figures(table: Table, column: str) -> Floats:
    """Of the cells that state no unit of their own."""
    figures = (table.figure(column, i) for i, cell in enumerate(table.cells(column)) if cell)
    return np.array([value for value, scale in figures if scale is None])
