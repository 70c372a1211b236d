"""A draft as the rows of a line table and a timetable, and as a scenario."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from advisor.base.earth import degrees_of
from advisor.base.steps import Steps, merged
from advisor.base.units import KM, KMH, PER_MILLE, figure
from advisor.files.core.unread import names_a_speed
from advisor.importing.alignment import corners
from advisor.importing.draft import Basis, LineDraft
from advisor.model.timetable import OPEN, Window

Rows = list[list[object]]

ASSUMED_TUNNEL_FACTOR = 1.5
"""Assumed: a map does not give a tunnel's cross-section."""
BEND = 3.0
"""Metres by which the track may leave the straight line between two rows."""


def line_rows(draft: LineDraft) -> Rows:
    """A row wherever something changes or the track bends, with only what changes in it."""
    alignment, end = draft.alignment, round(draft.alignment.length)
    cells: dict[int, dict[str, object]] = defaultdict(dict)
    tunnel = Steps(draft.tunnel.starts, np.where(draft.tunnel.values, ASSUMED_TUNNEL_FACTOR, 1.0))
    columns = ["gradient_permille", "radius_m", "limit_kmh"]
    columns += [*(f"limit_{name}_kmh" for name in draft.category_limits), "station"]
    columns += ["reverse"] * bool(draft.reversals)
    columns += ["neutral"] * bool(draft.neutral.values.any())
    columns += ["tunnel_factor"] * bool(draft.tunnel.values.any())
    columns += ["signal"] * bool(draft.signals)
    for column, steps, unit in (
        ("gradient_permille", draft.gradient, PER_MILLE),
        ("radius_m", draft.radius, 1.0),
        ("limit_kmh", draft.limit, KMH),
        ("tunnel_factor", tunnel, 1.0),
    ):
        for start, value in zip(*steps.rows, strict=True):
            if round(start) < end:
                cells[round(start)][column] = _number(value / unit)
    for position, column, text in _marks(draft):
        cells[round(position)][column] = text
    for position, notes in _notes(draft, cells).items():
        cells[position]["note"] = _one_line("; ".join(notes))
    for position in alignment.positions[corners(alignment.points, BEND)]:
        cells.setdefault(round(position), {})
    posts = sorted(cells)
    rows: Rows = [[f"# {_one_line(credit)}"] for credit in draft.credits]
    rows.append(["# Made by advisor import. The notes mark what is guessed or missing."])
    rows.append(["km", *columns, "lat", "lon", "note"])
    for post, north, east in zip(posts, *degrees_of(alignment.at(posts)), strict=True):
        values = [cells[post].get(column, "") for column in columns]
        degrees = figure(north, 6), figure(east, 6)
        rows.append([f"{post / KM:.3f}", *values, *degrees, cells[post].get("note", "")])
    return rows


def _number(value: float) -> float:
    number = figure(value, 1)
    return int(number) if number.is_integer() else number


def _marks(draft: LineDraft) -> Iterator[tuple[float, str, object]]:
    for column, places in (("station", draft.stations), ("signal", draft.signals)):
        yield from ((place.position, column, _one_line(place.name)) for place in places)
    for position in draft.reversals:
        yield position, "reverse", "yes"
    for start, end, _ in draft.neutral.spans(draft.alignment.length):
        yield from ((start, "neutral", "yes"), (end, "neutral", "no"))
    for name, own in draft.category_limits.items():
        # Said again wherever the general limit changes, since a fall in that would lower it.
        starts = merged(own.starts, draft.limit.starts[own.at(draft.limit.starts) > 0])
        for start, limit in zip(starts.tolist(), own.at(starts).tolist(), strict=True):
            yield start, f"limit_{name}_kmh", _number(limit / KMH) if limit else "–"


def _notes(draft: LineDraft, cells: dict[int, dict[str, object]]) -> dict[int, list[str]]:
    """Where each doubt starts, and again on every row that gives a value under it."""
    columns = {"limits": "limit_kmh", "stations": "station", "gradients": "gradient_permille"}
    notes = defaultdict(list)
    for start, *_ in draft.tunnel.spans(draft.alignment.length):
        notes[round(start)].append("tunnel_factor assumed")
    for start, end, _ in draft.unwired.spans(draft.alignment.length):
        notes[round(start)].append(f"not electrified to km {end / KM:.3f}")
    for subject, status, start, end, how in draft.findings:
        if status is not Basis.MEASURED and subject != "times":
            # A note that names a speed would be taken for a limit that nobody has read.
            how = "a doubtful tag on the map" if names_a_speed(how) else how
            notes[round(start)].append(f"{subject} {status} to km {end / KM:.3f}: {how}")
            column = columns.get(subject)
            for position, row in cells.items() if column else ():
                if round(start) < position < round(end) and column in row:
                    notes[position].append(f"{subject.removesuffix('s')} {status}")
    return notes


def timetable_rows(draft: LineDraft) -> Rows:
    rows: Rows = [[f"# {_one_line(text)}"] for text in (*draft.credits, draft.clock)]
    rows.append(["km", "station", "arrival", "departure", "pass", "dwell_s", "note"])
    guesses = {
        finding.end: f"time guessed: {finding.how}"
        for finding in draft.findings
        if (finding.subject, finding.status) == ("times", Basis.GUESSED)
    }
    for call in draft.calls:
        times = [_window(call.arrival), _window(call.departure), ""]
        dwell = "" if call.dwell is None else round(call.dwell)
        place = f"{round(call.post) / KM:.3f}", _one_line(call.name)
        rows.append(
            [*place, *(times if call.stops else times[::-1]), dwell, guesses.get(call.post, "")]
        )
    return rows


def scenario_text(draft: LineDraft, train: str) -> str:
    keys = {"name": draft.name, "service": draft.service, "line": "line.csv", "train": train}
    keys["timetable"] = "timetable.csv" if draft.calls else ""
    lines = [*(f"# {_one_line(credit)}" for credit in draft.credits), "format = 1"]
    for key, text in keys.items():
        # A JSON string with no control characters is a TOML string.
        text = text if key == "train" else _one_line(text)
        lines += [f"{key} = {json.dumps(text, ensure_ascii=False)}"] if text else []
    return "\n".join([*lines, "cab_times = true"]) + "\n"


def _window(window: Window) -> str:
    if window == OPEN:
        return ""
    earliest, latest = (
        f"{t // 3600:02.0f}:{t // 60 % 60:02.0f}:{t % 60:02.0f}" if math.isfinite(t) else ""
        for t in window
    )
    return earliest if earliest == latest else f"{earliest}..{latest}"


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
