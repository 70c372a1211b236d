"""`advisor import`: a line, a timetable and a scenario from maps, GTFS feeds and rides."""

from pathlib import Path

import click

from advisor.cli.output import csv_bytes, write_file
from advisor.files.rides import load_ride


@click.command("import")
@click.argument("sources", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--output", required=True, type=click.Path(file_okay=False, path_type=Path))
def command(sources: tuple[Path, ...], output: Path) -> None:
    """Write a line, a timetable and a scenario from recorded rides.

    \b
    Example:
      advisor import ride.gpx --output my-line
    """
    from advisor.importing import tables
    from advisor.importing.gradients import complete_gradients
    from advisor.importing.limits import complete_limits
    from advisor.importing.rides.survey import draft_of_rides

    draft = draft_of_rides([load_ride(source) for source in sources])
    complete_limits(draft, None)
    complete_gradients(draft, None)
    output.mkdir(parents=True, exist_ok=True)
    write_file(output / "line.csv", csv_bytes(tables.line_rows(draft)))
    write_file(output / "timetable.csv", csv_bytes(tables.timetable_rows(draft)))
    write_file(output / "scenario.toml", tables.scenario_text(draft, "emu160").encode())
