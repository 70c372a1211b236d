"""How the run went."""

from textual.app import ComposeResult
from textual.events import Key
from textual.screen import Screen

from advisor.cab.debrief_sheet import WHOLE_HEIGHT, draw_debrief, draw_details, draw_whole_debrief
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.widgets.panel import Canvas
from advisor.training.debrief import Debrief
from advisor.words.language import _


class DebriefPanel(Canvas[Debrief]):
    """A screen too low for the whole debrief has two pages."""

    shows_details = False

    def draw(self, grid: TextGrid, view: Debrief) -> None:
        sheet = TextGrid(grid.width, max(grid.height - 1, 0))
        keys = [Span("Enter ", Ink.KEY), Span(f"{_('leave')}   ", Ink.MUTED)]
        if sheet.height >= WHOLE_HEIGHT:
            draw_whole_debrief(sheet, view)
        else:
            (draw_details if self.shows_details else draw_debrief)(sheet, view)
            other = _("score") if self.shows_details else _("details")
            keys += [Span("Tab ", Ink.KEY), Span(f"{other}   ", Ink.MUTED)]
        grid.paste(0, 0, sheet)
        more = Span(_("advisor debrief --html FILE writes this as a page."), Ink.MUTED)
        fits = sum(len(span.text) for span in (*keys, more)) <= grid.width
        grid.write(0, grid.height - 1, *keys, *[more] * fits)


class DebriefScreen(Screen[None]):
    def __init__(self, debrief: Debrief) -> None:
        super().__init__()
        self._debrief = debrief

    def compose(self) -> ComposeResult:
        yield DebriefPanel()

    def on_mount(self) -> None:
        self.query_one(DebriefPanel).show(self._debrief)

    def on_key(self, event: Key) -> None:
        event.stop()
        if event.key in ("tab", "left", "right"):
            panel = self.query_one(DebriefPanel)
            panel.shows_details = not panel.shows_details
            panel.show(self._debrief)
        # Not any key: the driver's finger is often still on the brake as the train comes to rest.
        if self.is_active and event.key in ("enter", "escape", "q", "Q"):
            self.dismiss()
