"""The next signal, and the trains of the coming minutes as distance against time."""

import numpy as np

from advisor.base.units import KM
from advisor.cab import wording
from advisor.cab.chart.signals import ASPECTS, next_aspect
from advisor.cab.drawing.braille import DOTS_ACROSS, draw_curve
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View
from advisor.cab.widgets.panel import Border, Panel
from advisor.words.language import _

PAST, FUTURE = 120.0, 600.0
SHOWN_BEHIND, SHOWN_AHEAD = 3 * KM, 12 * KM


class TrafficPanel(Panel):
    def border(self, view: View) -> Border:
        return Border(_("traffic"))

    def draw(self, grid: TextGrid, view: View) -> None:
        if (moment := view.live) is None or grid.height < 4 or grid.width < 10:
            return
        now, front, *_rest = moment.sample
        if found := next_aspect(moment):
            position, aspect = found
            mark, word = ASPECTS[aspect]
            grid.write(0, 0, mark, Span(f" {_(word)}", mark.ink))
            grid.write_right(0, Span(wording.distance(position - front)))
        plot = TextGrid(grid.width, grid.height - 2)

        def row_of(position: float) -> int:
            return round(
                (1 - (position - front + SHOWN_BEHIND) / (SHOWN_BEHIND + SHOWN_AHEAD))
                * (plot.height - 1)
            )

        for loop in () if view.hides_route else moment.scenario.line.loops:
            plot.write(0, row_of((loop.start + loop.end) / 2), Span("┈" * plot.width, Ink.FAINT))
        times = np.linspace(now - PAST, now + FUTURE, plot.width * DOTS_ACROSS)
        curves = [(path.time, path.position, Ink.LIMIT) for path in moment.traffic]
        if view.shows_advice:
            curves.append((moment.plan.profile.time, moment.plan.profile.position, Ink.COAST))
        for time, positions, ink in curves:
            heights = (np.interp(times, time, positions, np.nan, np.nan) - front + SHOWN_BEHIND) / (
                SHOWN_BEHIND + SHOWN_AHEAD
            )
            draw_curve(plot, np.where((heights >= 0) & (heights <= 1), heights, np.nan), ink)
        column = round(PAST / (PAST + FUTURE) * plot.width)
        plot.put(column, row_of(front), Span("●", Ink.STRONG))
        grid.paste(0, 1, plot)
        grid.write(column, grid.height - 1, Span("╵" + _("now"), Ink.MUTED))
        grid.write_right(grid.height - 1, Span(f"+{FUTURE / 60:.0f} min", Ink.MUTED))
