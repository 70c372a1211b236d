"""Which restrictions are in force on which days of a period."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from advisor.base.errors import InputError, suggest, warn
from advisor.files.core.restriction import extent, lies_on
from advisor.files.core.spelling import fold
from advisor.model.line import Line, Restriction
from advisor.model.network import Listing, Lists, Network

LONGEST_PERIOD = 3660


class Spell(NamedTuple):
    """Days on end with the same restrictions on a line."""

    days: slice
    numbers: tuple[int, ...]


class Site(NamedTuple):
    """One restriction, however many lists have it."""

    line: str
    restriction: Restriction
    since: date
    """The start that its lists give, or else the first list that has it."""


class Calendar(NamedTuple):
    days: list[date]
    sites: list[Site]
    spells: dict[str, list[Spell]]
    """By line. Their numbers are indices into `sites`."""
    lines: Mapping[str, Line]


def calendar_of(network: Network, lists: Lists, first: date | None, last: date | None) -> Calendar:
    """By default from the first list to the last."""
    listed = sorted(lists)
    first = first or listed[0]
    last = last or max(listed[-1], first)
    if first < listed[0] <= last:
        warn(f"the lists start on {listed[0]}, so the period does too.")
        first = listed[0]
    if not listed[0] <= first <= last:
        raise InputError(
            f"there is no period from {first} to {last}: the lists start on {listed[0]}."
        )
    if (count := (last - first).days + 1) > LONGEST_PERIOD:
        raise InputError(f"the period has over {LONGEST_PERIOD:,} days. Give --since and --until.")
    register = _Register(network)
    rows = {
        day: [(r, n) for r in lists[day] if (n := register.number(r, day)) >= 0] for day in listed
    }
    days = [first + timedelta(n) for n in range(count)]
    daily: dict[str, list[set[int]]] = defaultdict(lambda: [set() for _ in days])
    for index, day in enumerate(days):
        for row, number in rows[listed[bisect_right(listed, day) - 1]]:
            if (row.since or day) <= day <= (row.until or day):
                daily[register.sites[number].line][index].add(number)
    spells: dict[str, list[Spell]] = {name: [] for name in network.lines}
    for name, in_force in daily.items():
        start = 0
        for numbers, same in groupby(in_force):
            end = start + len(list(same))
            spells[name].append(Spell(slice(start, end), tuple(sorted(numbers))))
            start = end
    return Calendar(days, register.sites, spells, network.lines)


class _Register:
    def __init__(self, network: Network) -> None:
        self.sites: list[Site] = []
        self._lines = {fold(name): line for name, line in network.lines.items()}
        self._names = {fold(name): name for name in network.lines}
        self._of_row: dict[Listing, int] = {}
        self._of_site: dict[tuple[str, Restriction], int] = {}
        self._warned: set[str] = set()

    def number(self, row: Listing, day: date) -> int:
        """-1 for a row that is on no line of the network."""
        if (number := self._of_row.get(row)) is None:
            number = self._of_row[row] = self._enter(row, day)
        return number

    def _enter(self, row: Listing, day: date) -> int:
        if (line := self._lines.get(fold(row.line))) is None:
            hint = suggest(row.line, self._names.values())
            return self._skip(
                f"the network has no line '{row.line}', so its rows are left out. {hint}"
            )
        for post in (row.restriction.from_post, row.restriction.to_post):
            try:
                line.posts.checked(post)
            except InputError as error:
                raise InputError(f"in the list of {day}, on line '{row.line}', {error}") from None
        if not lies_on(row.restriction, line):
            place = line.posts.as_written(row.restriction.from_post)
            return self._skip(
                f"the restriction at {place} is not on {extent(line)}, and is left out."
            )
        key = (self._names[fold(row.line)], row.restriction)
        if key not in self._of_site:
            self._of_site[key] = len(self.sites)
            self.sites.append(Site(*key, row.since or day))
        return self._of_site[key]

    def _skip(self, message: str) -> int:
        if message not in self._warned:
            self._warned.add(message)
            warn(message)
        return -1
