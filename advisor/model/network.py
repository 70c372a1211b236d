"""Lines, the services on them, and each day's list of restrictions."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, TypeAlias

from advisor.model.line import Line, Restriction
from advisor.model.scenario import Scenario

EVERY_DAY = frozenset(range(7))


class Service(NamedTuple):
    name: str
    line: str
    run: Scenario
    """Its train, direction and stops. Services that are alike in these share one."""
    days: frozenset[int] = EVERY_DAY
    """Monday is 0."""
    per_day: int = 1


@dataclass(frozen=True)
class Network:
    name: str
    lines: Mapping[str, Line]
    services: tuple[Service, ...]


class Listing(NamedTuple):
    """A row of a day's list."""

    line: str
    restriction: Restriction
    since: date | None = None
    until: date | None = None


Lists: TypeAlias = Mapping[date, tuple[Listing, ...]]
"""A day's list is the whole network's, and holds until the next."""
