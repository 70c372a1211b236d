"""Stations, kilometre posts and the train."""

from bisect import bisect_left

from rich.cells import cell_len

from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.grid import Span, TextGrid, shorten
from advisor.cab.drawing.ink import Ink
from advisor.model.line import Line
from advisor.model.posts import Posts
from advisor.run.state import Moment
from advisor.words.measures import shown

_POST_STEPS = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 200, 1000)
"""In kilometres or miles."""
_CELLS_PER_POST = 9


def draw_stations(
    names: TextGrid, plot: TextGrid, window: Viewport, line: Line, moment: Moment | None
) -> None:
    first, last = (
        bisect_left(line.stops, edge, key=lambda stop: stop.position)
        for edge in (window.start, min(window.end, window.known_until + 1))
    )
    stops = line.stops[first:last]
    columns = [window.column(stop.position) for stop in stops]
    for stop, x, next_x in zip(stops, columns, [*columns[1:], None], strict=False):
        is_next = moment is not None and stop.name == moment.advice.stop.name
        ink = Ink.STRONG if is_next else Ink.MUTED
        for y in range(plot.height):
            plot.put(x, y, Span("┊", Ink.MUTED))
        names.put(x, 0, Span("◆", ink))
        length = cell_len(stop.name)
        if x + 2 + length > names.width and names.is_blank(x - length - 2, 0, length + 2):
            names.write(x - length - 1, 0, Span(stop.name, ink))
        else:
            room = (names.width if next_x is None else next_x - 1) - x - 2
            names.write(x + 2, 0, Span(shorten(stop.name, room), ink))


def draw_front(plot: TextGrid, window: Viewport, front: float) -> None:
    for y in range(plot.height):
        plot.put(window.column(front), y, Span("│", Ink.FAINT))


def draw_train(plot: TextGrid, window: Viewport, front: float, length: float) -> None:
    """To scale where it can be, since a limit binds until the tail has cleared it."""
    cells = min(max(round(length / window.cell), 2), plot.width)
    body = "■" * (cells - 1) + "▶"
    plot.write(window.column(front) - cells + 1, plot.height - 1, Span(body, Ink.STRONG))


def draw_posts(row: TextGrid, window: Viewport, posts: Posts) -> None:
    """Round posts, and a `≠` where they jump."""
    unit = shown().post
    roomy = (step for step in _POST_STEPS if step * unit.size >= _CELLS_PER_POST * window.cell)
    step = next(roomy, _POST_STEPS[-1])
    decimals = 0 if step >= 1 else 1 if step >= 0.1 else 2
    for jump in posts.jumps:
        row.put(window.column(jump.position), 0, Span("≠", Ink.STRONG))
    for position, post in posts.round_posts(window.start, window.end, step * unit.size):
        x, label = window.column(position), unit.figure(post, decimals)
        if position > -1e-3 and row.is_blank(x, 0, len(label) + 1):
            row.write(x, 0, Span("╵", Ink.MUTED), Span(label, Ink.MUTED))
