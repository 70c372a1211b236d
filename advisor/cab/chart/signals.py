"""The signals ahead, and what each shows."""

from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.model.signalling import DISTANT
from advisor.run.state import Moment
from advisor.words.language import later

# Told apart by shape too.
ASPECTS = {
    "danger": (Span("⊠", Ink.INTERVENTION, filled=True), later("DANGER")),
    "caution": (Span("▲", Ink.INDICATION), later("CAUTION")),
    "clear": (Span("○", Ink.GOOD), later("CLEAR")),
}


def aspects(moment: Moment, until: float) -> list[tuple[float, str]]:
    """In order. A distant signal is given only while it shows caution."""
    front, signals = moment.sample.position, moment.scenario.line.boundaries
    shown = {round(s.position): "clear" for s in signals if front < s.position <= until}
    for position in moment.dangers:
        distant = next((s.distant for s in signals if abs(s.position - position) < 1), DISTANT)
        shown[round(position - distant)] = shown.get(round(position - distant), "caution")
    shown |= {round(position): "danger" for position in moment.dangers}
    return sorted((float(x), aspect) for x, aspect in shown.items() if front - 1 < x <= until)


def next_aspect(moment: Moment) -> tuple[float, str] | None:
    return next(iter(aspects(moment, moment.scenario.line.length)), None)


def draw_signals(plot: TextGrid, window: Viewport, moment: Moment) -> None:
    for position, aspect in aspects(moment, window.end):
        plot.put(window.column(position), plot.height - 1, ASPECTS[aspect][0])
