"""The keys that matter most, as many as fit."""

from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.keys import HINTS, Hint
from advisor.cab.view import View
from advisor.cab.widgets.panel import Panel
from advisor.words.language import _

_LEAST_GAP, _MOST_GAP = 2, 4


class HintsPanel(Panel):
    def draw(self, grid: TextGrid, view: View) -> None:
        hints = [
            hint._replace(label=_(hint.label), meaning=_(hint.meaning))
            for hint in HINTS
            if view.owns_time or not hint.needs_time
        ]
        while len(hints) > 2 and _gap(hints, grid.width) < _LEAST_GAP:
            hints.remove(max(hints, key=lambda hint: hint.rank))
        gap = min(_gap(hints, grid.width), _MOST_GAP)
        x = 0
        for hint in hints:
            label, meaning = Span(hint.label, Ink.KEY), Span(f" {hint.meaning}", Ink.MUTED)
            x = grid.write(x, 0, label, meaning) + gap


def _gap(hints: list[Hint], width: int) -> int:
    used = sum(len(hint.label) + 1 + len(hint.meaning) for hint in hints)
    return (width - used) // (len(hints) - 1)
