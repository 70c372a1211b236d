"""The keys that matter most, as many as fit. Each is a button too."""

from typing import NamedTuple

from textual.geometry import Size

from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.keys import HINTS, Hint
from advisor.cab.view import View
from advisor.cab.widgets.panel import Panel
from advisor.words.language import _

BUTTON_HEIGHT = 3
"""From this many rows the keys are framed, and large enough for a finger."""
_LEAST_GAP, _MOST_GAP = 2, 4
_NARROWEST_BUTTON = 7


class _Button(NamedTuple):
    x: int
    width: int
    label: str
    meaning: str
    action: str


class HintsPanel(Panel):
    def essence(self, view: View, size: Size) -> object:
        return view.facilities

    def draw(self, grid: TextGrid, view: View) -> None:
        for x, width, label, meaning, _action in _buttons(view, Size(grid.width, grid.height)):
            if grid.height < BUTTON_HEIGHT:
                grid.write(x, 0, Span(label, Ink.KEY), Span(f" {meaning}", Ink.MUTED))
                continue
            side, line = Span("│", Ink.FRAME), "─" * (width - 2)
            grid.write(x, 0, Span(f"╭{line}╮", Ink.FRAME))
            grid.write(x, 1, side, Span(label.center(width - 2), Ink.KEY), side)
            grid.write(x, 2, Span(f"╰{line}╯", Ink.FRAME))
            grid.write(x + (width - len(meaning)) // 2, 2, Span(meaning, Ink.MUTED))

    def action_at(self, x: int, view: View, size: Size) -> str | None:
        return next((b.action for b in _buttons(view, size) if b.x <= x < b.x + b.width), None)


def _buttons(view: View, size: Size) -> list[_Button]:
    hints = [hint for hint in HINTS if hint.needs is None or hint.needs in view.facilities]
    arrange = _in_a_line if size.height < BUTTON_HEIGHT else _in_frames
    kept: list[Hint] = []
    for hint in sorted(hints, key=lambda hint: hint.rank):
        if arrange([*kept, hint], size.width):
            kept.append(hint)
    return arrange([hint for hint in hints if hint in kept], size.width)


def _in_a_line(hints: list[Hint], width: int) -> list[_Button]:
    """Empty if they do not fit. Keys that share a meaning stand together before it."""
    used = sum(len("".join(map(_, hint.actions))) + 1 + len(_(hint.meaning)) for hint in hints)
    if (gap := min((width - used) // max(len(hints) - 1, 1), _MOST_GAP)) < _LEAST_GAP:
        return []
    buttons, x = [], 0
    for hint in hints:
        *others, (last, last_action) = hint.actions.items()
        for label, action in others:
            buttons.append(_Button(x, len(label), label, "", action))
            x += len(label)
        label, meaning = _(last), _(hint.meaning)
        buttons.append(_Button(x, len(f"{label} {meaning}"), label, meaning, last_action))
        x += buttons[-1].width + gap
    return buttons


def _in_frames(hints: list[Hint], width: int) -> list[_Button]:
    keys = [(_(key), _(hint.meaning), act) for hint in hints for key, act in hint.actions.items()]
    widths = [max(len(key) + 2, len(meaning) + 2, _NARROWEST_BUTTON) for key, meaning, _act in keys]
    if (spare := width - sum(widths)) < 0:
        return []
    buttons, x = [], 0
    for number, (least, key) in enumerate(zip(widths, keys, strict=True)):
        buttons.append(_Button(x, least + (spare + len(keys) - 1 - number) // len(keys), *key))
        x += buttons[-1].width
    return buttons
