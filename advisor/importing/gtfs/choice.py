"""Lists a feed's trains, and finds the one that a user names."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from advisor.base.errors import InputError, suggest, warn
from advisor.files.core.spelling import fold
from advisor.importing.gtfs.feed import Feed, Frequency, StopTime, Trip
from advisor.importing.osm.places import station_hint
from advisor.words.measures import clock

MOST_LISTED_TRAINS = 2_000_000
_FEW_TRIPS = 100
"""So few are held whole, which saves reading the stop times again."""
_WITH_START = re.compile(r"(.+)@(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_StopTimes = Callable[[], Iterable[tuple[str, StopTime]]]


class Candidate(NamedTuple):
    """A train, between the stops that were asked for."""

    trip: Trip
    first: StopTime
    last: StopTime
    stops: int
    id: str
    """For `--trip`. That of a later train of a trip that repeats ends with its start."""


class ChosenTrip(NamedTuple):
    trip: Trip
    calls: list[StopTime]
    is_by_headway: bool
    """The feed promises only an interval between trains."""


@dataclass(slots=True)
class _Outline:
    """All that is kept of a trip's stop times."""

    origin: StopTime
    first: StopTime
    last: StopTime
    stops: int = 0
    digest: int = 0
    """The same for trips with the same calls and times."""
    named: list[StopTime] = field(default_factory=list)
    """Those at the stops that were asked for."""


def candidates(
    feed: Feed, day: date | None, first: str | None, last: str | None
) -> list[Candidate]:
    """The trains between two stations, or all of them, in order of departure."""
    trips = {trip.id: trip for trip in feed.trips(day) if trip.systems}
    if not trips:
        raise InputError(f"{feed.path} has no trains{f' on {day}' if day else ''}.")
    outlines = _between(feed, lambda: feed.stop_times(trips), first, last)
    frequencies, found = feed.frequencies(outlines), []
    if sum(len(x.starts) for each in frequencies.values() for x in each) > MOST_LISTED_TRAINS:
        raise feed.error(
            "frequencies.txt", f"it has over {MOST_LISTED_TRAINS:,} trains. Give --trip."
        )
    for name, outline in outlines.items():
        zero = outline.origin.departure or 0
        for n, start in enumerate(_starts(frequencies.get(name, [])) or [zero]):
            ends = outline.first.later(start - zero), outline.last.later(start - zero)
            own = f"{name}@{_stamp(start)}" if n else name
            found.append(Candidate(trips[name], *ends, outline.stops, own))
    return sorted(found, key=lambda each: each.first.departure or 0)


def chosen(
    feed: Feed, name: str, day: date | None, first: str | None, last: str | None
) -> ChosenTrip:
    trips, start = _called(feed, name, day), None
    if not trips and (match := _WITH_START.fullmatch(name)):
        start = int(match[2]) * 3600 + int(match[3]) * 60 + int(match[4] or 0)
        trips = _called(feed, name := match[1], day)
    if not trips:
        known = sorted({trip.number or trip.id for trip in feed.trips(day) if trip.systems})
        raise InputError(
            f"{feed.path} has no trip '{name}'{f' on {day}' if day else ''}. "
            f"{suggest(name, known) + ' ' if known else ''}Without --trip, all are listed."
        )
    held = (
        feed.bounded("stop_times.txt", feed.stop_times(trips)) if len(trips) <= _FEW_TRIPS else []
    )
    outlines = _between(feed, lambda: held or feed.stop_times(trips), first, last)
    frequencies = feed.frequencies(outlines)
    trip = _only_one(name, outlines, frequencies)
    outline, rows = outlines[trip], held or feed.bounded("stop_times.txt", feed.stop_times({trip}))
    calls = sorted((call for own, call in rows if own == trip), key=lambda call: call.sequence)
    _warn_of_namesakes(feed, calls, outline, (first, last))
    calls = [x for x in calls if outline.first.sequence <= x.sequence <= outline.last.sequence]
    if trip not in frequencies and start is None:
        return ChosenTrip(trips[trip], calls, False)
    start, is_exact = _start_of(trip, frequencies.get(trip, []), start)
    shift = start - (outline.origin.departure or 0)
    return ChosenTrip(trips[trip], [call.later(shift) for call in calls], not is_exact)


def _called(feed: Feed, name: str, day: date | None) -> dict[str, Trip]:
    bare = _bare(name)
    found = [x for x in feed.trips(day) if x.id == name or (x.number and _bare(x.number) == bare)]
    found = [x for x in found if x.id == name] or [x for x in found if x.systems] or found
    return {trip.id: trip for trip in found}


def _only_one(
    name: str, outlines: dict[str, _Outline], frequencies: dict[str, list[Frequency]]
) -> str:
    """One train is often a trip for each kind of day, with the same times."""
    runs = {(x.digest, *frequencies.get(trip, ())): trip for trip, x in reversed(outlines.items())}
    if len(runs) > 1:
        starts = {
            trip: (_starts(frequencies.get(trip, [])) or [outlines[trip].first.departure or 0])[0]
            for trip in [*runs.values()][:4]
        }
        listed = ", ".join(f"{trip} (at {clock(start)})" for trip, start in starts.items())
        raise InputError(
            f"{len(runs)} different trips are called '{name}'. Give --date, or one of their ids: "
            f"{listed}{', ...' * (len(runs) > 4)}."
        )
    return runs.popitem()[1]


def _starts(frequencies: Sequence[Frequency]) -> list[int]:
    return sorted({start for each in frequencies for start in each.starts})


def _start_of(trip: str, frequencies: list[Frequency], wanted: int | None) -> tuple[int, bool]:
    """With whether it is exact."""
    if not (starts := _starts(frequencies)):
        raise InputError(f"trip '{trip}' does not repeat. Give --trip '{trip}'.")
    start = starts[0] if wanted is None else min(starts, key=lambda each: abs(each - wanted))
    if wanted not in (None, start):
        raise InputError(f"trip '{trip}' has no such start. The nearest is {trip}@{_stamp(start)}.")
    if wanted is None and len(starts) > 1:
        warn(
            f"trip '{trip}' runs {len(starts)} times, and its first is taken. For another, give "
            f"its start, as in --trip '{trip}@{_stamp(starts[1])}'."
        )
    return start, any(each.is_exact and start in each.starts for each in frequencies)


def _stamp(seconds: int) -> str:
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def _bare(number: str) -> str:
    return fold(number).replace("_", "").lstrip("0")


def _warn_of_namesakes(
    feed: Feed, calls: list[StopTime], outline: _Outline, asked: Sequence[str | None]
) -> None:
    for text, taken in zip(asked, (outline.first, outline.last), strict=True):
        name = feed.name(taken.stop)
        others = [x.stop for x in calls if x.stop != taken.stop and feed.name(x.stop) == name]
        if text and text != taken.stop and others:
            warn(
                f"the trip calls at more than one '{name}', and stop '{taken.stop}' is taken. For "
                f"another, give its stop_id, such as '{others[0]}'."
            )


def _between(
    feed: Feed, stop_times: _StopTimes, first: str | None, last: str | None
) -> dict[str, _Outline]:
    """Stop times may come in any order, so counting those between two stops reads them twice."""
    starts, ends = (_stops_named(feed, text) for text in (first, last))
    outlines, served = _outlined(feed, stop_times(), starts | ends)
    for text, stops in ((first, starts), (last, ends)):
        if text and not stops & served:
            hint = station_hint(text, [feed.name(stop) for stop in served])
            raise InputError(f"{feed.path}: no such trip calls at '{text}'. {hint}")
    for trip, outline in list(outlines.items()):
        named = sorted(outline.named, key=lambda call: call.sequence)
        begins = [x for x in named if x.stop in starts] if first else [outline.first]
        finishes = [x for x in named if x.stop in ends] if last else [outline.last]
        if finishes := [x for x in finishes if begins and x.sequence > begins[0].sequence]:
            outline.first, outline.last = begins[0], finishes[0]
        else:
            del outlines[trip]
    if not outlines:
        raise InputError(
            f"{feed.path}: no such trip runs from {first or 'one stop'} to {last or 'another'}."
        )
    if first or last:
        within = (
            (trip, call)
            for trip, call in stop_times()
            if (x := outlines.get(trip)) and x.first.sequence <= call.sequence <= x.last.sequence
        )
        for trip, part in _outlined(feed, within, set())[0].items():
            outlines[trip].stops, outlines[trip].digest = part.stops, part.digest
    return outlines


def _stops_named(feed: Feed, text: str | None) -> set[str]:
    wanted = fold(text or "")
    return {x for x in feed.stops if x == text or fold(feed.name(x)) == wanted} if text else set()


def _outlined(
    feed: Feed, stop_times: Iterable[tuple[str, StopTime]], named: set[str]
) -> tuple[dict[str, _Outline], set[str]]:
    """With every stop that they call at."""
    outlines: dict[str, _Outline] = {}
    served = set()
    for trip, call in stop_times:
        if (outline := outlines.get(trip)) is None:
            outline = outlines[trip] = _Outline(call, call, call)
        elif call.sequence < outline.origin.sequence:
            outline.origin = outline.first = call
        elif call.sequence > outline.last.sequence:
            outline.last = call
        outline.stops += 1
        outline.digest += hash((feed.name(call.stop), call.arrival, call.departure))
        served.add(call.stop)
        if call.stop in named:
            outline.named.append(call)
    return outlines, served
