"""The one instruction, its reason, and the countdown to the next."""

import textwrap

from textual.geometry import Size

from advisor.cab.briefing import Briefing, brief
from advisor.cab.drawing.bar import thin_bar
from advisor.cab.drawing.grid import Span, TextGrid, shorten
from advisor.cab.drawing.ink import Ink
from advisor.cab.drawing.large import large_size, write_large
from advisor.cab.view import View
from advisor.cab.widgets.panel import Border, Panel
from advisor.words.language import _

_ROOMY_HEIGHT = 11
_ASIDE_WIDTH = 15


class AdvicePanel(Panel):
    def essence(self, view: View, size: Size) -> object:
        return brief(view)

    def border(self, view: View) -> Border:
        briefing = brief(view)
        title = f"{_('advice')} ◆ {briefing.handle}" if briefing.handle else _("advice")
        return Border(title, briefing.mark)

    def draw(self, grid: TextGrid, view: View) -> None:
        briefing = brief(view)
        roomy = grid.height >= _ROOMY_HEIGHT
        y = _draw_headline(grid, briefing, roomy)
        for row, spans in enumerate(_details(briefing, grid.width, grid.height - y), start=y):
            grid.write(0, row, *spans)


def _draw_headline(grid: TextGrid, briefing: Briefing, roomy: bool) -> int:
    """Returns the first free row."""
    scale, top = (2, 1) if roomy else (1, 0)
    bottom = top + large_size(briefing.word, scale)[1]
    x = write_large(grid, 0, top, briefing.word, briefing.ink, scale)
    if briefing.figure:
        gap = min(2 * scale, max(grid.width - x - large_size(briefing.figure, scale)[0], 1))
        x = write_large(grid, x + gap, top, briefing.figure, Ink.STRONG, scale)
        x = grid.write(x + 1, bottom - 1, Span(briefing.unit, Ink.MUTED))
    if roomy and briefing.aside and x <= grid.width - _ASIDE_WIDTH:
        figure, caption = briefing.aside
        left = grid.width - large_size(figure, 1)[0]
        write_large(grid, left, top + 1, figure, briefing.remaining_ink, 1)
        grid.write_right(bottom - 1, Span(caption, Ink.MUTED))
    return bottom + 1 if roomy else bottom


def _details(briefing: Briefing, width: int, height: int) -> list[tuple[Span, ...]]:
    """The rows under the headline. When they run short, the bar gives way to words."""
    outlook = [briefing.outlook] if briefing.outlook else []
    notices = _band(briefing.alert, Ink.OVERSPEED, width, height - 1 - len(outlook))
    notices += _band(briefing.prompt, Ink.KEY, width, height - 1 - len(outlook) - len(notices))
    room = height - len(outlook) - len(notices)
    rows: list[tuple[Span, ...]] = [(Span(line),) for line in _wrap(briefing.reason, width, room)]
    rows = [*(rows or [()]), *outlook]
    if briefing.remaining is not None and len(rows) + len(notices) < height:
        rows.append(thin_bar(briefing.remaining, width, briefing.remaining_ink))
    return rows + [()] * (height - len(rows) - len(notices)) + notices


def _band(text: str, ink: Ink, width: int, most: int) -> list[tuple[Span, ...]]:
    lines = _wrap(text, width - 2, most)
    return [(Span(f" {line}".ljust(width), ink, filled=True),) for line in lines]


def _wrap(text: str, width: int, most: int) -> list[str]:
    if most < 1 or width < 1:
        return []
    lines = textwrap.wrap(text, width)
    if len(lines) > most:
        lines[most - 1 :] = [" ".join(lines[most - 1 :])]
    return [shorten(line, width) for line in lines]
