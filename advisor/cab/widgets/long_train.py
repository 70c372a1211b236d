"""A long train's coupler forces and brake cylinders from its tail to its front, and its fuel."""

import math

import numpy as np

from advisor.base.units import KN
from advisor.cab import wording
from advisor.cab.drawing.braille import DOTS_ACROSS, draw_curve
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View
from advisor.cab.widgets.panel import Panel
from advisor.model.air_brake import CHARGED_PSI, FULL_SERVICE_PSI
from advisor.model.freight import rough_force
from advisor.words.language import _

_TEXT_WIDTH, _FORCES_WIDTH = 31, 10
_MOST_PARTS = 12
_LEVELS = "▁▂▃▄▅▆▇█"
_FRONT = Span("▶", Ink.STRONG)
_EMPTY_PSI = 2
"""A cylinder with less is shown as released."""


class LongTrainPanel(Panel):
    def draw(self, grid: TextGrid, view: View) -> None:
        moment = view.live
        if moment is None or grid.width < 2 * _TEXT_WIDTH:
            return
        top = (grid.height - 3) // 2
        if (levers := moment.advice.levers) and view.shows_advice:
            grid.write(0, top, _label(_("advised")), Span(wording.lever(levers), Ink.STRONG))
        if (state := moment.long_train) is None:
            return
        pipe = _(
            "{front} psi, tail {tail}",
            front=round(max(CHARGED_PSI - state.reduction_psi, 0)),
            tail=round(state.tail_psi),
        )
        grid.write(0, top + 1, _label(_("pipe")), Span(pipe))
        rows: list[tuple[Span, ...]] = [(_label(_("fuel")), Span(f"{state.fuel_l:.0f} l"))]
        cylinders = state.cylinders_psi
        # A low panel has one row for both, and the brakes need it only while they are on.
        if cylinders and (grid.height > 3 or max(cylinders) >= _EMPTY_PSI):
            rows.insert(
                0, (_label(_("cylinders")), *map(_level, cylinders[:_MOST_PARTS][::-1]), _FRONT)
            )
        for row, spans in zip(range(top + 2, grid.height), rows, strict=False):
            grid.write(0, row, *spans)

        forces, rough = np.array(state.forces[::-1]), rough_force(view.scenario.train)
        plot = TextGrid(grid.width - _TEXT_WIDTH - _FORCES_WIDTH - 2, grid.height)
        plot.write(0, plot.height // 2, Span("·" * plot.width, Ink.FAINT))
        places = np.linspace(0, len(forces) - 1, plot.width * DOTS_ACROSS)
        heights = 0.5 + np.interp(places, np.arange(len(forces)), forces) / (2 * rough)
        ink = Ink.OVERSPEED if np.abs(forces).max() > rough else Ink.POWER
        draw_curve(plot, heights, ink)
        grid.paste(_TEXT_WIDTH, 0, plot)
        grid.write_right(0, Span(_("pull {kn}", kn=round(max(*forces, 0) / KN)), ink))
        grid.write(_TEXT_WIDTH + plot.width, grid.height // 2, _FRONT)
        grid.write_right(grid.height // 2, Span("kN", Ink.MUTED))
        grid.write_right(
            grid.height - 1, Span(_("push {kn}", kn=round(-min(*forces, 0) / KN)), ink)
        )


def _level(psi: float) -> Span:
    if psi < _EMPTY_PSI:
        return Span("·", Ink.FAINT)
    steps = min(math.ceil(len(_LEVELS) * psi / FULL_SERVICE_PSI), len(_LEVELS))
    return Span(_LEVELS[steps - 1], Ink.BRAKE)


def _label(text: str) -> Span:
    return Span(text.ljust(11) + " ", Ink.MUTED)
