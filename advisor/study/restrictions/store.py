"""The daily restriction lists, in SQLite."""

from datetime import date
from functools import cache
from pathlib import Path

from advisor.base.errors import InputError
from advisor.base.units import KMH
from advisor.model.line import Restriction
from advisor.model.network import Listing, Lists
from advisor.model.posts import Direction
from advisor.storage.database import transaction
from advisor.words.posts import numbered, which_of

MIGRATIONS = (
    """CREATE TABLE days (day TEXT PRIMARY KEY);
    CREATE TABLE listings (
        day TEXT NOT NULL REFERENCES days, line TEXT NOT NULL, from_m REAL NOT NULL,
        to_m REAL NOT NULL, limit_kmh REAL NOT NULL, direction INTEGER, since TEXT, until TEXT
    );
    CREATE INDEX listings_by_day ON listings (day, line)""",
    """ALTER TABLE listings ADD COLUMN from_which INTEGER;
    ALTER TABLE listings ADD COLUMN to_which INTEGER""",
)
_LISTING_COLUMNS = "line, from_m, to_m, limit_kmh, direction, since, until, from_which, to_which"
_Row = tuple[str, float, float, float, int | None, str | None, str | None, int | None, int | None]


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path

    def add(self, lists: Lists) -> int:
        """All or nothing. A line's rows replace that line's for the same day, and an empty list
        replaces every line's.

        Returns the number of days that it changed.
        """
        changed = 0
        with transaction(self.path, MIGRATIONS, "the store") as database:
            for day, listings in lists.items():
                key, rows = day.isoformat(), set(map(_row, listings))
                is_new = database.execute("INSERT OR IGNORE INTO days VALUES (?)", (key,)).rowcount
                query = f"SELECT {_LISTING_COLUMNS} FROM listings WHERE day = ?"
                stored = database.execute(query, (key,)).fetchall()
                lines = {row[0] for row in rows or stored}
                if is_new or rows != {row for row in stored if row[0] in lines}:
                    changed += 1
                    database.executemany(
                        "DELETE FROM listings WHERE day = ? AND line = ?", ((key, n) for n in lines)
                    )
                    database.executemany(
                        "INSERT INTO listings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                        ((key, *row) for row in sorted(rows, key=repr)),
                    )
        return changed

    def forget(self, day: date) -> None:
        """The list before it then holds on."""
        with transaction(self.path, MIGRATIONS, "the store") as database:
            database.execute("DELETE FROM listings WHERE day = ?", (day.isoformat(),))
            if not database.execute("DELETE FROM days WHERE day = ?", (day.isoformat(),)).rowcount:
                raise InputError(f"{self.path} has no list for {day}.")

    def lists(self) -> Lists:
        days: dict[str, list[Listing]] = {}
        if self.path.exists():
            listing = cache(_listing)
            with transaction(self.path, MIGRATIONS, "the store") as database:
                days = {day: [] for (day,) in database.execute("SELECT day FROM days")}
                for row in database.execute(f"SELECT day, {_LISTING_COLUMNS} FROM listings"):
                    days[row[0]].append(listing(row[1:]))
        if not days:
            raise InputError(
                f"{self.path} has no lists. Add one with --import, or give --restrictions."
            )
        return {date.fromisoformat(day): tuple(rows) for day, rows in days.items()}


def _row(listing: Listing) -> _Row:
    line, r, since, until = listing
    first, last = (day.isoformat() if day else None for day in (since, until))
    metres = round(r.from_post, 3), round(r.to_post, 3)
    direction = r.direction and int(r.direction)
    which = which_of(r.from_post), which_of(r.to_post)
    return line, *metres, round(r.limit / KMH, 6), direction, first, last, *which


def _listing(row: _Row) -> Listing:
    line, start, end, kmh, direction, first, last, from_which, to_which = row
    start, end = numbered(start, from_which), numbered(end, to_which)
    restriction = Restriction(start, end, kmh * KMH, Direction(direction) if direction else None)
    since, until = (date.fromisoformat(day) if day else None for day in (first, last))
    return Listing(line, restriction, since, until)
