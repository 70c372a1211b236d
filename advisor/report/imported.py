"""What an import measured, guessed and missed, as JSON and as a table."""

from collections import defaultdict

from advisor.base.units import KM, figure
from advisor.importing.assembly import ImportedLine
from advisor.importing.draft import LineDraft, Provenance
from advisor.report.table import Page, TextTable

_SUBJECTS = (
    "track",
    "curves",
    "gradients",
    "limits",
    "wires",
    "tunnels",
    "stations",
    "reversals",
    "signals",
    "times",
)
_SPANS_SHOWN = 8


def _findings(draft: LineDraft) -> list[Provenance]:
    """By subject and place, with neighbours of one kind joined."""
    joined: list[Provenance] = []
    for new in sorted(draft.findings, key=lambda f: (_SUBJECTS.index(f.subject), f.start)):
        if joined and joined[-1]._replace(start=joined[-1].end, end=new.end) == new:
            joined[-1] = joined[-1]._replace(end=new.end)
        else:
            joined.append(new)
    return joined


def import_json(result: ImportedLine) -> dict[str, object]:
    draft = result.draft
    return {
        "name": draft.name,
        "length_m": round(draft.alignment.length),
        "stations": [{"name": s.name, "km": figure(s.position / KM)} for s in draft.stations],
        "reversals_km": [figure(position / KM) for position in draft.reversals],
        "system": draft.system,
        "train": result.train,
        "credits": draft.credits,
        "report": [
            {"subject": subject, "status": status, "how": how}
            | {"from_km": figure(start / KM), "to_km": figure(end / KM)}
            for subject, status, start, end, how in _findings(draft)
        ],
    }


def import_text(result: ImportedLine) -> Page:
    yield from sentences(result)
    yield findings_table(result.draft)


def sentences(result: ImportedLine) -> list[str]:
    draft = result.draft
    found = [f"{draft.name}: {draft.alignment.length / KM:.2f} km, {len(draft.stations)} stations."]
    if names := [stop.name for stop in draft.stations if stop.position in draft.reversals]:
        found.append(f"The train reverses at {' and '.join(names)}.")
    if result.why:
        found.append(f"The train is {result.train}, since {result.why}. Give another with --train.")
    return found


def findings_table(draft: LineDraft) -> TextTable:
    spans = defaultdict(list)
    for subject, status, start, end, how in _findings(draft):
        spans[subject, status, how].append((start / KM, end / KM))
    rows = []
    for (subject, status, how), places in spans.items():
        listed = [f"{a:.1f}" if f"{a:.1f}" == f"{b:.1f}" else f"{a:.1f}–{b:.1f}" for a, b in places]
        if len(listed) > _SPANS_SHOWN:
            listed[_SPANS_SHOWN:] = [f"and {len(listed) - _SPANS_SHOWN} more"]
        total = f"{sum(end - start for start, end in places):.1f}"
        rows.append((subject.capitalize(), status, total, ", ".join(listed), how))
    return TextTable("", ("What", "Status", "km", "At km", "How"), rows, "<<><<")
