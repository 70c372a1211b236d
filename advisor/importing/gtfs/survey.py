"""A trip's track, stations and times."""

from itertools import pairwise

import numpy as np

from advisor.base.earth import lengths, points_of
from advisor.base.errors import InputError, warn
from advisor.base.units import Floats
from advisor.files.core.unread import some_of
from advisor.importing.alignment import Alignment
from advisor.importing.draft import Basis, LineDraft, Provenance
from advisor.importing.gtfs.choice import ChosenTrip
from advisor.importing.gtfs.feed import Feed, StopTime
from advisor.importing.gtfs.shapes import along_shape, straight
from advisor.importing.osm.network import BUILDING, TRACK_REACH, MapNetwork
from advisor.importing.osm.places import Place, nearest_system
from advisor.importing.osm.routing import NoRouteError, Running
from advisor.importing.osm.survey import drafts_of_route, overlay
from advisor.importing.systems import System
from advisor.model.line import Stop
from advisor.model.timetable import OPEN, Call, Window
from advisor.model.train import Train

SAME_MINUTE_DWELL = 20.0
"""Seconds. Assumed where a train arrives and leaves in the same minute."""


def drafts_of_trip(
    feed: Feed, run: ChosenTrip, network: MapNetwork | None, train: Train | None, signals: bool
) -> list[LineDraft]:
    """One from each reversal to the next."""
    trip, calls = run.trip, _merged(feed, run.calls)
    names = [feed.name(call.stop) for call in calls]
    stops = points_of(*np.transpose([feed.place(call.stop) for call in calls]))
    drafts = along_shape(feed.shape(trip.shape), stops, names)
    if not trip.systems:
        warn(f"trip '{trip.id}' is not a train, by its route_type.")
    if network:
        running = Running(nearest_system(network, stops, trip.systems or list(System)), train)
        drafts = _on_the_map(network, drafts, stops, names, running, signals)
    drafts = drafts or straight(stops, names)
    agency, times = feed.agency(trip.agency), _by_part(drafts, names, calls)
    credit = f"Timetable: {agency['agency_name']} {agency['agency_url']}, GTFS trip {trip.id}"
    for draft, own in zip(drafts, times, strict=True):
        draft.name, draft.service = f"{names[0]} – {names[-1]}", trip.number
        draft.credits.append(credit)
        if not network and 0 < len(trip.systems) < len(System):
            draft.system = trip.systems[0]
        _note_stations(feed, draft, own)
    if asked := [name for name, call in zip(names, calls, strict=True) if call.is_on_request]:
        warn(f"the train calls at each request stop: {some_of(asked)}.")
    if calls[0].departure is not None:
        _check_order(feed, trip.id, calls)
        _add_times(drafts, times, agency["agency_timezone"] or "the local zone")
        drafts[0].rough_times = _rough_times(names, calls, is_by_headway=run.is_by_headway)
    return drafts


def _merged(feed: Feed, calls: list[StopTime]) -> list[StopTime]:
    """Some feeds give the arrival at a station and the departure from it a row each. Two stops
    that only share a name are two calls."""
    merged = calls[:1]
    for call in calls[1:]:
        before, parent = merged[-1], feed.stops[call.stop].parent
        apart = lengths(np.subtract(*(points_of(*feed.place(x.stop)) for x in (before, call))))[0]
        reach = TRACK_REACH if parent and parent == feed.stops[before.stop].parent else BUILDING
        if feed.name(call.stop) == feed.name(before.stop) and apart < reach and len(calls) > 2:
            is_served = before.is_served or call.is_served
            merged[-1] = before._replace(departure=call.departure, is_served=is_served)
        else:
            merged.append(call)
    if len(merged) < 2:
        raise feed.error("stop_times.txt", f"the trip never leaves {feed.name(calls[0].stop)}.")
    return merged


def _on_the_map(
    network: MapNetwork,
    shaped: list[LineDraft],
    stops: Floats,
    names: list[str],
    running: Running,
    signals: bool,
) -> list[LineDraft]:
    if shaped:
        running = running._replace(shape=Alignment(np.vstack([x.alignment.points for x in shaped])))
    try:
        return drafts_of_route(network, list(map(Place, names, stops[:, None])), running, signals)
    except NoRouteError as error:
        if not shaped:
            raise
        reason = str(error)
    if not sum(overlay(draft, network, running.system, signals) for draft in shaped):
        raise InputError(
            f"{network.name} has no {running.system} track along the trip. Give a map that does."
        )
    warn(f"the feed's shape is used, with the map where it fits, since {reason}")
    return shaped


def _by_part(
    drafts: list[LineDraft], names: list[str], calls: list[StopTime]
) -> list[list[StopTime]]:
    """One for each station. A reversal at which the feed has no stop gets one with no times."""
    parts, taken = [calls[:1]], 1
    for draft in drafts:
        parts.append(parts[-1][-1:])
        for station in draft.stations[1:]:
            is_listed = station.name == names[taken]
            parts[-1].append(calls[taken] if is_listed else StopTime(0, "", None, None))
            taken += is_listed
    return parts[1:]


def _note_stations(feed: Feed, draft: LineDraft, calls: list[StopTime]) -> None:
    for first, second in pairwise(draft.stations):
        if second.position - first.position < 10:
            message = f"{second.name} does not lie beyond {first.name}. Check their coordinates."
            raise feed.error("stops.txt", message)
    draft.note("stations", Basis.MEASURED, "from the feed")
    for stop, call in zip(draft.stations[1:], calls[1:], strict=True):
        if call.is_on_request or not call.stop:
            how = "a request stop, taken as a call" if call.stop else "the feed has no stop here"
            place = stop.position
            draft.findings.append(Provenance("stations", Basis.GUESSED, place, place, how))


def _add_times(drafts: list[LineDraft], times: list[list[StopTime]], zone: str) -> None:
    stations = [station for draft in drafts for station in draft.stations]
    calls = _calls([time for part in times for time in part], stations)
    for draft in drafts:
        draft.calls, calls = calls[: len(draft.stations)], calls[len(draft.stations) :]
        draft.clock = f"Times in {zone}. Whole minutes are windows, and any dwell_s is assumed."


def _rough_times(names: list[str], calls: list[StopTime], *, is_by_headway: bool) -> dict[str, str]:
    rough = dict.fromkeys(names if is_by_headway else (), "the feed gives only a headway")
    timed = zip(names, calls, strict=True)
    if marked := [name for name, call in timed if call.is_approximate and call.arrival is not None]:
        warn(f"the feed's times are approximate (timepoint=0) at {some_of(marked)}.")
    return rough | dict.fromkeys(marked, "approximate in the feed (timepoint=0)")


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
