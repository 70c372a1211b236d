"""A trip's track, stations and times."""

from itertools import pairwise

import numpy as np

from advisor.base.errors import InputError, warn
from advisor.base.units import Floats
from advisor.importing.alignment import Alignment, lengths, points_of, without_cusps
from advisor.importing.draft import Basis, LineDraft
from advisor.importing.gtfs.choice import Candidate
from advisor.importing.gtfs.feed import Feed, StopTime
from advisor.importing.osm.network import MapNetwork
from advisor.importing.osm.places import Place
from advisor.importing.osm.routing import TRACK_REACH, NoRouteError
from advisor.importing.osm.survey import draft_of_route, overlay
from advisor.model.line import Stop
from advisor.model.timetable import OPEN, Call, Window

SAME_MINUTE_DWELL = 20.0
"""Seconds. Assumed where a train arrives and leaves in the same minute."""
_SHAPE_CHORD = 200.0


def draft_of_trip(
    feed: Feed, run: Candidate, network: MapNetwork | None, signals: bool
) -> LineDraft:
    trip, calls = run.trip, _merged(feed, run.calls)
    names = [feed.name(call.stop) for call in calls]
    stops = points_of(*np.transpose([feed.place(call.stop) for call in calls]))
    shaped = _along_shape(feed.shape(trip.shape), stops, names)
    draft = None
    if network:
        places = [Place(name, stop[None]) for name, stop in zip(names, stops, strict=True)]
        try:
            draft = draft_of_route(network, places, signals, shaped.alignment if shaped else None)
        except NoRouteError as error:
            if shaped is None:
                raise
            warn(f"the feed's shape is used, with the map where it fits, since {error}")
            overlay(shaped, network, signals)
    draft = draft or shaped or _straight(stops, names)
    for first, second in pairwise(draft.stations):
        if second.position - first.position < 10:
            message = f"{second.name} does not lie beyond {first.name}. Check their coordinates."
            raise feed.error("stops.txt", message)
    agency = feed.agency(trip.agency)
    draft.credits.append(
        f"Timetable: {agency['agency_name']} {agency['agency_url']}, GTFS trip {trip.id}"
    )
    draft.name, draft.service = f"{names[0]} – {names[-1]}", trip.number
    draft.note("stations", Basis.MEASURED, "from the feed")
    if calls[0].departure is not None:
        _check_order(feed, trip.id, calls)
        zone = agency["agency_timezone"] or "the local zone"
        draft.calls = _calls(calls, draft.stations)
        draft.clock = f"Times in {zone}. Whole minutes are windows, and any dwell_s is assumed."
    return draft


def _merged(feed: Feed, calls: list[StopTime]) -> list[StopTime]:
    """Some feeds give the arrival at a station and the departure from it a row each."""
    merged = calls[:1]
    for call in calls[1:]:
        if feed.name(call.stop) == feed.name(merged[-1].stop) and len(calls) > 2:
            merged[-1] = merged[-1]._replace(departure=call.departure)
        else:
            merged.append(call)
    return merged


def _along_shape(
    degrees: list[tuple[float, float]], stops: Floats, names: list[str]
) -> LineDraft | None:
    if len(degrees) < 2:
        return None
    points = without_cusps(points_of(*np.transpose(degrees)))
    # One shape is sometimes given for both directions.
    fits = [
        (shape, *shape.locate_in_order(stops)) for shape in map(Alignment, (points, points[::-1]))
    ]
    shape, along, aside = min(fits, key=lambda fit: round(fit[2].sum() / TRACK_REACH))
    if aside.max() > 2 * TRACK_REACH:
        warn(
            f"the trip's shape misses {names[aside.argmax()]} by {aside.max():.0f} m, so is unused."
        )
        return None
    draft = LineDraft("the trip", shape.part(along[0], along[-1]), [])
    draft.stations = list(map(Stop, names, (along - along[0]).tolist()))
    draft.note("track", Basis.MEASURED, "from the feed's shape")
    draft.radius = draft.alignment.radii(_SHAPE_CHORD)
    draft.note("curves", Basis.GUESSED, "from the feed's shape, which is drawn for maps")
    return draft


def _straight(stops: Floats, names: list[str]) -> LineDraft:
    draft = LineDraft("the trip", Alignment(stops), [])
    positions = np.append(0.0, lengths(np.diff(stops, axis=0)).cumsum())
    draft.stations = list(map(Stop, names, positions.tolist()))
    draft.note("track", Basis.GUESSED, "straight from stop to stop, so too short; add a map")
    draft.note("curves", Basis.MISSING, "the feed has no shape")
    return draft


def _check_order(feed: Feed, trip: str, calls: list[StopTime]) -> None:
    times = [(t, c.stop) for c in calls for t in (c.arrival, c.departure) if t is not None]
    for (before, _), (time, stop) in pairwise(times):
        # A feed that goes on from 23:59 to 00:01 is wrong, but its meaning is plain.
        if 0 < before - time < 43_200:
            raise InputError(f"{feed.path}: trip '{trip}' goes back in time at {feed.name(stop)}.")


def _calls(times: list[StopTime], stations: list[Stop]) -> list[Call]:
    is_to_the_minute = not any((t or 0) % 60 for c in times for t in (c.arrival, c.departure))
    start = times[0].departure or 0

    def window(time: int | None) -> Window:
        if time is None:
            return OPEN
        time += 86_400 * (time < start)
        return Window(time, time + 59 * is_to_the_minute)

    calls = [Call(stations[0].name, stations[0].position, departure=window(start))]
    for time, station in zip(times[1:-1], stations[1:-1], strict=True):
        arrival, departure = window(time.arrival), window(time.departure)
        if not time.is_served and arrival == departure:
            calls.append(Call(station.name, station.position, False, arrival))
            continue
        dwell = SAME_MINUTE_DWELL if arrival == departure else None
        if arrival == departure != OPEN and not is_to_the_minute:
            arrival = Window(arrival.earliest - SAME_MINUTE_DWELL, arrival.latest)
        calls.append(Call(station.name, station.position, True, arrival, departure, dwell))
    return [*calls, Call(stations[-1].name, stations[-1].position, True, window(times[-1].arrival))]
