"""`advisor import`: a line, a timetable and a scenario from maps, GTFS feeds and rides."""

import os
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from advisor.base.errors import InputError
from advisor.base.units import KMH
from advisor.cli.options import Finite, json_option
from advisor.cli.output import print_json, print_page, print_table, progress
from advisor.console.options import DATE_TYPE
from advisor.console.shell import command_line
from advisor.files import built_in_names, load_train
from advisor.files.core.limits import SPEED_LIMIT
from advisor.report.csv_files import csv_bytes
from advisor.storage.writing import write_files
from advisor.words.measures import clock

if TYPE_CHECKING:
    from advisor.importing.assembly import Request

_FILE = click.Path(exists=True, path_type=Path)
_FILE_NAMES = ("line.csv", "scenario.toml", "timetable.csv")
_TRIPS_SHOWN = 500


@click.command("import")
@click.argument("sources", nargs=-1, required=True, type=_FILE, metavar="SOURCE...")
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Where to write.",
)
@click.option("--from", "first", metavar="STATION", help="A name, or on a map LAT,LON.")
@click.option("--via", multiple=True, metavar="STATION", help="On a map. Repeat it, in order.")
@click.option("--to", "last", metavar="STATION", help="As --from.")
@click.option("--trip", metavar="ID|NUMBER", help="Of a GTFS feed. Without it, they are listed.")
@click.option("--date", "day", type=DATE_TYPE, help="Only the trips that run on this day.")
@click.option(
    "--heights",
    multiple=True,
    type=_FILE,
    help="An SRTM or GeoTIFF tile, a folder of them, or a ride. May be repeated.",
)
@click.option(
    "--limit",
    type=Finite(SPEED_LIMIT.low, SPEED_LIMIT.high),
    metavar="KMH",
    help="Wherever no map gives one.",
)
@click.option("--signals", is_flag=True, help="Take the map's main signals.")
@click.option("--train", default="emu160", metavar="NAME|FILE", help="Default: emu160.")
@click.option("--force", is_flag=True, help="Write over an earlier import.")
@json_option
def command(
    sources: tuple[Path, ...],
    output: Path | None,
    first: str | None,
    via: tuple[str, ...],
    last: str | None,
    trip: str | None,
    day: datetime | None,
    heights: tuple[Path, ...],
    limit: float | None,
    signals: bool,
    train: str,
    force: bool,
    as_json: bool,
) -> None:
    """Make a line, a timetable and a scenario of a real railway.

    A SOURCE is an OpenStreetMap file (PBF, XML, Overpass JSON or GeoJSON), a GTFS feed (a zip or a
    folder) or a recorded ride (GPX, CSV or NMEA). A map, a feed and any number of rides may be
    given together. It reports what was measured, what was guessed and what is missing.

    \b
    Examples:
      advisor import map.osm.pbf --from "Erfurt Hbf" --to Weimar --output weimar
      advisor import gtfs.zip --trip 198 --limit 127 --output caltrain
      advisor import monday.gpx tuesday.gpx --output my-line
    """
    from advisor.importing import tables
    from advisor.importing.assembly import Request, import_line
    from advisor.importing.sources import sort_sources
    from advisor.report.imported import draft_json, draft_text

    given = sort_sources(sources)
    date = day.date() if day else None
    request = Request(first, via, last, trip, date, heights, limit and limit * KMH, signals)
    if given.feed and not trip:
        _list_trips(given.feed, request, as_json)
        return
    if output is None:
        raise click.UsageError("Give --output FOLDER.")
    for path in (output / name for name in _FILE_NAMES):
        if path.exists() and not force:
            raise InputError(f"{path} is there already. Give another folder, or --force.")
    stock = load_train(train)
    with progress("Importing") as advance:
        draft = import_line(given, request, stock, advance)
    if train.casefold() not in built_in_names("train"):
        # With a folder in front, or a file named as a built-in would be taken for it.
        train = f"./{Path(os.path.relpath(Path(train).resolve(), output.resolve())).as_posix()}"
    contents = {
        output / "line.csv": csv_bytes(tables.line_rows(draft)),
        output / "scenario.toml": tables.scenario_text(draft, train).encode(),
    }
    if draft.calls:
        contents[output / "timetable.csv"] = csv_bytes(tables.timetable_rows(draft))
    written = write_files(output, contents)
    if as_json:
        print_json(draft_json(draft) | {"files": written})
        return
    print_page(draft_text(draft))
    click.echo(f"Wrote {', '.join(written)}.")
    click.echo(f"Drive it: {command_line('advisor', 'drive', output / 'scenario.toml')}")


def _list_trips(path: Path, request: "Request", as_json: bool) -> None:
    from advisor.importing.gtfs.choice import candidates
    from advisor.importing.gtfs.feed import Feed

    with progress("Reading the feed") as advance:
        feed = Feed(path, advance)
        found = candidates(feed, request.day, request.first, request.last)
    keys = ("number", "from", "departure", "to", "arrival", "stops", "id")
    rows = [
        (
            trip.number,
            feed.name(calls[0].stop),
            "" if calls[0].departure is None else clock(calls[0].departure),
            feed.name(calls[-1].stop),
            "" if calls[-1].arrival is None else clock(calls[-1].arrival),
            len(calls),
            trip.id,
        )
        for trip, calls in found
    ]
    if as_json:
        print_json({"trips": [dict(zip(keys, row, strict=True)) for row in rows]})
        return
    shown = [list(map(str, row)) for row in rows[:_TRIPS_SHOWN]]
    print_table([key.capitalize() for key in keys], shown, "<<<<<><")
    if len(rows) > len(shown):
        click.echo(f"And {len(rows) - len(shown):,} more: narrow it with --from, --to and --date.")
    click.echo("Nothing was written. Choose one with --trip NUMBER or --trip ID.")
