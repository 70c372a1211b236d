"""`advisor capacity`: how many trains a single track can carry."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from advisor.cli.options import OUTPUT, Number, json_option, plot_option
from advisor.cli.output import csv_bytes, print_json, print_table, write_file, write_plot
from advisor.files import assemble
from advisor.files.hints import Hints
from advisor.files.options import hint_options, train_option
from advisor.files.source import open_source
from advisor.files.tables.section_times import read_section_times
from advisor.model.errors import InputError
from advisor.model.scenario import Scenario
from advisor.model.units import TONNE, clock, figure
from advisor.study.capacity import DAY, Capacity, sections_of, with_another_loop
from advisor.study.intervals import intervals_of

MINUTES = Number(0, 1400)


@click.command("capacity")
@click.argument("scenario", required=False)
@click.option("--line", metavar="NAME|FILE", help="A line with loops.")
@train_option
@click.option("--times", metavar="FILE", help="A table of section times, in place of a scenario.")
@click.option("--crossing-min", type=MINUTES, default=7, help="What a meet adds. Default: 7.")
@click.option("--maintenance-min", type=MINUTES, default=120, help="A day. Default: 120.")
@click.option("--load-t", type=Number(0, 1e6), help="For each pair. Default: the train's payload.")
@click.option("--days", type=click.IntRange(1, 366), default=360, help="A year. Default: 360.")
@click.option("--every-min", type=MINUTES, help="Between slow trains, for overtaking windows.")
@click.option("--csv", type=OUTPUT, help="Write both graphs as a timetable.")
@plot_option
@hint_options
@json_option
def command(
    scenario: str | None,
    line: str | None,
    train: str | None,
    times: str | None,
    crossing_min: float,
    maintenance_min: float,
    load_t: float | None,
    days: int,
    every_min: float | None,
    csv: Path | None,
    plot: Path | None,
    hints: Hints,
    as_json: bool,
) -> None:
    """Size a single-track line: its critical section, pairs a day, train graph and headways.

    SCENARIO is a built-in name or a file. Default: single-track.

    \b
    Example:
      advisor capacity --line heavy-haul --train ore-104 --crossing-min 14 --plot graph.png
    """
    if times and (scenario or line or train):
        raise InputError("--times takes the place of a scenario, a line and a train. Give one.")
    run, maintenance = None, maintenance_min * 60
    if times:
        sections = read_section_times(open_source(times, "table of section times", hints))
    else:
        scenario = scenario or (None if line else "single-track")
        run = assemble(scenario=scenario, line=line, train=train, hints=hints)
        sections = tuple(sections_of(run))
        load_t = load_t or sum(vehicle.load for vehicle in run.train.vehicles) / TONNE
    capacity = Capacity(sections, crossing_min * 60)
    if capacity.cycle < 60:
        raise InputError("the cycle is under a minute, which no single track has. Check the times.")
    place, better = _another_loop(capacity, run)
    summary = _figures(capacity, maintenance, (load_t or 0) * days) | {
        "sections": [
            {"from": a, "to": b, "up_min": figure(up / 60, 2), "down_min": figure(down / 60, 2)}
            for a, b, up, down in sections
        ],
        "another_loop": better
        and {"at": place} | _figures(better, maintenance, (load_t or 0) * days),
        **(intervals_of(run, every_min and every_min * 60) if run else {}),
    }
    if csv:
        write_file(csv, csv_bytes(_timetable(capacity, maintenance)))
    if plot:
        from advisor.report.train_graph import train_graph

        write_plot(plot, train_graph(capacity, maintenance))
    if as_json:
        print_json(summary)
    else:
        _print(summary, maintenance_min)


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


def _timetable(capacity: Capacity, maintenance: float) -> Iterator[tuple[object, ...]]:
    names = [capacity.sections[0].start, *(section.end for section in capacity.sections)]
    yield "maintenance_min", "train", "station", "day", "arrival", "departure"
    for window in dict.fromkeys((0.0, maintenance)):
        for train, entries in capacity.graph(window):
            for place, arrival, departure in entries:
                day = 1 + int(round(arrival) // DAY)
                yield f"{window / 60:g}", train, names[place], day, clock(arrival), clock(departure)


def _print(summary: dict[str, Any], maintenance_min: float) -> None:
    def table(title: str, rows: list[dict[str, Any]], align: str) -> None:
        if rows:
            click.echo(f"\n{title}\n")
            headers = [key.replace("_", " ") for key in rows[0]]
            print_table(headers, ([str(value) for value in row.values()] for row in rows), align)

    labels = {
        "critical_section": "critical section",
        "cycle_min": "cycle, min",
        "pairs_per_day": "pairs a day",
        "pairs_with_maintenance": f"  with {maintenance_min:g} min of maintenance",
        "colson_pairs": "  by Colson, with it",
        "tonnes_per_year": "tonnes a year",
        "tonnes_with_maintenance": "  with maintenance",
    }
    cases = {"now": summary}
    if better := summary["another_loop"]:
        cases[f"with a loop at {better['at']}"] = better
    print_table(
        ["", *cases],
        (
            [
                label,
                *(
                    f"{c[key]:{'' if key == 'critical_section' else ',.10g'}}"
                    for c in cases.values()
                ),
            ]
            for key, label in labels.items()
            if summary[key] is not None
        ),
        "<" + ">" * len(cases),
    )
    table("Sections", summary["sections"], "<<>>")
    table("Least headways", summary.get("headways", []), "<<>>")
    table("Overtaking windows, with one train passed", summary.get("overtaking", []), "<<<>>>")
