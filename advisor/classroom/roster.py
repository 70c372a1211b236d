"""The instructor's table: a row for each trainee."""

import math
from collections.abc import Sequence

from rich.cells import cell_len

from advisor.cab import wording
from advisor.cab.drawing.grid import Span, TextGrid, shorten
from advisor.cab.drawing.ink import Ink
from advisor.cab.inks import STATUS_INKS
from advisor.classroom.seat import Seat
from advisor.words.language import _, decimal
from advisor.words.measures import shown

_WIDTH_FOR_GAPS, _WIDTH_FOR_LESSONS = 90, 116
_NAME_COLUMN = 20
_LEAST_NOTE = 14
_SET_RIGHT = (2, 3, 5, 6, 7)
"""The columns of figures."""


def concern_of(seat: Seat) -> str:
    """Why the trainee may need help."""
    if seat.failure:
        return seat.failure
    if seat.result is None and seat.waiting.is_away and seat.has_cab:
        return _("not connected")
    return seat.progress.concern if seat.progress and seat.result is None else ""


def draw_roster(grid: TextGrid, seats: Sequence[Seat], chosen: Seat | None, lesson: str) -> None:
    """The first row stands for everyone, who are on `lesson`. The table scrolls to the chosen."""
    headings = [_("trainee"), _("lesson"), _("place"), shown().speed.symbol, _("supervision")]
    headings += [_("time"), _("kWh/plan"), _("score"), ""]
    table = [[Span(text, Ink.MUTED) for text in headings], *map(_cells, seats)]
    widths = [max(cell_len(cell.text) for cell in column) for column in zip(*table, strict=True)]
    # Wide enough for most figures, so that the columns keep still.
    widths = [max(pair) for pair in zip(widths, (8, 0, 8, 0, 12, 5, 9, 5, 0), strict=True)]
    widths[1] = min(widths[1], 30) if grid.width >= _WIDTH_FOR_LESSONS else 0
    gap = 2 if grid.width >= _WIDTH_FOR_GAPS else 1
    spare = grid.width - 2 - sum(width + gap for width in widths[1:-1] if width) - gap
    widths[0] = max(min(widths[0], _NAME_COLUMN, spare - _LEAST_NOTE), 8)
    widths[-1] = spare - widths[0]

    room = max(grid.height - 2, 1)
    first = max(seats.index(chosen) + 1 - room, 0) if chosen else 0
    _write(grid, 0, table[0], widths, gap)
    grid.write(2, 1, Span(_("everyone"), Ink.KEY, chosen is None), Span(f"  {lesson}", Ink.MUTED))
    if (hidden := len(seats) - room) > 0:
        grid.write_right(1, Span(_("{count} more: ↑↓", count=hidden), Ink.MUTED))
    for y, (seat, cells) in enumerate(zip(seats[first:], table[1 + first :], strict=True), 2):
        if concern_of(seat):
            grid.write(1, y, Span("!".ljust(grid.width - 1), Ink.OVERSPEED, True))
            cells = [Span(cell.text, Ink.OVERSPEED, True) for cell in cells]
        if seat is chosen:
            cells[0] = Span(cells[0].text, Ink.KEY, True)
            grid.write(0, y, Span("▶", Ink.KEY))
        _write(grid, y, cells, widths, gap)
    if chosen is None:
        grid.write(0, 1, Span("▶", Ink.KEY))


def _write(grid: TextGrid, y: int, cells: list[Span], widths: list[int], gap: int) -> None:
    x = 2
    for column, (cell, width) in enumerate(zip(cells, widths, strict=True)):
        text = shorten(cell.text, width)
        grid.write(
            x + (width - cell_len(text)) * (column in _SET_RIGHT), y, cell._replace(text=text)
        )
        x += width and width + gap


def _cells(seat: Seat) -> list[Span]:
    named = [Span(seat.name, Ink.STRONG), Span(seat.assignment.title, Ink.MUTED)]
    if (run := seat.progress) is None:
        return [*named, *[Span("")] * 6, Span(concern_of(seat) or _("not started"), Ink.MUTED)]
    score, note = run.score, Span(concern_of(seat) or _pace(run.is_paused, run.speed_up))
    if debrief := seat.result and seat.result.debrief:
        has_done_well = debrief.outcome.arrived and debrief.passed is not False
        score = debrief.score
        note = Span(seat.failure or str(debrief.verdict), Ink.GOOD if has_done_well else Ink.LIMIT)
    return [
        *named,
        Span(seat.assignment.scenario.line.posts.label(round(run.position, -1))),
        Span(wording.speed(run.speed), Ink.STRONG),
        Span("" if debrief else wording.status(run.status), STATUS_INKS[run.status]),
        Span(f"{round(run.delay):+d} s" if math.isfinite(run.delay) else wording.UNKNOWN),
        Span(f"{wording.kwh(run.energy)}/{wording.kwh(run.plan_energy)}"),
        Span(decimal(score, 1), Ink.STRONG),
        note,
    ]


def _pace(is_paused: bool, speed_up: float) -> str:
    return _("PAUSED").lower() if is_paused else "" if speed_up == 1 else f"×{speed_up:g}"
