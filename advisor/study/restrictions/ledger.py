"""A period's priced restrictions, ranked and added up in each way that a report asks."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from advisor.base.units import KMH, Floats
from advisor.model.network import Service
from advisor.model.prices import Costs, Prices
from advisor.study.restrictions.calendar import Calendar, Site
from advisor.study.restrictions.formula import by_formula
from advisor.study.restrictions.losses import March, stop_loss
from advisor.study.restrictions.pricing import Priced

GROUPINGS = ("line", "direction", "train", "service", "day", "month")
SEVERE = 30 * KMH


class Passage(NamedTuple):
    """One kind of run through one restriction."""

    kind: Priced
    trains: float
    each: Costs


class PricedSite(NamedTuple):
    site: Site
    days: int
    """In force, within the period."""
    age_days: int
    """On the last of those."""
    total: Costs
    passages: list[Passage]
    """Costliest first."""

    @property
    def trains(self) -> float:
        return sum(passage.trains for passage in self.passages)


class Group(NamedTuple):
    name: str
    total: Costs
    restrictions: int
    severe: int
    """Those of 30 km/h or less."""


class StopEntry(NamedTuple):
    name: str
    passage: Passage


class Ledger:
    def __init__(self, calendar: Calendar, priced: list[Priced], prices: Prices) -> None:
        self.calendar, self.priced, self.prices = calendar, priced, prices

    @cached_property
    def entries(self) -> list[PricedSite]:
        """Every restriction that is in force in the period, costliest first."""
        passages: dict[int, list[Passage]] = defaultdict(list)
        for kind in self.priced:
            for number, (trains, time, energy) in kind.by_site.items():
                each = self._costs(kind, time / trains, energy / trains)
                passages[number].append(Passage(kind, trains, each))
        entries = []
        for number, (days, last) in self._in_force.items():
            site, met = self.calendar.sites[number], passages[number]
            total = _sum(np.multiply(passage.each, passage.trains) for passage in met)
            met.sort(key=lambda passage: -passage.each.cost * passage.trains)
            entries.append(
                PricedSite(site, days, (self.calendar.days[last] - site.since).days, total, met)
            )
        return sorted(entries, key=lambda entry: -entry.total.cost)

    @cached_property
    def whole(self) -> Group:
        return self._group("all", _sum(entry.total for entry in self.entries), self._in_force)

    @cached_property
    def running(self) -> Costs:
        """Of all the trains' type marches, with no restrictions."""
        return _sum(np.multiply(self._costs(k, *k.free), k.trains.sum()) for k in self.priced)

    def by(self, grouping: str) -> list[Group]:
        """Days and months in order, and the rest costliest first."""
        if grouping in ("day", "month"):
            return self._by_date(len("2030-01-31" if grouping == "day" else "2030-01"))
        all_costs: dict[str, list[Costs]] = defaultdict(list)
        met: dict[str, set[int]] = defaultdict(set)
        for kind in self.priced:
            for service, lost in zip(kind.services, kind.trains @ kind.daily.T, strict=True):
                name = _label(service, grouping)
                all_costs[name].append(self._costs(kind, *lost))
                met[name].update(kind.by_site)
        if grouping == "line":
            for number in self._in_force:
                met[self.calendar.sites[number].line].add(number)
        groups = (self._group(name, _sum(all_costs[name]), met[name]) for name in met)
        return sorted(groups, key=lambda group: -group.total.cost)

    def stops(self, dwell: float, *, is_formula: bool) -> list[StopEntry]:
        """Each call on the way, against passing it. Costliest first."""
        entries = []
        for kind in self.priced:
            march = March(kind.run)
            for index, call in enumerate(march.run.timetable.calls[1:-1], 1):
                place = kind.run.position(call)
                if is_formula:
                    loss = by_formula(march, place, place, 0.0, dwell=dwell)
                else:
                    loss = stop_loss(march, index, dwell)
                passage = Passage(kind, float(kind.trains.sum()), self._costs(kind, *loss))
                entries.append(StopEntry(call.name, passage))
        return sorted(entries, key=lambda entry: -entry.passage.each.cost * entry.passage.trains)

    @cached_property
    def _in_force(self) -> dict[int, tuple[int, int]]:
        """For each restriction, its number of days and the index of the last."""
        found: dict[int, tuple[int, int]] = {}
        for spells in self.calendar.spells.values():
            for days, numbers in spells:
                for number in numbers:
                    found[number] = (
                        found.get(number, (0, 0))[0] + days.stop - days.start,
                        days.stop - 1,
                    )
        return found

    def _by_date(self, digits: int) -> list[Group]:
        labels = [day.isoformat()[:digits] for day in self.calendar.days]
        daily = np.zeros((len(labels), len(Costs._fields)))
        for kind in self.priced:
            # Costs are linear in time and in energy.
            rates = np.array([self._costs(kind, 1.0, 0.0), self._costs(kind, 0.0, 1.0)])
            daily += (kind.daily * kind.trains.sum(axis=0)).T @ rates
        met: dict[str, set[int]] = {label: set() for label in labels}
        for spells in self.calendar.spells.values():
            for days, numbers in spells:
                for label in set(labels[days]):
                    met[label].update(numbers)
        names = np.array(labels)
        return [self._group(name, _sum(daily[names == name]), met[name]) for name in met]

    def _group(self, name: str, total: Costs, numbers: Iterable[int]) -> Group:
        limits = [self.calendar.sites[number].restriction.limit for number in numbers]
        return Group(name, total, len(limits), sum(limit <= SEVERE + 1e-9 for limit in limits))

    def _costs(self, kind: Priced, time: float, energy: float) -> Costs:
        return self.prices.costs(time, energy, is_diesel=kind.run.train.is_diesel)


def direction_of(service: Service) -> str:
    return service.run.line.posts.heading.name.lower()


def _label(service: Service, grouping: str) -> str:
    if grouping == "direction":
        return f"{service.line}, {direction_of(service)}"
    return {"line": service.line, "train": service.run.train.name}.get(grouping, service.name)


def _sum(all_costs: Iterable[Costs | Floats]) -> Costs:
    return Costs._make(np.array([Costs(), *all_costs]).sum(axis=0).tolist())
