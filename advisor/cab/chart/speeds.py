"""Speed against distance: the limits, the plan and what was driven."""

from bisect import bisect_left, bisect_right
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from advisor.analysis.ghost import Ghost
from advisor.base.steps import Steps
from advisor.base.units import Floats
from advisor.cab import wording
from advisor.cab.chart.route import ChartRoute
from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.braille import DOTS_ACROSS, DOTS_DOWN, draw_curve
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.inks import REGIME_INKS
from advisor.cab.trail import Trail
from advisor.model.regime import Regime
from advisor.onboard.advice import Sample
from advisor.predict.result import Phase, Plan
from advisor.words.language import _, later
from advisor.words.measures import shown

_POINT_LETTERS = {Regime.COAST: later("C"), Regime.BRAKE: later("B")}
_AXIS_STEPS = (10, 20, 40, 50, 100, 200)


def draw_limits(plot: TextGrid, window: Viewport, route: ChartRoute) -> None:
    limits, temporary = _limits(window, route)
    for x, (limit, restricted) in enumerate(_by_cell(limits, temporary)):
        if restricted:
            for y in range(_row(plot, route, limit)):
                plot.put(x, y, Span("╱", Ink.HATCHING))
    draw_curve(plot, limits / route.full_scale, Ink.LIMIT)
    if temporary.any():
        with_risers = np.convolve(temporary, [1, 1, 1], mode="same") > 0
        draw_curve(plot, np.where(with_risers, limits / route.full_scale, np.nan), Ink.RESTRICTION)


def label_limits(plot: TextGrid, window: Viewport, route: ChartRoute) -> None:
    """Each limit's figure, at its start and clear of the curves where there is room."""
    end = 0
    for (limit, restricted), cells in groupby(_by_cell(*_limits(window, route))):
        start, end = end, end + len(list(cells))
        if not np.isfinite(limit):
            continue
        label, y = wording.speed(limit), _row(plot, route, limit)
        if restricted:
            x = (start + end - len(label)) // 2
            plot.write(x, max(y - 1, 0), Span(label, Ink.RESTRICTION, filled=True))
        elif end - start > len(label) + 1:
            above = plot.is_blank(start + 1, y - 1, len(label))
            plot.write(start + 1, y - 1 if above else y, Span(label, Ink.LIMIT))


def draw_plan(plot: TextGrid, window: Viewport, route: ChartRoute, plan: Plan) -> None:
    phases, profile = _phases(window, plan), plan.profile
    near = window.within(profile.position)
    near = slice(max(near.start - 1, 0), near.stop + 1)
    # Read at each dot's far edge, so that the curve comes down to zero on the stop's own dot.
    edges = window.dots + window.cell / DOTS_ACROSS
    squares = np.interp(edges, profile.position[near], profile.speed[near] ** 2)
    planned = (edges > profile.position[0]) & (window.dots <= profile.position[-1])
    heights = np.where(planned, np.sqrt(squares) / route.full_scale, np.nan)
    cells = np.arange(len(heights)) // DOTS_ACROSS
    for phase in phases:
        # A cell has one ink, so phases meet on whole cells.
        inside = (cells >= window.column(phase.start)) & (cells <= window.column(phase.end))
        draw_curve(plot, np.where(inside, heights, np.nan), REGIME_INKS[phase.regime], thickness=2)


def mark_points(plot: TextGrid, window: Viewport, route: ChartRoute, plan: Plan) -> None:
    for phase in _phases(window, plan):
        if letter := _POINT_LETTERS.get(phase.regime):
            point = Span(_(letter), REGIME_INKS[phase.regime], filled=True)
            plot.put(window.column(phase.start), _row(plot, route, phase.start_speed), point)


def draw_driven(plot: TextGrid, window: Viewport, route: ChartRoute, trail: Trail) -> None:
    draw_curve(plot, trail.speed_at(window.dots) / route.full_scale, Ink.STRONG)


def draw_ghost(plot: TextGrid, window: Viewport, route: ChartRoute, ghost: Ghost) -> None:
    draw_curve(plot, ghost.speed_at(window.dots) / route.full_scale, Ink.MUTED)


def mark_ghost(plot: TextGrid, window: Viewport, route: ChartRoute, ghost: Ghost) -> None:
    if window.start <= ghost.position < window.end:
        y = _row(plot, route, float(ghost.speed_at(np.array([ghost.position]))[0]))
        plot.put(window.column(ghost.position), y, Span("○", Ink.KEY))


def mark_speed(plot: TextGrid, window: Viewport, route: ChartRoute, sample: Sample) -> None:
    y = _row(plot, route, abs(sample.speed))
    # On the bottom row the train itself is the mark.
    if y < plot.height - 1:
        plot.put(window.column(sample.position), y, Span("●", Ink.STRONG))


def axis_labels(plot: TextGrid, route: ChartRoute) -> dict[int, str]:
    """Round speeds by row."""
    unit = shown().speed.size
    top = round(route.full_scale / unit)
    rows_apart = 1.5 if plot.height < 12 else 2.5
    roomy = (step for step in _AXIS_STEPS if step / top * plot.height >= rows_apart)
    step = next(roomy, _AXIS_STEPS[-1])
    return {_row(plot, route, speed * unit): str(speed) for speed in range(0, top + 1, step)}


def _row(plot: TextGrid, route: ChartRoute, speed: float) -> int:
    share = min(speed / route.full_scale, 1.0)
    return round((1 - share) * (plot.height * DOTS_DOWN - 1)) // DOTS_DOWN


def _phases(window: Viewport, plan: Plan) -> tuple[Phase, ...]:
    first = bisect_right(plan.phases, window.start, key=lambda phase: phase.end)
    return plan.phases[first : bisect_left(plan.phases, window.end, key=lambda phase: phase.start)]


def _limits(window: Viewport, route: ChartRoute) -> tuple[Floats, NDArray[np.bool_]]:
    """The limit in each dot column, NaN off the line, and whether it is a temporary one."""
    scenario = route.scenario
    limits = lowest_by_dot(window, route.limit)
    permanent = np.minimum(lowest_by_dot(window, scenario.line.limit), scenario.train.top_speed)
    limits[(window.dots < -window.cell / 2) | (window.dots > scenario.line.length)] = np.nan
    limits[window.dots + window.cell / DOTS_ACROSS > window.known_until] = np.nan
    return limits, limits < permanent


def lowest_by_dot(window: Viewport, steps: Steps) -> Floats:
    """The least value in each dot column, so that no restriction is too short to be seen."""
    values, changes = steps.at(window.dots), window.within(steps.starts)
    columns = window.dots.searchsorted(steps.starts[changes], side="right") - 1
    np.minimum.at(values, columns, steps.values[changes])
    return values


def _by_cell(limits: Floats, temporary: NDArray[np.bool_]) -> list[tuple[float, bool]]:
    lowest = np.fmin(limits[::DOTS_ACROSS], limits[1::DOTS_ACROSS])
    restricted = temporary[::DOTS_ACROSS] | temporary[1::DOTS_ACROSS]
    return list(zip(lowest.tolist(), restricted.tolist(), strict=True))
