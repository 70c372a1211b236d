"""How the run went."""

from textual.events import Key, MouseDown
from textual.geometry import Size

from advisor.cab.canvas import Canvas, InkedRow, inset_rows
from advisor.cab.debrief_sheet import WHOLE_HEIGHT, draw_debrief, draw_details, draw_whole_debrief
from advisor.cab.drawing.grid import Span, TextGrid, width_of
from advisor.cab.drawing.ink import Ink
from advisor.training.debrief import Debrief
from advisor.words.language import _


class DebriefScreen(Canvas):
    """`leaving` says what Enter does, and without it the screen cannot be left. A screen too low
    for the whole debrief has two pages."""

    def __init__(self, debrief: Debrief, leaving: str, remark: str) -> None:
        super().__init__()
        self._debrief, self._remark, self._shows_details = debrief, Span(remark, Ink.MUTED), False
        self._enter = [Span("Enter ", Ink.KEY), Span(f"{leaving}   ", Ink.MUTED)] if leaving else []

    def rows(self, size: Size) -> list[InkedRow]:
        sheet, last = (TextGrid(max(size.width - 2, 0), rows) for rows in (size.height - 1, 1))
        keys = list(self._enter)
        if sheet.height >= WHOLE_HEIGHT:
            draw_whole_debrief(sheet, self._debrief)
        else:
            (draw_details if self._shows_details else draw_debrief)(sheet, self._debrief)
            other = _("score") if self._shows_details else _("details")
            keys += [Span("Tab ", Ink.KEY), Span(f"{other}   ", Ink.MUTED)]
        last.write(0, 0, *keys, *[self._remark] * (width_of((*keys, self._remark)) <= last.width))
        return inset_rows(sheet) + inset_rows(last)

    def on_key(self, event: Key) -> None:
        event.stop()
        if event.key in ("tab", "left", "right"):
            self._turn_page()
        # Not any key: the driver's finger is often still on the brake as the train comes to rest.
        if event.key in ("enter", "escape", "q", "Q"):
            self._leave()

    def on_mouse_down(self, event: MouseDown) -> None:
        if event.screen_y == self.size.height - 1 and event.screen_x < width_of(self._enter):
            self._leave()
        else:
            self._turn_page()

    def _turn_page(self) -> None:
        self._shows_details = not self._shows_details
        self.redraw()

    def _leave(self) -> None:
        if self.is_active and self._enter:
            self.dismiss()
