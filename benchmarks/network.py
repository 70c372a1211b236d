"""A year of a network's restrictions, against rerunning every train for each restriction and day.

python -m benchmarks.network
"""

import random
import time
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np

from advisor.base.units import KMH
from advisor.files import load_train
from advisor.files.toml.prices import load_prices
from advisor.model.line import Restriction
from advisor.model.network import Listing, Lists, Network, Service
from advisor.model.posts import Direction
from advisor.model.scenario import Scenario
from advisor.model.timetable import Timetable
from advisor.study.restrictions.calendar import calendar_of
from advisor.study.restrictions.ledger import Ledger
from advisor.study.restrictions.pricing import price
from advisor.study.restrictions.statement import statement_of
from advisor.study.type_march import type_march
from benchmarks.speed import fastest
from tests.support.synthetic import TRAINS, random_line

LINES, TRAINS_A_DAY, IN_FORCE, MEAN_LIFE = 13, 430, 140, 60
SAMPLE = 60


def network_of(scale: int) -> tuple[Network, Lists]:
    """Lines of 60 to 200 km, each with three kinds of train both ways, and a list for every day."""
    rng, chance = np.random.default_rng(scale), random.Random(scale)
    lines, runs = {}, []
    for number in range(LINES * scale):
        name, length = f"line {number}", rng.uniform(60e3, 200e3)
        line = lines[name] = replace(random_line(rng, length, int(length / 7e3)), name=name)
        for train, every in zip(chance.sample(TRAINS, 3), (1, 1, 4), strict=True):
            run = Scenario.calling_everywhere(line, load_train(train))
            calls = (*run.timetable.calls[:-1:every], run.timetable.calls[-1])
            runs += [run.timed_by(Timetable(way)) for way in (calls, calls[::-1])]
    each = (runs[number % len(runs)] for number in range(TRAINS_A_DAY * scale))
    services = tuple(Service(str(n), run.line.name, run) for n, run in enumerate(each))

    def imposed() -> Listing:
        line = lines[chance.choice(list(lines))]
        start, way = chance.uniform(0, line.length - 1000), chance.choice([None, None, *Direction])
        limit = chance.choice([10, 30, 30, 60, 80]) * KMH
        return Listing(line.name, Restriction(start, start + chance.uniform(50, 900), limit, way))

    rows, lists = [imposed() for _ in range(IN_FORCE * scale)], {}
    for day in range(365):
        rows = [imposed() if chance.random() < 1 / MEAN_LIFE else row for row in rows]
        lists[date(2030, 1, 1) + timedelta(day)] = tuple(rows)
    return Network("synthetic", lines, services), lists


def whole_study(network: Network, lists: Lists) -> None:
    calendar = calendar_of(network, lists, None, None)
    ledger = Ledger(calendar, price(network, calendar), load_prices())
    statement_of(network.name, ledger, 20, is_formula=False, advance=lambda _share: None)


def rerunning(network: Network, lists: Lists) -> float:
    """Seconds, from a sample of trains and days, for one march with all and one without each."""
    chance, started = random.Random(0), time.perf_counter()
    for _ in range(SAMPLE):
        service, rows = chance.choice(network.services), lists[chance.choice(list(lists))]
        own = (row.restriction for row in rows if row.line == service.line)
        met = [restriction for restriction in own if service.run.line.span(restriction)]
        for lifted in (None, *met):
            type_march(replace(service.run, restrictions=tuple(r for r in met if r is not lifted)))
    return (time.perf_counter() - started) / SAMPLE * len(network.services) * len(lists)


def main() -> None:
    network, lists = network_of(1)
    ours, plain = fastest(partial(whole_study, network, lists), 3), rerunning(network, lists)
    print(f"a year: {ours:.1f} s; rerunning would take {plain:.0f} s = {plain / ours:.0f}x")
    larger = fastest(partial(whole_study, *network_of(10)), 1)
    print(f"ten times the network: {larger:.1f} s = {larger / ours:.1f}x")


if __name__ == "__main__":
    main()
