"""Lays the panels out, and draws again only those that have something new to show."""

from itertools import chain

from rich.cells import cell_len
from textual.geometry import Offset, Region, Size

from advisor.cab.canvas import InkedRow
from advisor.cab.drawing.grid import Span, TextGrid, joined, shorten, width_of
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View
from advisor.cab.widgets.advice import AdvicePanel
from advisor.cab.widgets.ahead import AheadPanel
from advisor.cab.widgets.footer import FooterPanel
from advisor.cab.widgets.header import HeaderPanel
from advisor.cab.widgets.hints import BUTTON_HEIGHT, HintsPanel
from advisor.cab.widgets.long_train import LongTrainPanel
from advisor.cab.widgets.panel import Border, Panel
from advisor.cab.widgets.speed import SpeedPanel
from advisor.cab.widgets.timetable import TimetablePanel
from advisor.cab.widgets.traffic import TrafficPanel
from advisor.model.kinds import LONG_TRAIN, UNIT, kind_of
from advisor.words.language import _

SMALLEST = Size(80, 24)
_ROOMY = Size(144, 36)
_ROWS_FOR_BUTTONS = 30
_OWN_PANELS = {UNIT: [], LONG_TRAIN: [LongTrainPanel]}
_LINES = {False: tuple("╭╮╰╯─│"), True: tuple("┏┓┗┛━┃")}


class Pane:
    """A panel in its place, with the rows that it last drew."""

    def __init__(self, panel: Panel, region: Region, *, framed: bool, padding: int = 1) -> None:
        self.panel, self.region, self._is_framed, self._padding = panel, region, framed, padding
        self.inside = region.shrink((framed, framed + padding, framed, framed + padding))
        self.rows: list[list[Span]] = []
        self._essence: object = self
        self._cells: list[list[Span]] = [[]] * self.inside.height
        self._joined = list(self._cells)

    def update(self, view: View) -> bool:
        """Returns whether it drew."""
        if (essence := self.panel.essence(view, self.inside.size)) == self._essence:
            return False
        self._essence, grid = essence, TextGrid(*self.inside.size)
        self.panel.draw(grid, view)
        for y, (before, cells) in enumerate(zip(self._cells, grid.cells, strict=True)):
            if cells != before:
                self._joined[y] = joined(cells)
        self._cells, gap = grid.cells, Span(" " * self._padding)
        self.rows = [[gap, *row, gap] for row in self._joined]
        if self._is_framed:
            self.rows = _framed(self.rows, self.panel.border(view), self.region.width)
        return True


class Dashboard:
    """The whole driving screen. One that is only watched has no row of keys."""

    def __init__(self, *, has_keys: bool = True) -> None:
        self._has_keys = has_keys
        self._arrangement: object = None
        self._tiers: list[list[Pane]] = []
        self._rows: list[InkedRow] = []

    def fits(self, size: Size) -> bool:
        return (
            size.width >= SMALLEST.width and size.height + (not self._has_keys) >= SMALLEST.height
        )

    def rows(self, view: View, size: Size) -> list[InkedRow]:
        if not self.fits(size):
            self._arrangement, self._tiers = None, []
            return _too_small(size)
        if self._arrangement != (arrangement := (size, view.shows_timetable)):
            self._arrangement, self._tiers = arrangement, self._arranged(view, size)
            self._rows = [InkedRow(())] * size.height
        rows = self._rows = list(self._rows)
        for tier in self._tiers:
            if sum(pane.update(view) for pane in tier):
                is_band = isinstance(tier[0].panel, HeaderPanel | FooterPanel)
                across = zip(*(pane.rows for pane in tier), strict=True)
                for y, parts in enumerate(across, tier[0].region.y):
                    rows[y] = InkedRow(list(chain(*parts)), is_band)
        return rows

    def pane_at(self, point: Offset) -> Pane | None:
        return next((x for x in chain(*self._tiers) if x.region.contains_point(point)), None)

    def _arranged(self, view: View, size: Size) -> list[list[Pane]]:
        """Tiers of panes from the top down. The road takes the height that is left."""
        width, height = size
        roomy = width >= _ROOMY.width and height >= _ROOMY.height
        desk, speed, traffic, own, padding = (14, 48, 44, 9, 2) if roomy else (9, 30, 24, 3, 1)
        traffic *= bool(view.scenario.traffic)
        own_panels = _OWN_PANELS[kind_of(view.scenario.train)]
        keys = self._has_keys * (BUTTON_HEIGHT if height >= _ROWS_FOR_BUTTONS else 1)
        road = height - 2 - desk - own * len(own_panels) - keys
        tiers: list[list[Pane]] = []

        def add(rows: int, *panels: tuple[Panel, int], framed: bool, padding: int = 1) -> None:
            x, y = 0, tiers[-1][0].region.bottom if tiers else 0
            tiers.append([])
            for panel, columns in panels:
                region, x = Region(x, y, columns, rows), x + columns
                tiers[-1] += (
                    [Pane(panel, region, framed=framed, padding=padding)] if columns else []
                )

        add(1, (HeaderPanel(), width), framed=False)
        add(
            desk,
            (SpeedPanel(), speed),
            (AdvicePanel(), width - speed),
            framed=True,
            padding=padding,
        )
        ahead = TimetablePanel() if view.shows_timetable else AheadPanel()
        add(road, (ahead, width - traffic), (TrafficPanel(), traffic), framed=True)
        for panel in own_panels:
            add(own, (panel(), width), framed=roomy)
        add(1, (FooterPanel(), width), framed=False)
        if keys:
            add(keys, (HintsPanel(), width), framed=False)
        return tiers


def _framed(rows: list[list[Span]], border: Border, width: int) -> list[list[Span]]:
    ink = border.ink
    top_left, top_right, bottom_left, bottom_right, across, down = _LINES[border.is_heavy]

    def label(text: str, ink: Ink, filled: bool) -> list[Span]:
        return [Span(f" {shorten(text, width - 6)} ", ink, filled)] if text else []

    title, subtitle = (
        label(border.title, Ink.MUTED, False),
        label(border.subtitle, Ink.STRONG, True),
    )
    after, before = (across * (width - 3 - width_of(text)) for text in (title, subtitle))
    side = Span(down, ink)
    return [
        [Span(top_left + across, ink), *title, Span(after + top_right, ink)],
        *([side, *row, side] for row in rows),
        [Span(bottom_left + before, ink), *subtitle, Span(across + bottom_right, ink)],
    ]


def _too_small(size: Size) -> list[InkedRow]:
    lines = _(
        "The terminal is too small: {size}.\nThe cab needs {least}.\n"
        "Enlarge it, or press q to quit.",
        size=f"{size.width}×{size.height}",
        least=f"{SMALLEST.width}×{SMALLEST.height}",
    ).splitlines()
    lines = [""] * ((size.height - len(lines)) // 2) + lines
    return [InkedRow([Span(" " * ((size.width - cell_len(x)) // 2) + x)]) for x in lines]
