"""How the run went."""

from textual.app import ComposeResult
from textual.events import Key
from textual.screen import Screen

from advisor.cab.debrief_sheet import draw_debrief
from advisor.cab.drawing.grid import Grid, Span
from advisor.cab.drawing.ink import Ink
from advisor.cab.widgets.panel import Canvas
from advisor.model.language import _
from advisor.training.debrief import Debrief


class DebriefPanel(Canvas[Debrief]):
    def draw(self, grid: Grid, view: Debrief) -> None:
        sheet = Grid(grid.width, max(grid.height - 1, 0))
        draw_debrief(sheet, view)
        grid.paste(0, 0, sheet)
        more = _("advisor debrief --html FILE writes this as a page.")
        grid.write(
            0, grid.height - 1, Span("Enter ", Ink.KEY), Span(f"{_('leave')}   {more}", Ink.MUTED)
        )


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
        # Not any key: the driver's finger is often still on the brake as the train comes to rest.
        if self.is_active and event.key in ("enter", "escape", "q", "Q"):
            self.dismiss()
