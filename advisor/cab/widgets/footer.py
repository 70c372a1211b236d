"""The handle, the energy and the next stop."""

import math
from typing import NamedTuple

from textual.geometry import Size

from advisor.cab import wording
from advisor.cab.drawing.grid import Span, TextGrid, shorten, width_of
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View, levers_held, to_the_mark
from advisor.cab.widgets.panel import Panel
from advisor.model.kinds import kind_of
from advisor.words.language import _
from advisor.words.measures import clock

_WIDE = 120


class _HandleScale(NamedTuple):
    """Cells of the bar count from its middle, and are negative on the brake's side."""

    half_cells: int
    advised_cell: int | None
    setting: Span


class FooterPanel(Panel):
    def essence(self, view: View, size: Size) -> object:
        return _lever(view, _side(size.width)), _figures(view)

    def draw(self, grid: TextGrid, view: View) -> None:
        x, wide, side = 0, grid.width >= _WIDE, _side(grid.width)
        if lever := _lever(view, side):
            gap = Span("      " if wide else " ")
            x = grid.write(0, 0, *_before_bar(grid.width), *_bar(lever, side), gap)
        if (figures := _figures(view)) is None:
            return
        energy, stop, (to_go, booked) = figures[:3], figures[3], figures[4:]
        x = grid.write(x, 0, Span(f"{_('energy')} " if wide else "", Ink.MUTED), *energy)
        label = Span(_("next stop ") if wide else _("next "), Ink.MUTED)
        name = shorten(stop.text, grid.width - x - 2 - width_of((label, to_go, booked)))
        grid.write_right(0, label, Span(name, stop.ink), to_go, booked)

    def action_at(self, x: int, view: View, size: Size) -> str | None:
        side = _side(size.width)
        cell = x - width_of(_before_bar(size.width)) - side
        if abs(cell) > side + 1 or _lever(view, side) is None:
            return None
        return f"handle({cell / side})"


def _side(width: int) -> int:
    """The cells on each side of the bar."""
    return 10 if width >= _WIDE else 5


def _figures(view: View) -> tuple[Span, ...] | None:
    """The energy in three parts, and the next stop in three."""
    if (moment := view.moment) is None:
        return None
    advice = moment.advice
    plan = _(" (plan {kwh})", kwh=wording.kwh(advice.plan_energy))
    arrival = view.scenario.timetable.start + advice.arrival - advice.delay
    return (
        Span(f"{_('est.')} " if moment.is_estimated else "", Ink.MUTED),
        Span(f"{wording.kwh(moment.energy)} kWh", Ink.STRONG),
        Span(plan if view.shows_advice else "", Ink.MUTED),
        Span(advice.stop.name, Ink.STRONG),
        Span("" if view.hides_route else f" {wording.distance(to_the_mark(moment))}"),
        Span(f" {clock(arrival) if math.isfinite(arrival) else wording.UNKNOWN}", Ink.MUTED),
    )


def _lever(view: View, side: int) -> _HandleScale | None:
    if view.moment and not view.moment.has_handle:
        return None
    handle = -1.0 if view.emergency else view.handle
    ink = Ink.POWER if handle > 0 else Ink.BRAKE if handle else Ink.COAST
    if view.emergency:
        setting = Span(_("EMERGENCY").ljust(10), Ink.INTERVENTION, filled=True)
    elif view.held_speed is not None:
        setting = Span(_("hold {speed}", speed=wording.speed(view.held_speed)).ljust(10), Ink.HOLD)
    elif kind_of(view.scenario.train).has_levers:
        setting = Span(
            wording.lever(levers_held(handle, view.moment), is_brief=True).ljust(10), ink
        )
    else:
        setting = Span(wording.handle(handle).ljust(10), ink)
    cell = None
    if (advised := view.advised_handle) is not None:
        # The one where the bar would end.
        cell = math.ceil(abs(advised) * side - 1e-6) * (1 if advised > 0 else -1)
    return _HandleScale(round(handle * side * 2), cell, setting)


def _before_bar(width: int) -> tuple[Span, Span]:
    return Span(f"{_('handle')}  " if width >= _WIDE else "", Ink.MUTED), Span(_("B"), Ink.MUTED)


def _bar(lever: _HandleScale, side: int) -> list[Span]:
    """It grows from the middle: left for the brake, right for power."""
    whole, half = divmod(abs(lever.half_cells), 2)
    brake = "▐" * half + "█" * whole if lever.half_cells < 0 else ""
    power = "█" * whole + "▌" * half if lever.half_cells > 0 else ""
    cells = [
        *(Span("·", Ink.FAINT),) * (side - len(brake)),
        *(Span(cell, Ink.BRAKE) for cell in brake),
        Span("│"),
        *(Span(cell, Ink.POWER) for cell in power),
        *(Span("·", Ink.FAINT),) * (side - len(power)),
    ]
    if lever.advised_cell is not None:
        cells[side + lever.advised_cell] = Span("◆", Ink.KEY)
    return [*cells, Span(_("P") + " ", Ink.MUTED), lever.setting]
