"""Runs against the invariants, with every input written out."""

from advisor.hil.bench import witnessed
from advisor.hil.draft import CaseDraft


def line(*stops, limits=((0, 100),), gradients=((0, 0),)):
    """In metres, km/h and per mille. The first stop is at 0, and the line ends at the last."""
    rows = {x: {"station": name} for x, name in zip((0, *stops), "ABCDE", strict=False)}
    for key, values in (("limit_kmh", limits), ("gradient_permille", gradients)):
        for x, value in values:
            rows.setdefault(x, {})[key] = value
    for x in (0, stops[-1]):
        rows[x] |= {"lat": 40 + x / 111_195, "lon": -8}
    return [{"km": x / 1000, **rows[x]} for x in sorted(rows)]


def draft(rows, train="emu160", scenario=None, **case):
    calls = [{"station": row["station"]} for row in rows if "station" in row]
    own = train if isinstance(train, dict) else {}
    keys = {"timetable": calls, **({} if own else {"train": train}), **(scenario or {})}
    return CaseDraft(
        "case", rows, own, keys, {"rate_hz": 2, "expect": {"invariants": True}, **case}
    )


def debriefed(case, folder):
    """Fails if an invariant is broken."""
    witness, exercise = witnessed(case.loaded(folder), folder / "record.run")
    assert witness.breaches == []
    return exercise.debrief
