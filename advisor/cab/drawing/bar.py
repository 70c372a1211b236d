"""Horizontal bars, each as its filled part and its empty part."""

from advisor.cab.drawing.grid import Span
from advisor.cab.drawing.ink import Ink

_EIGHTHS = ("", "▏", "▎", "▍", "▌", "▋", "▊", "▉")


def bar(share: float, width: int, ink: Ink) -> tuple[Span, Span]:
    whole, eighths = divmod(round(min(1.0, max(0.0, share)) * width * 8), 8)
    filled = "█" * whole + _EIGHTHS[eighths]
    return Span(filled, ink), Span("·" * (width - len(filled)), Ink.FAINT)


def thin_bar(share: float, width: int, ink: Ink) -> tuple[Span, Span]:
    whole, half = divmod(round(min(1.0, max(0.0, share)) * width * 2), 2)
    filled = "━" * whole + "╸" * half
    return Span(filled, ink), Span("·" * (width - len(filled)), Ink.FAINT)
