"""The working timetable, scrolling past the train."""

import math
from bisect import bisect_right

from textual.geometry import Size

from advisor.cab import wording
from advisor.cab.drawing.grid import Span, TextGrid, shorten, width_of
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View
from advisor.cab.widgets.panel import Border, Panel
from advisor.cab.working_timetable import TimetableLine, expected_time, timetable_lines
from advisor.model.scenario import Scenario
from advisor.words.language import _
from advisor.words.measures import clock, shown

_WIDTH_FOR_DISTANCES = 70
_LONGEST_NAME = 32
_LATE = 10.0


class TimetablePanel(Panel):
    def __init__(self) -> None:
        self._source: object = None
        self._lines: list[TimetableLine] = []

    def essence(self, view: View, size: Size) -> object:
        moment = view.live
        return view.scenario, moment and moment.sample.time // 1, view.shows_advice

    def border(self, view: View) -> Border:
        return Border(_("working timetable"))

    def draw(self, grid: TextGrid, view: View) -> None:
        if self._source != (source := (view.scenario, view.booked_legs)):
            self._source, self._lines = source, timetable_lines(*source)
        front, rows = view.front, grid.height - 2
        passed = bisect_right(self._lines, front + 1, key=lambda entry: entry.position)
        behind = self._lines[max(passed - 1 - rows // 8, 0) : passed]
        ahead = [] if view.hides_route else self._lines[passed : passed + rows - len(behind)]
        headings = [shown().post.symbol, _("limit"), _("station"), _("to go")]
        headings += [_("arrive"), _("depart"), _("expected")]
        table = [[Span(text, Ink.MUTED) for text in headings]]
        table += [[Span(cell.text, Ink.MUTED) for cell in _cells(x, view)] for x in behind]
        table += [_train(view), *(_cells(entry, view) for entry in ahead)]
        for y, cells in enumerate(table):
            _write(grid, y, cells)
        grid.write(0, len(behind) + 1, Span("▶", Ink.STRONG))
        if view.hides_route:
            grid.write(2, len(table), Span(_("The rest is for you to remember."), Ink.MUTED))


def _cells(entry: TimetableLine, view: View) -> list[Span]:
    scenario, moment, to_go = view.scenario, view.live, entry.position - view.front
    expected = math.nan
    if moment and view.shows_advice and to_go > 1:
        expected = expected_time(entry, view.booked_legs, moment)
    limit = f" {wording.speed(entry.limit)} " if math.isfinite(entry.limit) else ""
    name = entry.name or (_("restriction") if entry.is_temporary else "")
    return [
        Span(_post(scenario, entry.position)),
        Span(limit, Ink.RESTRICTION if entry.is_temporary else Ink.LIMIT, entry.is_temporary),
        Span(f"◆ {name}", Ink.STRONG) if entry.stops else Span(name and f"  {name}"),
        Span(wording.distance(to_go) if to_go > 1 else "", Ink.MUTED),
        Span(_time(scenario, entry.arrival)),
        Span(_time(scenario, entry.departure)),
        Span(
            _time(scenario, expected),
            Ink.INDICATION if expected > entry.arrival + _LATE else Ink.GOOD,
        ),
    ]


def _train(view: View) -> list[Span]:
    moment = view.live
    limit = f" {wording.speed(moment.advice.limit)} " if moment else ""
    now = _time(view.scenario, moment.sample.time // 1) if moment else ""
    texts = _post(view.scenario, view.front), limit, f"  {_('your train')}", "", "", "", now
    return [Span(text, Ink.KEY) for text in texts]


def _write(grid: TextGrid, y: int, cells: list[Span]) -> None:
    post, limit, name, *figures = cells
    figures = figures[grid.width < _WIDTH_FOR_DISTANCES :]
    left, step = 17, 9 + (grid.width >= _WIDTH_FOR_DISTANCES)
    names = min(grid.width - left - step * len(figures), _LONGEST_NAME)
    grid.write(left, y, name._replace(text=shorten(name.text, names)))
    ends = 9, left - 1, *range(left + names + step, grid.width + 1, step)
    for end, cell in zip(ends, (post, limit, *figures), strict=False):
        grid.write(end - width_of([cell]), y, cell)


def _post(scenario: Scenario, position: float) -> str:
    return shown().post.figure(scenario.line.posts.post(position), 2)


def _time(scenario: Scenario, time: float) -> str:
    return clock(scenario.timetable.start + time) if math.isfinite(time) else ""
