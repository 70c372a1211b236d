"""`advisor capacity`: how many trains a single track can carry."""

from pathlib import Path

import click

from advisor.base.errors import InputError
from advisor.base.units import TONNE
from advisor.cli.options import OUTPUT, Finite, json_option, plot_option
from advisor.cli.output import print_result, write_file, write_plot
from advisor.console.options import hint_options, train_option
from advisor.files import assemble
from advisor.files.core.hints import Hints
from advisor.files.core.source import open_source
from advisor.files.tables.section_times import read_section_times
from advisor.report.capacity import capacity_json, capacity_text, graph_rows
from advisor.report.csv_files import csv_bytes
from advisor.study.capacity.single_track import Capacity, sections_of

MINUTES = Finite(0, 1400)


@click.command("capacity")
@click.argument("scenario", required=False)
@click.option("--line", metavar="NAME|FILE", help="A line with loops.")
@train_option
@click.option("--times", metavar="FILE", help="A table of section times, in place of a scenario.")
@click.option("--crossing-min", type=MINUTES, default=7, help="What a meet adds. Default: 7.")
@click.option("--maintenance-min", type=MINUTES, default=120, help="A day. Default: 120.")
@click.option("--load-t", type=Finite(0, 1e6), help="For each pair. Default: the train's payload.")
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
        if run.line.reversals:
            raise InputError(
                f"line '{run.line.name}' has a reversal, so it lists some track twice. Give a line "
                "that runs one way."
            )
        sections = tuple(sections_of(run))
        load_t = load_t or sum(vehicle.load for vehicle in run.train.vehicles) / TONNE
    capacity = Capacity(sections, crossing_min * 60)
    if capacity.cycle < 60:
        raise InputError("the cycle is under a minute, which no single track has. Check the times.")
    yearly_t, every = (load_t or 0) * days, every_min and every_min * 60
    summary = capacity_json(capacity, run, maintenance, yearly_t, every)
    if csv:
        write_file(csv, csv_bytes(graph_rows(capacity, maintenance)))
    if plot:
        from advisor.report.train_graph import train_graph

        write_plot(plot, train_graph(capacity, maintenance))
    print_result(summary, capacity_text(summary, maintenance_min), as_json)
