"""Horizontal bars, each as its filled part and its empty part."""

from advisor.cab.drawing.grid import Span
from advisor.cab.drawing.ink import Ink


def bar(share: float, width: int, ink: Ink, blocks: str = "▏▎▍▌▋▊▉█") -> tuple[Span, Span]:
    """`blocks` fill a cell by equal steps."""
    whole, part = divmod(round(min(1.0, max(0.0, share)) * width * len(blocks)), len(blocks))
    filled = blocks[-1] * whole + blocks[:part][-1:]
    return Span(filled, ink), Span("·" * (width - len(filled)), Ink.FAINT)


def thin_bar(share: float, width: int, ink: Ink) -> tuple[Span, Span]:
    return bar(share, width, ink, "╸━")
