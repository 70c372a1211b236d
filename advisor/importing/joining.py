"""Joins the parts of a trip into one line. The train reverses where one part meets the next."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from advisor.base.steps import Steps
from advisor.importing.alignment import Alignment
from advisor.importing.draft import Basis, LineDraft, Provenance
from advisor.model.line import NOWHERE, Stop
from advisor.model.reversal import changing_ends
from advisor.model.timetable import OPEN, Call

_STEPPED = ("limit", "gradient", "radius", "tunnel", "neutral", "unwired")


def joined(parts: Sequence[LineDraft]) -> LineDraft:
    """The parts must have their limits and gradients."""
    if len(parts) == 1:
        return parts[0]
    alignment = Alignment(np.vstack([part.alignment.points for part in parts]))
    counts = np.cumsum([len(part.alignment.points) for part in parts[:-1]])
    starts = [0.0, *alignment.positions[counts].tolist()]
    placed = list(zip(starts, parts, strict=True))

    def steps(each: list[Steps]) -> Steps:
        rows = [
            (start + own.starts.clip(0, part.alignment.length), own.values)
            for (start, part), own in zip(placed, each, strict=True)
        ]
        return Steps.of(*np.hstack(rows))

    credits = list(dict.fromkeys(credit for part in parts for credit in part.credits))
    first = parts[0]
    draft = LineDraft(first.name, alignment, credits, first.system, first.stations[:1])
    draft.service, draft.clock, draft.reversals = first.service, first.clock, starts[1:]
    draft.rough_times = first.rough_times
    for name in _STEPPED:
        setattr(draft, name, steps([getattr(part, name) for part in parts]))
    for name in sorted({name for part in parts for name in part.category_limits}):
        draft.category_limits[name] = steps([x.category_limits.get(name, NOWHERE) for x in parts])
    for (start, part), end in zip(placed, [*starts[1:], alignment.length], strict=True):
        *between, last = (replace(x, position=start + x.position) for x in part.stations[1:])
        draft.signals += [replace(x, position=start + x.position) for x in part.signals]
        draft.findings += [
            x._replace(start=start + x.start, end=start + x.end) for x in part.findings
        ]
        calls = [replace(call, post=start + call.post) for call in part.calls]
        draft.calls = _met(draft.calls, draft.stations[-1], calls) if draft.calls else calls
        draft.stations += [*between, replace(last, position=end)]
    for position in draft.reversals:
        how = "the train stops, and the driver changes ends"
        draft.findings.append(Provenance("reversals", Basis.MEASURED, position, position, how))
    return draft


def _met(before: list[Call], stop: Stop, after: list[Call]) -> list[Call]:
    """The arrival from one part and the departure into the next are one call."""
    comes, leaves = before[-1], after[0]
    arrival = comes.arrival if comes.name == stop.name else OPEN
    dwell = comes.dwell if comes.name == stop.name else None
    call = changing_ends(Call(stop.name, stop.position, True, arrival, leaves.departure, dwell))
    return [*(before[:-1] if comes.name == stop.name else before), call, *after[1:]]
