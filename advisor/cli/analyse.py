"""`advisor analyse`: where the energy went in recorded rides."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from advisor.analysis.batch import analyse_files, judge_together
from advisor.analysis.matching import coordinates_of
from advisor.analysis.ride import DrivenRide
from advisor.analysis.summary import Record, summarise
from advisor.base.errors import InputError
from advisor.cli.options import OUTPUT, json_option
from advisor.cli.output import fail, print_result, progress, write_file
from advisor.console.options import empty_option, hint_options, rail_option
from advisor.files import assemble
from advisor.files.core.hints import Hints
from advisor.files.rides import load_ride
from advisor.predict.route import Route
from advisor.report import ride_tables
from advisor.report.csv_files import records_csv
from advisor.storage.inputs import note_input, refuse_input

MOST_RIDES = 5000


@click.command("analyse")
@click.argument("paths", metavar="RIDE...", nargs=-1, required=True)
@click.option("--line", required=True, metavar="NAME|FILE", help="A line with coordinates.")
@click.option("--train", required=True, metavar="NAME|FILE", help="The train that made the rides.")
@empty_option
@click.option("--restrictions", metavar="FILE", help="The temporary restrictions in force.")
@rail_option
@click.option("--fit", is_flag=True, help="Estimate the resistance, and with a meter the drive.")
@click.option("--csv", type=OUTPUT, help="Also write a row for each leg of each ride.")
@click.option("--html", type=OUTPUT, help="Also write a page with speed curves and a map.")
@hint_options
@json_option
def command(
    paths: tuple[str, ...],
    empty: bool,
    fit: bool,
    csv: Path | None,
    html: Path | None,
    hints: Hints,
    as_json: bool,
    **parts: str | None,
) -> None:
    """Set recorded rides against the least energy for the same times.

    A RIDE is a GPX, TCX, KML or FIT file, a table, or a capture of NMEA or gpsd. It may run either
    way, over any part of the line. A table may carry a meter's power_kw or energy_kwh.

    The saving is by an optimum that slows down wherever all the rides do. Its upper bound is by
    one that keeps only to the line's limits.

    \b
    Examples:
      advisor analyse monday.gpx --line my-line/line.csv --train ute2240
      advisor analyse rides/*.gpx --line my-line/line.csv --train ute2240 --fit --html rides.html
    """
    if len(paths) > MOST_RIDES:
        raise InputError(
            f"{len(paths):,} rides are over the {MOST_RIDES:,} of one run. Give fewer."
        )
    scenario = assemble(**parts, empty=empty, hints=hints)
    coordinates_of(scenario.line)
    for path in paths:
        note_input(Path(path))
    for output in filter(None, (csv, html)):
        refuse_input(output)
    route = Route.of(scenario)
    rides, errors = _analysed(paths, hints, route)
    with progress("Comparing") as advance:
        judged = judge_together(rides, route, advance)
    result: Record = summarise(judged, route, fits=fit) | {"errors": errors}
    for ride in judged.defensible:
        for note in ride.notes:
            click.echo(f"Warning: {ride.name}: {note}", err=True)
    if csv:
        write_file(csv, records_csv(result["legs"]))
    if html:
        from advisor.report.rides_page import rides_page

        write_file(html, rides_page(result, judged, route).encode(errors="replace"))
    for output in filter(None, (csv, html)):
        click.echo(f"Wrote {output}", err=True)
    print_result(result, ride_tables.rides_text(result), as_json)
    fail(errors)


def _analysed(
    paths: Sequence[str], hints: Hints, route: Route
) -> tuple[list[DrivenRide], list[str]]:
    """The rides, each under a name of its own, and why any were left out."""
    if repeats := len(paths) - len(paths := list(dict.fromkeys(paths))):
        click.echo(f"Warning: {repeats} of the files are given again, and count once.", err=True)
    stems = Counter(Path(path).stem for path in paths)
    rides, errors = [], []
    with progress("Analysing") as advance:
        results = analyse_files(paths, partial(load_ride, hints=hints), route)
        for path, result in zip(paths, results, strict=True):
            if isinstance(result, InputError):
                errors.append(str(result))
            else:
                rides.append(replace(result, name=path) if stems[result.name] > 1 else result)
            advance(1 / len(paths))
    if not rides:
        raise InputError("\n".join(errors))
    return rides, errors
