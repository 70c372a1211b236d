"""Prices a period's restrictions for every service of a network."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from advisor.base.parallel import mapped
from advisor.base.units import Floats
from advisor.model.line import Restriction
from advisor.model.network import Network, Service
from advisor.model.scenario import Scenario
from advisor.study.restrictions.calendar import Calendar, Spell
from advisor.study.restrictions.formula import restriction_by_formula
from advisor.study.restrictions.losses import Loss, March, clusters, shares

WORTH_A_POOL = 2000
"""Restrictions, each counted once for every kind of run."""


class Priced(NamedTuple):
    """One kind of run: a train, a direction and its stops."""

    services: list[Service]
    trains: Floats
    """A row for each service, and a column for each day."""
    free: Loss
    """The whole type march, with no restrictions."""
    daily: Floats
    """The time and the energy that one train loses on each day."""
    by_site: dict[int, tuple[float, float, float]]
    """For each restriction that costs it anything: trains, and their time and energy."""

    @property
    def run(self) -> Scenario:
        return self.services[0].run


class _Job(NamedTuple):
    run: Scenario
    restrictions: dict[int, Restriction]
    spells: Sequence[Spell]
    trains: Floats
    by_formula: bool


def price(
    network: Network,
    calendar: Calendar,
    *,
    by_formula: bool = False,
    advance: Callable[[float], None] = lambda _share: None,
) -> list[Priced]:
    """`advance` hears of each share of the work as it is done."""
    alike: dict[Scenario, list[Service]] = defaultdict(list)
    for service in network.services:
        alike[service.run].append(service)
    weekdays = np.array([day.weekday() for day in calendar.days])
    runs_on = cache(lambda days: np.isin(weekdays, list(days)))
    trains = [
        np.array([s.per_day * runs_on(s.days) for s in each], float) for each in alike.values()
    ]
    jobs = []
    for (run, services), counts in zip(alike.items(), trains, strict=True):
        spells = calendar.spells[services[0].line]
        met = {n: calendar.sites[n].restriction for spell in spells for n in spell.numbers}
        jobs.append(_Job(run, met, spells, counts.sum(axis=0), by_formula))
    is_long = sum(len(job.restrictions) for job in jobs) >= WORTH_A_POOL
    priced, results = [], mapped(_work, jobs, is_long=is_long)
    for services, counts, result in zip(alike.values(), trains, results, strict=True):
        priced.append(Priced(services, counts, *result))
        advance(1 / len(jobs))
    return priced


def _work(job: _Job) -> tuple[Loss, Floats, dict[int, tuple[float, float, float]]]:
    march = March(job.run)
    split = _formula_losses(march, job) if job.by_formula else _marched_losses(march, job)
    daily = np.zeros((2, len(job.trains)))
    by_site: dict[int, tuple[float, float, float]] = {}
    for days, numbers in job.spells:
        trains, losses = float(job.trains[days].sum()), split(numbers)
        for number, (time, energy) in losses if trains else ():
            before, lost, spent = by_site.get(number, (0.0, 0.0, 0.0))
            by_site[number] = (before + trains, lost + trains * time, spent + trains * energy)
        daily[:, days] = [[sum(loss[part] for _, loss in losses)] for part in (0, 1)]
    return Loss(float(march.profile.time[-1]), float(march.profile.energy[-1])), daily, by_site


_Split = Callable[[tuple[int, ...]], list[tuple[int, Loss]]]


def _marched_losses(march: March, job: _Job) -> _Split:
    trails = {n: trail for n, r in job.restrictions.items() if (trail := march.trail(r))}
    shared = cache(lambda group: shares([trails[number] for number in group]))

    def split(numbers: tuple[int, ...]) -> list[tuple[int, Loss]]:
        groups = clusters({number: trails[number] for number in numbers if number in trails})
        return [pair for group in groups for pair in zip(group, shared(group), strict=True)]

    return split


def _formula_losses(march: March, job: _Job) -> _Split:
    losses = {n: restriction_by_formula(march, r) for n, r in job.restrictions.items()}
    return lambda numbers: [(number, losses[number]) for number in numbers if losses[number].time]
