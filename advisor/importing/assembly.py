"""Puts the sources together: the best one draws the track, and the others add what they know."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from advisor.base.errors import InputError
from advisor.base.units import Floats
from advisor.files import load_train
from advisor.files.core.hints import NO_HINTS, Hints
from advisor.files.rides import load_ride
from advisor.importing.choosing import suitable_train, warn_of_misfit
from advisor.importing.draft import Basis, LineDraft
from advisor.importing.gradients import complete_gradients, warn_of_steep_grades
from advisor.importing.gtfs.choice import chosen
from advisor.importing.gtfs.feed import Feed
from advisor.importing.gtfs.survey import drafts_of_trip
from advisor.importing.joining import joined
from advisor.importing.limits import complete_limits, warn_of_doubts
from advisor.importing.osm.network import MapNetwork
from advisor.importing.osm.places import nearest_system, places_named, station_hint
from advisor.importing.osm.routing import Running
from advisor.importing.osm.stations import add_stations, name_stands
from advisor.importing.osm.survey import drafts_of_route, overlay
from advisor.importing.rides.survey import drafts_of_rides, lay_rides
from advisor.importing.sources import Sources, is_tile, read_map
from advisor.importing.systems import System, system_of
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
    train: str | None = None
    hints: Hints = NO_HINTS


class ImportedLine(NamedTuple):
    draft: LineDraft
    train: str
    """As it was given, or a built-in's name."""
    why: str
    """Why that train was chosen, if none was given."""
    network: MapNetwork | None


def import_line(
    sources: Sources, request: Request, advance: Callable[[float], None]
) -> ImportedLine:
    """Each stretch between reversals is drafted by itself, since they share track."""
    train = None if request.train is None else load_train(request.train, request.hints)
    ride_paths = [*sources.rides, *(path for path in request.heights if not is_tile(path))]
    parts = bool(sources.map) + bool(sources.feed) + len(ride_paths)

    def advance_part(share: float) -> None:
        advance(share / parts)

    rides = []
    for path in ride_paths:
        rides.append(load_ride(path, request.hints))
        advance_part(1.0)
    # Only now, since an empty or unknown file counts as a ride, and its own fault says more.
    _refuse_idle_options(sources, request)
    # The trip comes before the map, so that a mistyped one is told at once.
    feed = Feed(sources.feed, advance_part) if sources.feed else None
    run = feed and chosen(feed, request.trip or "", request.day, request.first, request.last)
    network = read_map(sources.map, advance_part) if sources.map else None
    if feed and run:
        drafts = drafts_of_trip(feed, run, network, train, request.signals)
    elif network and (request.first or request.last or not sources.rides):
        drafts = _routed(network, request, train)
    else:
        drafts, rides = drafts_of_rides(rides), []
        if network:
            _lay_map(drafts, network, train, request.signals)
    if rides:
        lay_rides(drafts, rides)
    _complete(drafts, request, train)
    draft = joined(drafts)
    warn_of_steep_grades(draft)
    name, why = suitable_train(draft) if request.train is None else (request.train, "")
    if train:
        warn_of_misfit(draft, train)
    complete_times(draft, train or load_train(name))
    return ImportedLine(draft, name, why, network)


def _complete(drafts: list[LineDraft], request: Request, train: Train | None) -> None:
    grounds: list[Floats | None] = [None] * len(drafts)
    if tiles := [path for path in request.heights if is_tile(path)]:
        places = [draft.alignment.at(draft.alignment.grid) for draft in drafts]
        heights, used = ground_heights(tiles, np.vstack(places))
        grounds = [*np.split(heights, np.cumsum([len(each) for each in places[:-1]], dtype=int))]
        drafts[0].credits.append(f"Heights: {', '.join(used)}.")
    for draft, ground in zip(drafts, grounds, strict=True):
        if not draft.knows("tunnels"):
            draft.note("tunnels", Basis.MISSING, "only a map has them")
        complete_limits(draft, request.limit, train.length if train else 0.0)
        complete_gradients(draft, ground)
    warn_of_doubts(drafts)


def _routed(network: MapNetwork, request: Request, train: Train | None) -> list[LineDraft]:
    if not request.first or not request.last:
        hint = station_hint("", [station.names[0] for station in network.stations])
        raise InputError(f"a map needs --from and --to. {hint}")
    names = (request.first, *request.via, request.last)
    places, system = places_named(network, names, system_of(train) if train else None)
    drafts = drafts_of_route(network, places, Running(system, train), request.signals)
    for draft in drafts:
        add_stations(draft, network)
    return drafts


def _lay_map(
    drafts: list[LineDraft], network: MapNetwork, train: Train | None, signals: bool
) -> None:
    own = system_of(train) if train else System.MAIN_LINE
    places = np.vstack([draft.alignment.at(draft.alignment.grid) for draft in drafts])
    system = nearest_system(network, places, list(System) if own is System.MAIN_LINE else [own])
    if not sum(overlay(draft, network, system, signals) for draft in drafts):
        raise InputError(
            f"{network.name} has no track along {drafts[0].name}. Give a map that does."
        )
    for draft in drafts:
        name_stands(draft, network)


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
