"""Shows rows of inked text in Textual, and repaints only those that changed."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region, Size
from textual.screen import Screen
from textual.strip import Strip

from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink

_FILLED = Style(reverse=True, bold=True)


class InkedRow(NamedTuple):
    spans: Sequence[Span]
    is_band: bool = False
    """It has the lighter background of a header."""


class Canvas(Screen[None]):
    """A screen with no widgets. Textual's borders, padding and messages between widgets cost more
    than all the drawing."""

    COMPONENT_CLASSES: ClassVar[set[str]] = {"canvas--band", *(ink.css_class for ink in Ink)}

    def __init__(self) -> None:
        super().__init__()
        self._rows: Sequence[InkedRow] = ()
        self._strips: dict[int, Strip] = {}
        self._inks: dict[tuple[Ink, bool, bool], Style] = {}

    def rows(self, size: Size) -> Sequence[InkedRow]:
        raise NotImplementedError

    def redraw(self) -> None:
        if not (size := self.app.size):
            return
        before, self._rows = self._rows, self.rows(size)
        changed = [y for y in range(size.height) if before[y : y + 1] != self._rows[y : y + 1]]
        for y in changed:
            self._strips.pop(y, None)
        if changed:
            self.refresh(*(Region(0, y, size.width, 1) for y in changed))

    def on_resize(self) -> None:
        self._strips.clear()
        self.redraw()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._inks.clear()
        self._strips.clear()

    def render_lines(self, crop: Region) -> list[Strip]:
        """Textual asks for every row, however few have changed."""
        strips = []
        for y in crop.line_range:
            if (strip := self._strips.get(y)) is None:
                strip = self._strips[y] = self.render_line(y)
            strips.append(strip)
        if crop.column_span == (0, self.app.size.width):
            return strips
        return [strip.crop(*crop.column_span) for strip in strips]

    def render_line(self, y: int) -> Strip:
        spans, is_band = self._rows[y] if y < len(self._rows) else InkedRow(())
        strip = Strip(Segment(text, self._style(ink, fill, is_band)) for text, ink, fill in spans)
        blank = self._style(Ink.PLAIN, False, is_band)
        return strip.adjust_cell_length(self.app.size.width, blank)

    def _style(self, ink: Ink, filled: bool, is_band: bool) -> Style:
        # Textual works a style out afresh from all the ancestors, which was most of a frame.
        if (style := self._inks.get((ink, filled, is_band))) is None:
            style = self.get_component_rich_style(ink.css_class)
            if is_band:
                style += self.get_component_rich_style("canvas--band").background_style
            sample = Strip([Segment(" ", style + _FILLED if filled else style)])
            # Such as the one for NO_COLOR.
            for line_filter in self.get_line_filters():
                sample = sample.apply_filter(line_filter, self.background_colors[1])
            style = self._inks[ink, filled, is_band] = next(iter(sample)).style or Style()
        return style


def inset_rows(grid: TextGrid, bands: Sequence[int] = ()) -> list[InkedRow]:
    """A grid's rows, a column in from the edge."""
    return [InkedRow([Span(" "), *row], y in bands) for y, row in enumerate(grid.rows())]
