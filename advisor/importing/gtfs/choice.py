"""Lists a feed's trains, and finds the one that a user names."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from advisor.base.errors import InputError, suggest
from advisor.files.core.spelling import fold
from advisor.importing.gtfs.feed import Feed, StopTime, Trip
from advisor.importing.osm.places import station_hint
from advisor.words.measures import clock


class Candidate(NamedTuple):
    trip: Trip
    calls: list[StopTime]


def candidates(
    feed: Feed, day: date | None, first: str | None, last: str | None
) -> list[Candidate]:
    """The trains between two stations, or all of them, in order of departure."""
    trips = [trip for trip in feed.trips(day) if trip.is_rail]
    if not trips:
        raise InputError(f"{feed.path} has no trains{f' on {day}' if day else ''}.")
    return sorted(_between(feed, trips, first, last), key=lambda c: c.calls[0].departure or 0)


def chosen(
    feed: Feed, name: str, day: date | None, first: str | None, last: str | None
) -> Candidate:
    trips = feed.trips(day)
    found = [trip for trip in trips if trip.id == name]
    numbered = [trip for trip in trips if trip.number and _bare(trip.number) == _bare(name)]
    found = found or [trip for trip in numbered if trip.is_rail] or numbered
    if not found:
        hint = suggest(name, sorted({trip.number or trip.id for trip in trips if trip.is_rail}))
        raise InputError(
            f"{feed.path} has no trip '{name}'{f' on {day}' if day else ''}. "
            f"{hint + ' ' if trips else ''}Without --trip, all are listed."
        )
    # One train is often a trip for each kind of day, with the same times.
    runs = {
        tuple((feed.name(call.stop), call.arrival, call.departure) for call in each.calls): each
        for each in reversed(_between(feed, found, first, last))
    }
    if len(runs) > 1:
        listed = ", ".join(
            f"{trip.id} (at {clock(calls[0].departure or 0)})"
            for trip, calls in [*runs.values()][:4]
        )
        raise InputError(
            f"{len(runs)} different trips are called '{name}'. Give --date, or one of their ids: "
            f"{listed}{', ...' * (len(runs) > 4)}."
        )
    return runs.popitem()[1]


def _bare(number: str) -> str:
    return fold(number).replace("_", "").lstrip("0")


def _between(
    feed: Feed, trips: Sequence[Trip], first: str | None, last: str | None
) -> list[Candidate]:
    times = feed.stop_times({trip.id for trip in trips})
    names = {stop: feed.name(stop) for stop in {c.stop for calls in times.values() for c in calls}}
    ends = []
    for wanted in (first, last):
        stops = {
            s
            for s, name in names.items()
            if not wanted or s == wanted or fold(name) == fold(wanted)
        }
        if wanted and not stops:
            hint = station_hint(wanted, list(names.values()))
            raise InputError(f"{feed.path}: no such trip calls at '{wanted}'. {hint}")
        ends.append(stops)
    found = []
    for trip in trips:
        calls = times.get(trip.id, [])
        start = next((n for n, call in enumerate(calls) if call.stop in ends[0]), len(calls))
        later = [n for n, call in enumerate(calls) if n > start and call.stop in ends[1]]
        if later:
            found.append(Candidate(trip, calls[start : later[0 if last else -1] + 1]))
    if not found:
        raise InputError(
            f"{feed.path}: no such trip runs from {first or 'one stop'} to {last or 'another'}."
        )
    return found
