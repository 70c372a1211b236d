"""What every panel shares: it draws a view on a grid, and repaints the rows that changed."""

from typing import ClassVar, Generic, TypeVar

from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View

Shown = TypeVar("Shown")
_FILLED = Style(reverse=True, bold=True)


class Canvas(Widget, Generic[Shown]):
    COMPONENT_CLASSES: ClassVar[set[str]] = {ink.css_class for ink in Ink}

    def __init__(self) -> None:
        super().__init__()
        self._view: Shown | None = None
        self._rows: list[list[Span]] = []
        self._inks: dict[tuple[Ink, bool], Style] = {}

    def draw(self, grid: TextGrid, view: Shown) -> None:
        """Fill a blank grid the size of the panel."""
        raise NotImplementedError

    def show(self, view: Shown) -> None:
        self._view = view
        width, height = self.size
        if not (width and height):
            return
        grid = TextGrid(width, height)
        self.draw(grid, view)
        before, self._rows = self._rows, grid.rows()
        for y, row in enumerate(self._rows):
            if y >= len(before) or row != before[y]:
                self.refresh(Region(0, y, width, 1))

    def on_resize(self) -> None:
        if self._view is not None:
            self.show(self._view)

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._inks.clear()

    def render_line(self, y: int) -> Strip:
        row = self._rows[y] if y < len(self._rows) else []
        segments = [Segment(text, self._style(ink, filled)) for text, ink, filled in row]
        return Strip(segments).adjust_cell_length(self.size.width, self._style(Ink.PLAIN, False))

    def _style(self, ink: Ink, filled: bool) -> Style:
        # Textual works a style out afresh from all the ancestors, which was most of a frame.
        if (style := self._inks.get((ink, filled))) is None:
            style = self.get_component_rich_style(ink.css_class)
            style = self._inks[ink, filled] = style + _FILLED if filled else style
        return style


class Panel(Canvas[View]):
    """A part of the driving screen."""
