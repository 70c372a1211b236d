"""The speedometer, and supervision's verdict on it."""

import math
from typing import NamedTuple

from textual.geometry import Size

from advisor.cab import wording
from advisor.cab.drawing.bar import bar
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.drawing.large import large_size, write_large
from advisor.cab.inks import REGIME_INKS, STATUS_INKS
from advisor.cab.view import View
from advisor.cab.widgets.panel import Border, Panel
from advisor.model.regime import Regime
from advisor.onboard.advice import Status
from advisor.words.language import _
from advisor.words.measures import shown

_ROOMY_HEIGHT = 11
_DIAL_STEP = 20


class _Dial(NamedTuple):
    """Speeds are in whole units, as they are shown."""

    speed: int
    limit: int
    permitted: int
    target: int | None
    target_ink: Ink
    top_speed: int
    is_rolling_back: bool


class SpeedPanel(Panel):
    def essence(self, view: View, size: Size) -> object:
        return _status(view), _dial(view)

    def border(self, view: View) -> Border:
        status = _status(view)
        ink = STATUS_INKS[status] if status else Ink.FRAME
        return Border(_("speed"), ink=ink, is_heavy=status >= Status.OVERSPEED)

    def draw(self, grid: TextGrid, view: View) -> None:
        status, dial, roomy = _status(view), _dial(view), grid.height >= _ROOMY_HEIGHT
        ink = STATUS_INKS[status]
        scale, top = (2, 1) if roomy else (1, 0)
        digits = str(dial.speed) if dial else wording.UNKNOWN
        width, height = large_size("000", scale)
        x = max(width - large_size(digits, scale)[0], 0)
        x = write_large(grid, x, top, digits, ink, scale)
        grid.write(x + 1, top + height - 1, Span(shown().speed.symbol, Ink.MUTED))
        if dial is None:
            return

        grid.write_right(top, Span("┃", Ink.LIMIT), Span(_("limit"), Ink.MUTED))
        grid.write_right(top + 1, Span(str(dial.limit).center(5), Ink.STRONG, filled=True))
        _draw_dial(grid, top + height, dial, ink, roomy)
        _draw_legend(grid, grid.height - 2, dial, roomy)
        verdict = _("ROLLING BACK") if dial.is_rolling_back else wording.status(status)
        band = Span(verdict.center(grid.width), ink, filled=bool(status) or dial.is_rolling_back)
        grid.write(0, grid.height - 1, band)


def _status(view: View) -> Status:
    return view.live.advice.status if view.live else Status.NORMAL


def _dial(view: View) -> _Dial | None:
    moment, unit = view.live, shown().speed.size
    # Without a position the speed is only the last known.
    if moment is None or moment.advice.now.regime is Regime.NONE:
        return None
    advice, target = moment.advice, moment.advice.now.target_speed
    has_target = view.shows_advice and math.isfinite(target)
    return _Dial(
        round(abs(moment.sample.speed) / unit),
        round(advice.limit / unit),
        round(abs(advice.permitted) / unit),
        round(target / unit) if has_target else None,
        REGIME_INKS[advice.now.regime],
        round(moment.scenario.train.top_speed / unit),
        moment.is_rolling_back,
    )


def _draw_dial(grid: TextGrid, y: int, dial: _Dial, ink: Ink, numbered: bool) -> None:
    steps = dial.top_speed // _DIAL_STEP + 1
    full = steps * _DIAL_STEP

    def column(speed: int) -> int:
        return min(speed * grid.width // full, grid.width - 1)

    grid.write(0, y + 1, *bar(dial.speed / full, grid.width, ink))
    marks = {column(dial.permitted): Span("│", Ink.INDICATION)}
    marks[column(dial.limit)] = Span("┃", Ink.LIMIT)
    for x, mark in marks.items():
        grid.put(x, y, mark)
        if x >= column(dial.speed):
            grid.put(x, y + 1, mark)
    if dial.target is not None:
        grid.put(column(dial.target), y, Span("▼", dial.target_ink))
    if numbered:
        for step in range(0, steps, 1 + steps // 10):
            label = str(step * _DIAL_STEP)
            grid.write(column(step * _DIAL_STEP) - len(label) // 2, y + 2, Span(label, Ink.MUTED))


def _draw_legend(grid: TextGrid, y: int, dial: _Dial, roomy: bool) -> None:
    space = " " if roomy else ""
    if dial.target is not None:
        mark = Span(f"▼{space}", dial.target_ink)
        grid.write(0, y, mark, Span(_("target "), Ink.MUTED), Span(str(dial.target)))
    mark = Span(f"│{space}", Ink.INDICATION)
    grid.write_right(y, mark, Span(_("permitted "), Ink.MUTED), Span(str(dial.permitted)))
