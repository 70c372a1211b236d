"""What the tables of a GTFS feed mean."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from datetime import date
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeVar

from advisor.base.errors import InputError
from advisor.importing.gtfs.tables import FeedTables, Row
from advisor.importing.systems import System

MOST_OF_A_TRIP = 1_000_000
"""Stop times, or points of a shape."""
_SUBURBAN, _STREET = (System.MAIN_LINE, System.LIGHT_RAIL), (System.TRAM, System.LIGHT_RAIL)
_ROUTE_TYPES: dict[int, tuple[System, ...]] = {
    **dict.fromkeys((2, *range(100, 118)), (System.MAIN_LINE,)),
    **dict.fromkeys((109, 300), _SUBURBAN),
    **dict.fromkeys((0, 5, *range(900, 907)), _STREET),
    **dict.fromkeys((1, 401, 402, 500, 600), (System.METRO,)),
    **dict.fromkeys((400, 403, 404), (System.METRO, System.LIGHT_RAIL, System.MAIN_LINE)),
    **dict.fromkeys((12, 405), (System.MONORAIL,)),
    **dict.fromkeys((7, 1400), (System.FUNICULAR,)),
}
"""The reference's own, and Google's extended ones. A map's track chooses among several."""
_STOP_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_DAY_COLUMNS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ARRANGED = ("2", "3")
Each = TypeVar("Each")


class StopTime(NamedTuple):
    sequence: float
    stop: str
    arrival: int | None
    departure: int | None
    """Seconds of the service day, which may pass 24 hours."""
    is_served: bool = True
    is_on_request: bool = False
    is_approximate: bool = False

    def later(self, seconds: int) -> "StopTime":
        if self.arrival is None or self.departure is None:
            return self
        return self._replace(arrival=self.arrival + seconds, departure=self.departure + seconds)


class Trip(NamedTuple):
    id: str
    number: str
    shape: str
    systems: tuple[System, ...]
    """Empty for a bus, a boat or a cable car."""
    agency: str


class Frequency(NamedTuple):
    starts: range
    is_exact: bool


class _StopRow(NamedTuple):
    name: str
    parent: str
    latitude: str
    longitude: str


class Feed(FeedTables):
    def _number(self, table: str, text: str, what: str, most: float = 1e18) -> float:
        with contextlib.suppress(ValueError):
            # A spreadsheet that separates by semicolons writes decimal commas.
            if abs(number := float(text.replace(",", "."))) <= most:
                return number
        raise self.error(table, f"'{text:.40}' cannot be the {what}. Correct it.")

    def bounded(self, table: str, rows: Iterable[Each]) -> list[Each]:
        if len(kept := list(islice(rows, MOST_OF_A_TRIP + 1))) > MOST_OF_A_TRIP:
            raise self.error(table, f"the trip has over {MOST_OF_A_TRIP:,} rows. Fetch it again.")
        return kept

    def trips(self, day: date | None) -> Iterator[Trip]:
        routes = {row["route_id"]: row for row in self.rows("routes.txt", "route_id")}
        running = self._services(day) if day else None
        for row in self.rows("trips.txt", "trip_id route_id"):
            if running is None or row["service_id"] in running:
                route = routes.get(row["route_id"], defaultdict(str))
                kind, number = (
                    route["route_type"],
                    row["trip_short_name"] or route["route_short_name"],
                )
                systems = _ROUTE_TYPES.get(int(kind[:9]), ()) if kind.isdecimal() else tuple(System)
                yield Trip(row["trip_id"], number, row["shape_id"], systems, route["agency_id"])

    def _services(self, day: date) -> set[str]:
        stamp, running, days = f"{day:%Y%m%d}", set(), set()
        for row in self.rows("calendar.txt", "service_id", is_needed=False):
            first, last = (row[key].replace("-", "") for key in ("start_date", "end_date"))
            days |= {first, last}
            if row[_DAY_COLUMNS[day.weekday()]] == "1" and first <= stamp <= last:
                running.add(row["service_id"])
        for row in self.rows("calendar_dates.txt", "date service_id", is_needed=False):
            is_added, its_day = row["exception_type"] == "1", row["date"].replace("-", "")
            days |= {its_day} if is_added else set()
            if its_day == stamp:
                (running.add if is_added else running.discard)(row["service_id"])
        if not (days := days - {""}):
            raise InputError(f"{self.path} has no calendar. Leave out --date.")
        if not min(days) <= stamp <= max(days):
            first, last = (f"{x[:4]}-{x[4:6]}-{x[6:8]}" for x in (min(days), max(days)))
            raise InputError(
                f"{self.path} runs from {first} to {last}, and not on {day}. Give a --date between "
                "those, or none."
            )
        return running

    def frequencies(self, trips: Container[str]) -> dict[str, list[Frequency]]:
        """The stop times of such a trip say only how long after its start each call is."""
        found, table = defaultdict(list), "frequencies.txt"
        for row in self.rows(table, "trip_id start_time end_time headway_secs", trips, False):
            start, end = (self._time(table, row, key) for key in ("start_time", "end_time"))
            what = f"headway_secs of '{row['trip_id']}'"
            headway = round(self._number(table, row["headway_secs"], what))
            if start is None or end is None or end < start or headway < 1:
                message = f"trip '{row['trip_id']}' needs a start, a later end and a headway."
                raise self.error(table, message)
            starts = range(start, max(end, start + 1), headway)
            found[row["trip_id"]].append(Frequency(starts, row["exact_times"] == "1"))
        return found

    def stop_times(self, trips: Container[str]) -> Iterator[tuple[str, StopTime]]:
        """Each with its trip, in the file's order."""
        table = "stop_times.txt"
        for row in self.rows(table, "trip_id stop_id stop_sequence", trips):
            arrival = self._time(table, row, "arrival_time")
            departure = self._time(table, row, "departure_time")
            trip, kinds = row["trip_id"], (row["pickup_type"], row["drop_off_type"])
            is_regular = any(kind not in ("1", *_ARRANGED) for kind in kinds)
            yield (
                trip,
                StopTime(
                    self._number(table, row["stop_sequence"], f"stop_sequence of '{trip}'"),
                    row["stop_id"] or row["location_id"] or row["location_group_id"],
                    departure if arrival is None else arrival,
                    arrival if departure is None else departure,
                    kinds != ("1", "1"),
                    not is_regular and kinds != ("1", "1"),
                    row["timepoint"] == "0",
                ),
            )

    def _time(self, table: str, row: Row, column: str) -> int | None:
        if not row[column]:
            return None
        if match := _STOP_TIME.fullmatch(row[column]):
            return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)
        message = f"'{row[column]:.40}' in trip '{row['trip_id']}' is not a time. Write 10:42:00."
        raise self.error(table, message)

    @cached_property
    def stops(self) -> dict[str, _StopRow]:
        return {
            row["stop_id"]: _StopRow(
                row["stop_name"], row["parent_station"], row["stop_lat"], row["stop_lon"]
            )
            for row in self.rows("stops.txt", "stop_id stop_lat stop_lon")
        }

    def _stop(self, stop: str) -> _StopRow:
        if stop not in self.stops:
            raise self.error("stops.txt", f"there is no stop '{stop}', at which a trip calls.")
        return self.stops[stop]

    def name(self, stop: str) -> str:
        """A platform goes by its station's name."""
        row = self._stop(stop)
        return self.stops.get(row.parent, row).name or row.name or stop

    def place(self, stop: str) -> tuple[float, float]:
        row = self._stop(stop)
        row = row if row.latitude else self.stops.get(row.parent, row)
        return self._degrees("stops.txt", row.latitude, row.longitude, stop)

    def _degrees(self, table: str, north: str, east: str, owner: str) -> tuple[float, float]:
        latitude = self._number(table, north, f"latitude of '{owner}'", 90)
        return latitude, self._number(table, east, f"longitude of '{owner}'", 180)

    def shape(self, shape: str) -> list[tuple[float, float]]:
        table = "shapes.txt"
        points = (
            (
                self._number(table, row["shape_pt_sequence"], f"shape_pt_sequence of '{shape}'"),
                self._degrees(table, row["shape_pt_lat"], row["shape_pt_lon"], shape),
            )
            for row in (self.rows(table, "shape_id", {shape}, is_needed=False) if shape else ())
        )
        return [place for _, place in sorted(self.bounded(table, points), key=lambda x: x[0])]

    def agency(self, agency: str) -> Row:
        rows = self.bounded("agency.txt", self.rows("agency.txt", "agency_name", is_needed=False))
        unnamed = rows[0] if rows else defaultdict(str, agency_name=self.path.name)
        return next((row for row in rows if row["agency_id"] == agency), unnamed)
