"""`advisor import`: a line, a timetable and a scenario from maps, GTFS feeds and rides."""

import contextlib
import os
import warnings
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from advisor.base.errors import InputError, InputWarning
from advisor.base.units import KMH
from advisor.cli.options import OUTPUT, Finite, json_option
from advisor.cli.output import print_json, print_page, print_table, progress, write_file
from advisor.console.options import DATE_TYPE
from advisor.console.shell import command_line
from advisor.files import built_in_names
from advisor.files.core.hints import DATE_ORDERS, DECIMAL_MARKS, Hints
from advisor.files.core.limits import SPEED_LIMIT
from advisor.report.csv_files import csv_bytes
from advisor.storage.inputs import note_input, refuse_input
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
@click.option("--train", metavar="NAME|FILE", help="Default: a built-in that suits the line.")
@click.option("--html", type=OUTPUT, help="Also write a page that draws the route.")
@click.option("--decimal-mark", type=click.Choice(DECIMAL_MARKS), help="If a table does not say.")
@click.option("--date-order", type=click.Choice(DATE_ORDERS), help="Likewise.")
@click.option("--pick", multiple=True, metavar="NAME", help="A sheet or a train of several.")
@click.option("--ignore-column", multiple=True, metavar="HEADING", help="Leave it unread.")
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
    train: str | None,
    html: Path | None,
    force: bool,
    as_json: bool,
    **hints: Any,
) -> None:
    """Make a line, a timetable and a scenario of a real railway.

    A SOURCE is an OpenStreetMap file (PBF, XML, Overpass JSON or GeoJSON), a GTFS feed (a zip or a
    folder) or a recorded ride (GPX, TCX, KML, FIT, CSV or NMEA). A map, a feed and any number of
    rides may be given together. It reports what was measured, what was guessed and what is missing.

    \b
    Examples:
      advisor import map.osm.pbf --from "Erfurt Hbf" --to Weimar --output weimar --html map.html
      advisor import gtfs.zip --trip 198 --limit 127 --output caltrain
      advisor import monday.gpx tuesday.gpx --output my-line
    """
    from advisor.importing import tables
    from advisor.importing.assembly import Request, import_line
    from advisor.importing.sources import sort_sources
    from advisor.report.imported import import_json, import_text

    given = sort_sources(sources)
    date = day.date() if day else None
    limit = limit and limit * KMH
    request = Request(first, via, last, trip, date, heights, limit, signals, train, Hints(**hints))
    if given.feed and not trip:
        if html:
            raise InputError("--html draws one trip. Give --trip, or leave it out to list them.")
        _list_trips(given.feed, request, as_json)
        return
    if output is None:
        raise click.UsageError("Give --output FOLDER.")
    _check_outputs(sources, output, html, force=force)
    with progress("Importing") as advance, _warnings_kept() as warned:
        result = import_line(given, request, advance)
    draft, train = result.draft, result.train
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
    if html:
        from advisor.report.import_page import import_page

        write_file(html, import_page(result, warned).encode(errors="replace"))
        written.append(str(html))
    if as_json:
        print_json(import_json(result) | {"warnings": warned, "files": written})
        return
    print_page(import_text(result))
    click.echo(f"Wrote {', '.join(written)}.")
    click.echo(f"Drive it: {command_line('advisor', 'drive', output / 'scenario.toml')}")


def _check_outputs(
    sources: tuple[Path, ...], output: Path, html: Path | None, *, force: bool
) -> None:
    """Before the work, so that a mistake in a name does not leave half an import."""
    for path in (output / name for name in _FILE_NAMES):
        if path.exists() and not force:
            raise InputError(f"{path} is there already. Give another folder, or --force.")
    if html is None:
        return
    for path in sources:
        note_input(path)
    refuse_input(html)
    if html.resolve() in [(output / name).resolve() for name in _FILE_NAMES]:
        raise InputError(f"{html} is a file of the import itself. Give --html another name.")
    if not html.parent.is_dir() and html.parent.resolve() != output.resolve():
        raise InputError(f"{html}: there is no such folder. Make it, or give --html another name.")


@contextlib.contextmanager
def _warnings_kept() -> Iterator[list[str]]:
    """They are shown as ever, and kept for the page and the JSON."""
    kept, show = list[str](), warnings.showwarning

    def keep(message: Warning | str, *where: Any, **more: Any) -> None:
        kept.extend([str(message)] * isinstance(message, InputWarning))
        show(message, *where, **more)

    with warnings.catch_warnings():
        warnings.showwarning = keep
        yield kept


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
            feed.name(start.stop),
            "" if start.departure is None else clock(start.departure),
            feed.name(end.stop),
            "" if end.arrival is None else clock(end.arrival),
            stops,
            name,
        )
        for trip, start, end, stops, name in found
    ]
    if as_json:
        print_json({"trips": [dict(zip(keys, row, strict=True)) for row in rows]})
        return
    shown = [list(map(str, row)) for row in rows[:_TRIPS_SHOWN]]
    print_table([key.capitalize() for key in keys], shown, "<<<<<><")
    if len(rows) > len(shown):
        click.echo(f"And {len(rows) - len(shown):,} more: narrow it with --from, --to and --date.")
    click.echo("Nothing was written. Choose one with --trip NUMBER or --trip ID.")
