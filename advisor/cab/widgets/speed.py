"""The speedometer, and supervision's verdict on it."""

import math

from advisor.cab import wording
from advisor.cab.drawing.bar import bar
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.drawing.large import large_size, write_large
from advisor.cab.inks import REGIME_INKS, STATUS_INKS
from advisor.cab.view import View
from advisor.cab.widgets.panel import Panel
from advisor.model.regime import Regime
from advisor.onboard.advice import Status
from advisor.run.state import Moment
from advisor.words.language import _, later
from advisor.words.measures import shown

_ROOMY_HEIGHT = 11
_DIAL_STEP = 20
_STATUS_WORDS = (
    later("NORMAL"),
    later("INDICATION"),
    later("OVERSPEED"),
    later("WARNING"),
    later("INTERVENTION"),
    later("EMERGENCY"),
)


class SpeedPanel(Panel):
    def on_mount(self) -> None:
        self.border_title = _("speed")

    def draw(self, grid: TextGrid, view: View) -> None:
        moment, roomy = view.live, grid.height >= _ROOMY_HEIGHT
        status = moment.advice.status if moment else Status.NORMAL
        # Without a position the speed is only the last known.
        moment = None if moment and moment.advice.now.regime is Regime.NONE else moment
        ink = STATUS_INKS[status]
        for each in set(STATUS_INKS.values()):
            self.set_class(each is ink, each)

        scale, top = (2, 1) if roomy else (1, 0)
        digits = wording.speed(moment.sample.speed) if moment else wording.UNKNOWN
        width, height = large_size("000", scale)
        x = max(width - large_size(digits, scale)[0], 0)
        x = write_large(grid, x, top, digits, ink, scale)
        grid.write(x + 1, top + height - 1, Span(shown().speed.symbol, Ink.MUTED))
        if moment is None:
            return

        grid.write_right(top, Span("┃", Ink.LIMIT), Span(_("limit"), Ink.MUTED))
        sign = wording.speed(moment.advice.limit).center(5)
        grid.write_right(top + 1, Span(sign, Ink.STRONG, filled=True))
        _draw_dial(grid, top + height, moment, roomy, view.shows_advice)
        _draw_legend(grid, grid.height - 2, moment, roomy, view.shows_advice)
        verdict = _("ROLLING BACK") if moment.is_rolling_back else _(_STATUS_WORDS[status])
        band = Span(verdict.center(grid.width), ink, filled=bool(status) or moment.is_rolling_back)
        grid.write(0, grid.height - 1, band)


def _draw_dial(grid: TextGrid, y: int, moment: Moment, numbered: bool, has_target: bool) -> None:
    advice, speed = moment.advice, abs(moment.sample.speed)
    unit = shown().speed.size
    steps = int(moment.scenario.train.top_speed / unit + 0.5) // _DIAL_STEP + 1
    full = steps * _DIAL_STEP * unit

    def column(value: float) -> int:
        return min(int(min(1.0, max(0.0, value / full)) * grid.width), grid.width - 1)

    grid.write(0, y + 1, *bar(speed / full, grid.width, STATUS_INKS[advice.status]))
    marks = {column(advice.permitted): Span("│", Ink.INDICATION)}
    marks[column(advice.limit)] = Span("┃", Ink.LIMIT)
    for x, mark in marks.items():
        grid.put(x, y, mark)
        if x >= column(speed):
            grid.put(x, y + 1, mark)
    if has_target and math.isfinite(advice.now.target_speed):
        grid.put(column(advice.now.target_speed), y, Span("▼", REGIME_INKS[advice.now.regime]))
    if numbered:
        for step in range(0, steps, 1 + steps // 10):
            label = str(step * _DIAL_STEP)
            x = column(step * _DIAL_STEP * unit) - len(label) // 2
            grid.write(x, y + 2, Span(label, Ink.MUTED))


def _draw_legend(grid: TextGrid, y: int, moment: Moment, roomy: bool, has_target: bool) -> None:
    advice, space = moment.advice, " " if roomy else ""
    if has_target and math.isfinite(advice.now.target_speed):
        grid.write(
            0,
            y,
            Span(f"▼{space}", REGIME_INKS[advice.now.regime]),
            Span(_("target "), Ink.MUTED),
            Span(wording.speed(advice.now.target_speed)),
        )
    grid.write_right(
        y,
        Span(f"│{space}", Ink.INDICATION),
        Span(_("permitted "), Ink.MUTED),
        Span(wording.speed(advice.permitted)),
    )
