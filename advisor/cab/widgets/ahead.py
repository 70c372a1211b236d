"""The line ahead, scrolling past the train."""

from advisor.base.units import KM
from advisor.cab import wording
from advisor.cab.chart import ground, landmarks, signals, speeds
from advisor.cab.chart.route import ChartRoute
from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View
from advisor.cab.widgets.panel import Panel
from advisor.words.language import _
from advisor.words.measures import shown

SPANS = tuple(span * KM for span in (0.25, 0.5, 1, 2, 4, 8, 16, 32, 64))
DEFAULT_SPAN = 4 * KM

_AXIS_WIDTH = 5
_SMALLEST = (20, 6)
_ROWS_PER_HILL_ROW = 8


class AheadPanel(Panel):
    def __init__(self) -> None:
        super().__init__()
        self._route: ChartRoute | None = None

    def draw(self, grid: TextGrid, view: View) -> None:
        # A resize passes through sizes that the screen is about to refuse.
        if grid.width < _SMALLEST[0] or grid.height < _SMALLEST[1]:
            return
        if self.border_title != (
            title := _("ahead · {far} across", far=wording.distance(view.span))
        ):
            self.border_title = title
        scenario, moment = view.scenario, view.moment
        if self._route is None or self._route.scenario is not scenario:
            self._route = ChartRoute(scenario)
        route, width = self._route, grid.width - _AXIS_WIDTH
        front = moment.sample.position if moment else scenario.position(scenario.timetable.calls[0])
        window = Viewport.around(front, view.span, width)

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
