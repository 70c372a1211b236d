"""The line ahead, scrolling past the train."""

import math
from dataclasses import replace

from textual.geometry import Size

from advisor.base.units import KM
from advisor.cab import wording
from advisor.cab.chart import ground, landmarks, signals, speeds
from advisor.cab.chart.route import ChartRoute
from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.braille import DOTS_DOWN
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View
from advisor.cab.widgets.panel import Border, Panel
from advisor.words.language import _
from advisor.words.measures import shown

SPANS = tuple(span * KM for span in (0.25, 0.5, 1, 2, 4, 8, 16, 32, 64))
DEFAULT_SPAN = 4 * KM

_AXIS_WIDTH = 5
_ROWS_PER_HILL_ROW = 8


class AheadPanel(Panel):
    def __init__(self) -> None:
        self._route: ChartRoute | None = None

    def essence(self, view: View, size: Size) -> object:
        """The chart moves when the train, or its speed, has moved by a dot."""
        window, moment, ghost = _window(view, size.width), view.moment, view.ghost
        dot = self._route_of(view).full_scale / (size.height * DOTS_DOWN)
        return (
            view.scenario,
            (window.start, window.cell),
            moment and (abs(moment.sample.speed) // dot, moment.advice.stop, moment.dangers),
            moment.plan if moment and view.shows_advice else None,
            ghost and math.isfinite(ghost.position) and window.column(ghost.position),
        )

    def border(self, view: View) -> Border:
        return Border(_("ahead · {far} across", far=wording.distance(view.span)))

    def _route_of(self, view: View) -> ChartRoute:
        if self._route is None or self._route.scenario is not view.scenario:
            self._route = ChartRoute(view.scenario)
        return self._route

    def draw(self, grid: TextGrid, view: View) -> None:
        scenario, moment, front = view.scenario, view.moment, view.front
        route, window = self._route_of(view), _window(view, grid.width)
        width = window.width

        hill_rows = grid.height // _ROWS_PER_HILL_ROW if grid.height >= 16 else 0
        names, hills, slopes, posts = (TextGrid(width, rows) for rows in (1, hill_rows, 1, 1))
        plot = TextGrid(width, grid.height - 3 - hill_rows)
        landmarks.draw_stations(names, plot, window, scenario.line, moment)
        landmarks.draw_front(plot, window, front)
        _draw_speeds(plot, window, route, view, front)
        ground.draw_hills(hills, window, route)
        ground.draw_gradients(slopes, window, scenario.line)
        landmarks.draw_posts(posts, window, scenario.line.posts)

        y = 0
        for layer in (names, plot, hills, slopes, posts):
            grid.paste(_AXIS_WIDTH, y, layer)
            y += layer.height
        for row, label in speeds.axis_labels(plot, route).items():
            grid.write(0, row + 1, Span(label.rjust(_AXIS_WIDTH - 1), Ink.MUTED))
        units = shown().speed.symbol, "‰", shown().far.symbol
        for row, unit in zip((0, grid.height - 2, grid.height - 1), units, strict=True):
            grid.write(0, row, Span(unit.rjust(_AXIS_WIDTH - 1), Ink.MUTED))


def _window(view: View, width: int) -> Viewport:
    window = Viewport.around(view.front, view.span, width - _AXIS_WIDTH)
    return replace(window, known_until=view.front) if view.hides_route else window


def _draw_speeds(
    plot: TextGrid, window: Viewport, route: ChartRoute, view: View, front: float
) -> None:
    """From the back to the front."""
    moment = view.moment
    plan = moment.plan if moment and view.shows_advice else None
    speeds.draw_limits(plot, window, route)
    ground.draw_works(plot, window, route)
    if view.ghost:
        speeds.draw_ghost(plot, window, route, view.ghost)
    if plan:
        speeds.draw_plan(plot, window, route, plan)
    speeds.draw_driven(plot, window, route, view.trail)
    speeds.label_limits(plot, window, route)
    landmarks.draw_train(plot, window, front, view.scenario.train.length)
    if view.ghost:
        speeds.mark_ghost(plot, window, route, view.ghost)
    if moment:
        signals.draw_signals(plot, window, moment)
        speeds.mark_speed(plot, window, route, moment.sample)
    if plan:
        speeds.mark_points(plot, window, route, plan)
