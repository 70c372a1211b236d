"""The handle, the energy and the next stop."""

import math

from advisor.cab import wording
from advisor.cab.drawing.grid import Span, TextGrid, shorten, width_of
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View, levers_held, to_the_mark
from advisor.cab.widgets.panel import Panel
from advisor.model.kinds import kind_of
from advisor.words.language import _
from advisor.words.measures import clock

_WIDE = 120


class FooterPanel(Panel):
    def draw(self, grid: TextGrid, view: View) -> None:
        wide = grid.width >= _WIDE
        x, moment = 0, view.moment
        if moment is None or moment.has_handle:
            label = Span(f"{_('handle')}  " if wide else "", Ink.MUTED)
            x = grid.write(0, 0, label, *_handle(view, wide), Span("      " if wide else " "))
        if moment is None:
            return
        advice = moment.advice
        plan = _(" (plan {kwh})", kwh=wording.kwh(advice.plan_energy))
        x = grid.write(
            x,
            0,
            Span(f"{_('energy')} " if wide else "", Ink.MUTED),
            Span(f"{_('est.')} " if moment.is_estimated else "", Ink.MUTED),
            Span(f"{wording.kwh(moment.energy)} kWh", Ink.STRONG),
            Span(plan if view.shows_advice else "", Ink.MUTED),
        )
        arrival = view.scenario.timetable.start + advice.arrival - advice.delay
        label = Span(_("next stop ") if wide else _("next "), Ink.MUTED)
        figures = (
            Span(f" {wording.distance(to_the_mark(moment))}"),
            Span(f" {clock(arrival) if math.isfinite(arrival) else wording.UNKNOWN}", Ink.MUTED),
        )
        name = shorten(advice.stop.name, grid.width - x - 2 - width_of((label, *figures)))
        grid.write_right(0, label, Span(name, Ink.STRONG), *figures)


def _handle(view: View, wide: bool) -> list[Span]:
    """A bar that grows from the middle: left for the brake, right for power."""
    side = 10 if wide else 5
    handle = -1.0 if view.emergency else view.handle
    whole, half = divmod(round(abs(handle) * side * 2), 2)
    brake = "▐" * half + "█" * whole if handle < 0 else ""
    power = "█" * whole + "▌" * half if handle > 0 else ""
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
    cells = [
        *(Span("·", Ink.FAINT),) * (side - len(brake)),
        *(Span(cell, Ink.BRAKE) for cell in brake),
        Span("│"),
        *(Span(cell, Ink.POWER) for cell in power),
        *(Span("·", Ink.FAINT),) * (side - len(power)),
    ]
    if (advised := view.advised_handle) is not None:
        # In the cell where the bar would end.
        reach = math.ceil(abs(advised) * side - 1e-6)
        cells[side + (reach if advised > 0 else -reach)] = Span("◆", Ink.KEY)
    return [Span(_("B"), Ink.MUTED), *cells, Span(_("P") + " ", Ink.MUTED), setting]
