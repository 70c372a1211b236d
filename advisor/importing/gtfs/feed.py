"""Reads trips out of a GTFS feed, a zip or a folder. Tables are streamed: a country's are large."""

import contextlib
import csv
import io
import itertools
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Container, Iterator
from datetime import date
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from advisor.base.errors import InputError

Row = dict[str, str]

_RAIL_TYPES = {0, 1, 2, 5, 7, 12, *range(100, 118), *range(300, 406), *range(900, 907), 1400}
_STOP_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_DAY_COLUMNS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class StopTime(NamedTuple):
    sequence: float
    stop: str
    arrival: int | None
    departure: int | None
    """Seconds of the service day, which may pass 24 hours."""
    is_served: bool


class Trip(NamedTuple):
    id: str
    number: str
    service: str
    shape: str
    is_rail: bool
    agency: str


class Feed:
    def __init__(self, path: Path, advance: Callable[[float], None]) -> None:
        self.path, self._advance = path, advance

    @contextlib.contextmanager
    def _open(self, name: str) -> Iterator[tuple[IO[bytes], int] | None]:
        if self.path.is_dir():
            if (file := self.path / name).is_file():
                with file.open("rb") as opened:
                    yield opened, file.stat().st_size
                return
        else:
            with zipfile.ZipFile(self.path) as archive:
                for member in archive.infolist():
                    if PurePosixPath(member.filename).name == name:
                        with archive.open(member) as opened:
                            yield opened, member.file_size
                        return
        yield None

    def _rows(
        self, name: str, columns: str, only: Container[str] | None = None, is_needed: bool = True
    ) -> Iterator[Row]:
        """`columns` must be there. With `only`, the rows whose first of those is among them."""
        try:
            with self._open(name) as found:
                if found is not None:
                    yield from self._read(name, *found, columns.split(), only)
                elif is_needed:
                    raise self.error(name, "the feed has no such table. Give a whole GTFS feed.")
        except UnicodeDecodeError:
            raise self.error(name, "this is not UTF-8, as GTFS must be. Save it so.") from None
        except (
            OSError,
            EOFError,
            RuntimeError,
            csv.Error,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise self.error(name, f"it cannot be read ({error}).") from None

    def _read(
        self, name: str, file: IO[bytes], size: int, needed: list[str], only: Container[str] | None
    ) -> Iterator[Row]:
        lines = io.TextIOWrapper(file, "utf-8", newline="")
        # A file that has been through two programs may have a byte-order mark from each.
        first = lines.readline().lstrip("\ufeff")
        reader = csv.reader(itertools.chain([first], lines), skipinitialspace=True)
        header = [cell.strip().lower() for cell in next(filter(None, reader), needed)]
        if lacking := [column for column in needed if column not in header]:
            raise self.error(name, f"there is no column '{lacking[0]}'.")
        key, done = header.index(needed[0]), 0
        for count, cells in enumerate(reader, 1):
            if len(cells) > key and cells[key] and (only is None or cells[key].strip() in only):
                yield defaultdict(str, zip(header, map(str.strip, cells), strict=False))
            if name == "stop_times.txt" and count % 100_000 == 0:
                self._advance((file.tell() - done) / size)
                done = file.tell()

    def error(self, table: str, message: str) -> InputError:
        return InputError(f"{self.path}, {table}: {message}")

    def _number(self, table: str, row: Row, column: str, most: float = 1e18) -> float:
        with contextlib.suppress(ValueError):
            if abs(number := float(row[column])) <= most:
                return number
        owner = row.get("trip_id") or row.get("stop_id") or row.get("shape_id")
        raise self.error(table, f"'{row[column]}' cannot be the {column} of '{owner}'. Correct it.")

    def trips(self, day: date | None) -> list[Trip]:
        routes = {row["route_id"]: row for row in self._rows("routes.txt", "route_id")}
        running = self._services(day) if day else None
        trips = []
        for row in self._rows("trips.txt", "trip_id route_id"):
            route = routes.get(row["route_id"], defaultdict(str))
            is_rail = not route["route_type"].isdecimal() or int(route["route_type"]) in _RAIL_TYPES
            number = row["trip_short_name"] or route["route_short_name"]
            if running is None or row["service_id"] in running:
                ids = row["service_id"], row["shape_id"]
                trips.append(Trip(row["trip_id"], number, *ids, is_rail, route["agency_id"]))
        return trips

    def _services(self, day: date) -> set[str]:
        stamp = f"{day:%Y%m%d}"
        running = {
            row["service_id"]
            for row in self._rows("calendar.txt", "service_id", is_needed=False)
            if row[_DAY_COLUMNS[day.weekday()]] == "1"
            and row["start_date"] <= stamp <= row["end_date"]
        }
        for row in self._rows("calendar_dates.txt", "date service_id", {stamp}, is_needed=False):
            (running.add if row["exception_type"] == "1" else running.discard)(row["service_id"])
        return running

    def stop_times(self, trips: Container[str]) -> dict[str, list[StopTime]]:
        found = defaultdict(list)
        for row in self._rows("stop_times.txt", "trip_id stop_id stop_sequence", trips):
            arrival, departure = (
                self._time(row, key) for key in ("arrival_time", "departure_time")
            )
            found[row["trip_id"]].append(
                StopTime(
                    self._number("stop_times.txt", row, "stop_sequence"),
                    row["stop_id"],
                    departure if arrival is None else arrival,
                    arrival if departure is None else departure,
                    not row["pickup_type"] == row["drop_off_type"] == "1",
                )
            )
        return {trip: sorted(calls, key=lambda c: c.sequence) for trip, calls in found.items()}

    def _time(self, row: Row, column: str) -> int | None:
        if not row[column]:
            return None
        if match := _STOP_TIME.fullmatch(row[column]):
            return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)
        message = f"'{row[column]}' in trip '{row['trip_id']}' is not a time. Write 10:42:00."
        raise self.error("stop_times.txt", message)

    @cached_property
    def _stops(self) -> dict[str, Row]:
        return {row["stop_id"]: row for row in self._rows("stops.txt", "stop_id stop_lat stop_lon")}

    def _stop(self, stop: str) -> Row:
        if stop not in self._stops:
            raise self.error("stops.txt", f"there is no stop '{stop}', at which a trip calls.")
        return self._stops[stop]

    def name(self, stop: str) -> str:
        """A platform goes by its station's name."""
        row = self._stop(stop)
        return self._stops.get(row["parent_station"], row)["stop_name"] or row["stop_name"] or stop

    def place(self, stop: str) -> tuple[float, float]:
        row = self._stop(stop)
        row = row if row["stop_lat"] else self._stops.get(row["parent_station"], row)
        return self._degrees("stops.txt", row, "stop")

    def _degrees(self, table: str, row: Row, prefix: str) -> tuple[float, float]:
        north = self._number(table, row, f"{prefix}_lat", 90)
        return north, self._number(table, row, f"{prefix}_lon", 180)

    def shape(self, shape: str) -> list[tuple[float, float]]:
        rows = self._rows("shapes.txt", "shape_id", {shape}, is_needed=False) if shape else ()
        ordered = sorted(rows, key=lambda row: self._number("shapes.txt", row, "shape_pt_sequence"))
        return [self._degrees("shapes.txt", row, "shape_pt") for row in ordered]

    def agency(self, agency: str) -> Row:
        rows = list(self._rows("agency.txt", "agency_name", is_needed=False))
        unnamed = rows[0] if rows else defaultdict(str, agency_name=self.path.name)
        return next((row for row in rows if row["agency_id"] == agency), unnamed)
