"""Puts the sources together: the best one draws the track, and the others add what they know."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import NamedTuple

from advisor.base.errors import InputError
from advisor.files.rides import load_ride
from advisor.importing.draft import Basis, LineDraft
from advisor.importing.gradients import complete_gradients
from advisor.importing.gtfs.choice import chosen
from advisor.importing.gtfs.feed import Feed
from advisor.importing.gtfs.survey import draft_of_trip
from advisor.importing.limits import complete_limits
from advisor.importing.osm.network import MapNetwork
from advisor.importing.osm.places import place_named, station_hint
from advisor.importing.osm.survey import add_stations, draft_of_route, name_stands, overlay
from advisor.importing.rides.survey import draft_of_rides, lay_rides
from advisor.importing.sources import Sources, is_tile, read_map
from advisor.importing.terrain import ground_heights
from advisor.importing.timing import complete_times
from advisor.model.train import Train


class Request(NamedTuple):
    first: str | None = None
    via: tuple[str, ...] = ()
    last: str | None = None
    trip: str | None = None
    day: date | None = None
    heights: tuple[Path, ...] = ()
    limit: float | None = None
    signals: bool = False


def import_line(
    sources: Sources, request: Request, train: Train, advance: Callable[[float], None]
) -> LineDraft:
    ride_paths = [*sources.rides, *(path for path in request.heights if not is_tile(path))]
    parts = bool(sources.map) + bool(sources.feed) + len(ride_paths)

    def advance_part(share: float) -> None:
        advance(share / parts)

    rides = []
    for path in ride_paths:
        rides.append(load_ride(path))
        advance_part(1.0)
    # Only now, since an empty or unknown file counts as a ride, and its own fault says more.
    _refuse_idle_options(sources, request)
    # The trip comes before the map, so that a mistyped one is told at once.
    feed = Feed(sources.feed, advance_part) if sources.feed else None
    run = feed and chosen(feed, request.trip or "", request.day, request.first, request.last)
    network = read_map(sources.map, advance_part) if sources.map else None
    if feed and run:
        draft = draft_of_trip(feed, run, network, request.signals)
    elif network and (request.first or request.last or not sources.rides):
        draft = _routed(network, request)
    else:
        draft, rides = draft_of_rides(rides), []
        if network:
            overlay(draft, network, request.signals)
            name_stands(draft, network)
    if rides:
        lay_rides(draft, rides)
    ground = None
    if tiles := [path for path in request.heights if is_tile(path)]:
        ground, used = ground_heights(tiles, draft.alignment)
        draft.credits.append(f"Heights: {', '.join(used)}.")
    if not draft.knows("tunnels"):
        draft.note("tunnels", Basis.MISSING, "only a map has them")
    complete_limits(draft, request.limit)
    complete_gradients(draft, ground)
    complete_times(draft, train)
    return draft


def _routed(network: MapNetwork, request: Request) -> LineDraft:
    if not request.first or not request.last:
        hint = station_hint("", [station.names[0] for station in network.stations])
        raise InputError(f"a map needs --from and --to. {hint}")
    places = [place_named(network, name) for name in (request.first, *request.via, request.last)]
    draft = draft_of_route(network, places, request.signals)
    add_stations(draft, network)
    return draft


def _refuse_idle_options(sources: Sources, request: Request) -> None:
    is_routed = sources.map and not sources.feed and (request.first or not sources.rides)
    for is_given, is_used, complaint in (
        (request.trip or request.day, sources.feed, "--trip and --date need a GTFS feed"),
        (request.signals, sources.map, "--signals needs a map"),
        (request.via, is_routed, "--via needs a map with --from and --to, and no GTFS feed"),
        (
            request.first or request.last,
            sources.map or sources.feed,
            "--from and --to need a map or a GTFS feed",
        ),
    ):
        if is_given and not is_used:
            raise InputError(f"{complaint}.")
