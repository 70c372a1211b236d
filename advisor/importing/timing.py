"""Widens the times that the train cannot keep on the line as it was imported."""

import math
from dataclasses import replace

import numpy as np

from advisor.base.steps import Steps, merged
from advisor.importing.draft import Basis, LineDraft, Provenance
from advisor.model.line import NOWHERE, Line
from advisor.model.reversal import for_length
from advisor.model.scenario import Scenario
from advisor.model.timetable import Call, Timetable, Window
from advisor.model.train import Train
from advisor.predict.planner import march
from advisor.predict.schedule import LEAST_DWELL

ALLOWANCE = 0.04
"""Over the fastest run, which no driver makes: they keep under the limit and brake early."""


def complete_times(draft: LineDraft, train: Train) -> None:
    """A window is only ever made to end later, so the source's own time stays in the file."""
    calls, line = draft.calls, for_length(_line(draft, train), train.length)
    if not calls:
        draft.note("times", Basis.MISSING, "the train calls at every station, on the margin")
        return
    origin, leaves = 0, calls[0].departure.earliest
    for end in (n for n, call in enumerate(calls) if n and (call.stops or call is calls[-1])):
        ends = tuple(Call(calls[n].name, calls[n].post, calls[n].stops) for n in (origin, end))
        leg = Scenario(draft.name, line, train, Timetable(ends))
        fastest = march(leg)
        for n in range(origin + 1, end + 1):
            call = calls[n]
            place = np.array([leg.position(call)])
            running = 0.0 if fastest.problems else fastest.profile.time_at(place)[0]
            comes = math.ceil(leaves + running * (1 + ALLOWANCE))
            is_late = comes > call.arrival.latest
            calls[n] = replace(call, arrival=_until(call.arrival, comes))
            status, how = Basis.MEASURED, "from the source"
            if doubt := draft.rough_times.get(call.name):
                status, how = Basis.GUESSED, doubt
            if is_late:
                status, how = Basis.GUESSED, f"made later, since {train.name} cannot come sooner"
            draft.findings.append(Provenance("times", status, calls[n - 1].post, call.post, how))
        call = calls[end]
        dwell = LEAST_DWELL if call.dwell is None else call.dwell
        ready = max(comes, call.arrival.earliest) + dwell
        calls[end] = call = replace(call, departure=_until(call.departure, ready))
        # A plan uses all of a window, so the next leg must be possible from its end.
        due = min(call.arrival.latest + dwell, call.departure.latest)
        origin, leaves = end, max(call.departure.earliest, due if due < math.inf else ready)


def _until(window: Window, time: float) -> Window:
    return Window(window.earliest, max(window.latest, time))


def _line(draft: LineDraft, train: Train) -> Line:
    length, radius = draft.alignment.length, draft.radius
    curvature = Steps(radius.starts, 1 / np.where(radius.values, radius.values, np.inf))
    own = draft.category_limits.get(train.category, NOWHERE)
    starts = merged(own.starts, draft.limit.starts)
    limit = Steps.of(starts, np.where(own.at(starts), own.at(starts), draft.limit.at(starts)))
    line = Line(draft.name, length, draft.gradient, curvature, limit, tuple(draft.stations))
    return replace(line, neutral=draft.neutral, reversals=tuple(draft.reversals))
