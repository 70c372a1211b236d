"""A single track's capacity, as JSON, as tables and as a timetable."""

from collections.abc import Iterator
from typing import Any

from advisor.base.units import figure
from advisor.model.scenario import Scenario
from advisor.report.table import Page, TextTable
from advisor.study.capacity.intervals import intervals_of
from advisor.study.capacity.single_track import DAY, Capacity, sections_of, with_another_loop
from advisor.words.measures import clock


def capacity_json(
    capacity: Capacity,
    run: Scenario | None,
    maintenance: float,
    yearly_t: float,
    every: float | None,
) -> dict[str, Any]:
    """`yearly_t` is what a daily pair carries in a year, and `every` the seconds between slow
    trains."""
    place, better = _another_loop(capacity, run)
    return _figures(capacity, maintenance, yearly_t) | {
        "sections": [
            {"from": a, "to": b, "up_min": figure(up / 60, 2), "down_min": figure(down / 60, 2)}
            for a, b, up, down in capacity.sections
        ],
        "another_loop": better and {"at": place} | _figures(better, maintenance, yearly_t),
        **(intervals_of(run, every) if run else {}),
    }


def _another_loop(capacity: Capacity, run: Scenario | None) -> tuple[str, Capacity | None]:
    if run is None:
        return "the middle of the critical section", capacity.with_critical_halved()
    if found := with_another_loop(run, capacity.sections.index(capacity.critical)):
        return found[1].name, capacity._replace(sections=sections_of(found[0]))
    return "", None


def _figures(capacity: Capacity, maintenance: float, yearly_t: float) -> dict[str, Any]:
    return {
        "critical_section": f"{capacity.critical.start} to {capacity.critical.end}",
        "cycle_min": figure(capacity.cycle / 60),
        "pairs_per_day": capacity.pairs(),
        "pairs_with_maintenance": capacity.pairs(maintenance),
        "colson_pairs": figure(capacity.colson(maintenance), 2),
        "tonnes_per_year": round(capacity.pairs() * yearly_t) if yearly_t else None,
        "tonnes_with_maintenance": round(capacity.pairs(maintenance) * yearly_t)
        if yearly_t
        else None,
    }


def graph_rows(capacity: Capacity, maintenance: float) -> Iterator[tuple[object, ...]]:
    names = [capacity.sections[0].start, *(section.end for section in capacity.sections)]
    yield "maintenance_min", "train", "station", "day", "arrival", "departure"
    for window in dict.fromkeys((0.0, maintenance)):
        for train, entries in capacity.graph(window):
            for place, arrival, departure in entries:
                day = 1 + int(round(arrival) // DAY)
                yield f"{window / 60:g}", train, names[place], day, clock(arrival), clock(departure)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def capacity_text(summary: dict[str, Any], maintenance_min: float) -> Page:
    def table(title: str, rows: list[dict[str, Any]], align: str) -> Page:
        if rows:
            yield (f"\n{title}\n")
            headers = [key.replace("_", " ") for key in rows[0]]
            yield TextTable("", headers, [[*map(_cell, row.values())] for row in rows], align)

    labels = {
        "critical_section": "critical section",
        "cycle_min": "cycle, min",
        "pairs_per_day": "pairs a day",
        "pairs_with_maintenance": f"  with {maintenance_min:g} min of maintenance",
        "colson_pairs": "  the same, by Colson's formula",
        "tonnes_per_year": "tonnes a year",
        "tonnes_with_maintenance": "  with maintenance",
    }
    cases = {"now": summary}
    if better := summary["another_loop"]:
        cases[f"with a loop at {better['at']}"] = better
    yield TextTable(
        "",
        ["", *cases],
        [
            [label, *(_cell(case[key]) for case in cases.values())]
            for key, label in labels.items()
            if summary[key] is not None
        ],
        "<" + ">" * len(cases),
    )
    yield from table("Sections", summary["sections"], "<<>>")
    yield from table("Least headways", summary.get("headways", []), "<<>>")
    yield from table(
        "Overtaking windows, with one train passed", summary.get("overtaking", []), "<<<>>>"
    )
