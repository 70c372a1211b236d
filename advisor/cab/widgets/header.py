"""Which train this is, the time, and how it stands against the timetable."""

import math

from rich.cells import cell_len
from textual.geometry import Size

from advisor.cab import wording
from advisor.cab.drawing.grid import Span, TextGrid, shorten
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View
from advisor.cab.widgets.panel import Panel
from advisor.words.language import _
from advisor.words.measures import clock

_PUNCTUAL = 10.0
_GAP = Span("  ")


class HeaderPanel(Panel):
    def essence(self, view: View, size: Size) -> object:
        return view.scenario, _state(view), view.link_state, view.stale

    def draw(self, grid: TextGrid, view: View) -> None:
        timetable, right = view.scenario.timetable, _state(view)
        link = shorten(view.link_state, grid.width // 3)
        room = grid.write_right(0, *right, Span(link, Ink.MUTED if view.live else Ink.OVERSPEED))

        route = f"{timetable.calls[0].name} > {timetable.calls[-1].name}"
        names = [
            Span(timetable.service, Ink.STRONG),
            Span(view.scenario.train.name, Ink.MUTED),
            Span(route),
        ]
        names = [name for name in names if name.text]
        # Cut the longest names first, so that each of them keeps its start.
        longest = room
        while longest > 0 and sum(min(cell_len(n.text), longest) + 2 for n in names) > room:
            longest -= 1
        x = 0
        for name in names:
            x = grid.write(x, 0, Span(shorten(name.text, longest), name.ink), _GAP)


def _state(view: View) -> list[Span]:
    time = view.scenario.timetable.start + (view.moment.sample.time if view.moment else 0.0)
    state = [*_pace(view), Span(clock(time // 1), Ink.STRONG), _GAP]
    if view.live and view.shows_advice:
        delay = view.live.advice.delay
        ink = Ink.GOOD if abs(delay) < _PUNCTUAL else Ink.INDICATION
        state += [Span(wording.punctuality(delay), ink), _GAP]
    elif view.live:
        state += [Span(_(view.mode), Ink.KEY), _GAP]
    return state + _ghost(view)


def _ghost(view: View) -> list[Span]:
    if not (view.ghost and view.live and math.isfinite(view.ghost.lead)):
        return []
    lead = round(view.ghost.lead)
    if lead > 0:
        text = _("ghost {seconds} s ahead", seconds=lead)
    else:
        text = _("ghost {seconds} s behind", seconds=-lead) if lead else _("ghost level")
    return [Span(text, Ink.KEY), _GAP]


def _pace(view: View) -> list[Span]:
    if view.paused:
        return [Span(f" {_('PAUSED')} ", Ink.INDICATION, filled=True), Span(" ")]
    if view.speed_up != 1:
        return [Span(f" ×{view.speed_up:g} ", Ink.KEY, filled=True), Span(" ")]
    return []
