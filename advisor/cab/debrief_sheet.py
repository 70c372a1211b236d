"""The debrief on a grid of characters, for the cab and for the plain terminal."""

import textwrap
from collections.abc import Iterable

from advisor.cab.debrief_chart import FULL_CHART_ROWS, draw_chart
from advisor.cab.drawing.bar import thin_bar
from advisor.cab.drawing.grid import Span, TextGrid, shorten
from advisor.cab.drawing.ink import Ink
from advisor.training import words
from advisor.training.debrief import Debrief
from advisor.words.language import _

WHOLE_HEIGHT = 42
"""The rows from which the score, the details and the chart fit together."""
_NAME_WIDTH, _BAR_WIDTH, _FIGURES_AT = 13, 14, 39

_Lines = list[list[Span]]


def draw_whole_debrief(grid: TextGrid, debrief: Debrief) -> None:
    width = grid.width
    text = _moments(debrief, width), _causes(debrief, width), _learned(debrief, width)
    _draw(grid, debrief, _head(debrief, width), _score(debrief), _missed(debrief, width, 10), *text)


def draw_debrief(grid: TextGrid, debrief: Debrief) -> None:
    """The first of two pages."""
    missed = _missed(debrief, grid.width, max(grid.height - 16, 2))
    text = _moments(debrief, grid.width) + _causes_in_brief(debrief, grid.width)
    _draw(grid, debrief, _head(debrief, grid.width), _score(debrief), missed, text)


def draw_details(grid: TextGrid, debrief: Debrief) -> None:
    _draw(grid, debrief, _causes(debrief, grid.width), _learned(debrief, grid.width))


def _draw(grid: TextGrid, debrief: Debrief, *blocks: _Lines) -> None:
    """Blocks of text, parted by blank lines if the chart under them can spare those."""
    gap = grid.height - sum(len(block) + 1 for block in blocks) >= FULL_CHART_ROWS
    lines = [line for block in blocks if block for line in block + [[]] * gap]
    for y, line in enumerate(lines[: grid.height]):
        grid.write(0, y, *line)
    chart = TextGrid(grid.width, min(max(grid.height - len(lines), 0), 32))
    draw_chart(chart, debrief)
    grid.paste(0, len(lines), chart)


def _head(debrief: Debrief, width: int) -> _Lines:
    ink = Ink.GOOD if debrief.outcome.arrived and debrief.passed is not False else Ink.OVERSPEED
    verdict = Span(f" {debrief.verdict} ", ink, filled=True)
    return [
        [Span(shorten(words.title(debrief), width), Ink.MUTED)],
        [Span(f"{words.score(debrief)}  ", Ink.STRONG), verdict],
    ]


def _score(debrief: Debrief) -> _Lines:
    lines = [_bar(part, _NAME_WIDTH, 8, Ink.GOOD) for part in words.parts(debrief)]
    for y, (name, value) in enumerate(words.figures(debrief)):
        if y == len(lines):
            lines.append([])
        space = " " * (_FIGURES_AT - sum(len(span.text) for span in lines[y]))
        lines[y] += [Span(f"{space}{name:19} ", Ink.MUTED), Span(value)]
    return lines


def _missed(debrief: Debrief, width: int, most: int) -> _Lines:
    if not (lines := words.missed(debrief)):
        return []
    heading, *places = lines
    if len(places) > most:
        places[most - 1 :] = [_("and {count} more, on the page", count=len(places) - most + 1)]
    return [[Span(heading, Ink.KEY)], *([Span(shorten(f"  {x}", width))] for x in places)]


def _moments(debrief: Debrief, width: int) -> _Lines:
    moments = _wrapped(words.moments(debrief), width, Ink.STRONG)
    return moments + _wrapped([words.next_time(debrief)], width, Ink.INDICATION)


def _causes(debrief: Debrief, width: int) -> _Lines:
    if not debrief.legs:
        return []
    causes = words.causes(debrief)
    names = max((len(name) + 2 for name, _energy, _share in causes), default=0)
    return [
        [Span(words.excess(debrief), Ink.STRONG)],
        *(_bar(cause, names, 12, Ink.INDICATION) for cause in causes),
        *_wrapped([words.haste(debrief)], width, Ink.PLAIN),
    ]


def _causes_in_brief(debrief: Debrief, width: int) -> _Lines:
    """As many as fit on one line."""
    causes = [f"{name} {kwh.removesuffix(' kWh')}" for name, kwh, _share in words.causes(debrief)]
    for count in range(len(causes), 0, -1):
        named = ", ".join(causes[:count] + ["…"] * (count < len(causes)))
        if len(line := f"{words.excess(debrief)}: {named}") <= width:
            return [[Span(line)]]
    return []


def _learned(debrief: Debrief, width: int) -> _Lines:
    return _wrapped(words.learned(debrief), width, Ink.PLAIN)


def _bar(row: tuple[str, str, float], name_width: int, figure_width: int, ink: Ink) -> list[Span]:
    name, figure, share = row
    bar = thin_bar(share, _BAR_WIDTH, ink)
    return [Span(name.ljust(name_width), Ink.MUTED), *bar, Span(figure.rjust(figure_width))]


def _wrapped(texts: Iterable[str], width: int, ink: Ink) -> _Lines:
    return [
        [Span(line, ink)]
        for text in texts
        for line in textwrap.wrap(text, max(width, 20), subsequent_indent="   ", max_lines=4)
    ]
