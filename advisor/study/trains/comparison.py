"""Trains side by side on one run."""

from dataclasses import replace
from typing import NamedTuple

from advisor.base.units import DIESEL_LITRE
from advisor.model import freight
from advisor.model.prices import Costs, Prices
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from advisor.predict.planner import plan
from advisor.study.trains.fuel import Duty
from advisor.study.trains.rating import Rating, ratings


class Showing(NamedTuple):
    train: Train
    costs: Costs
    methods_l: tuple[float, float] | None
    """Fuel by Methods I and II, for a train with a notch table."""
    ratings: list[Rating]
    problems: list[str]

    @property
    def load(self) -> float:
        """The payload, or the whole mass of a train that has none."""
        return sum(vehicle.load for vehicle in self.train.vehicles) or self.train.mass


def showing_of(scenario: Scenario, train: Train, prices: Prices, *, returns: bool) -> Showing:
    """Its least-energy run. If it `returns`, it does so empty, with the same stops and margin."""
    runs = [replace(scenario, train=train)]
    if returns:
        out = scenario.untimed().timetable
        back = replace(out, calls=out.calls[::-1])
        runs.append(replace(scenario, train=freight.emptied(train)).timed_by(back))
    rates = None if train.losses else freight.fuel_rates(train)
    time = energy = first = second = 0.0
    problems: list[str] = []
    for run in runs:
        result = plan(run)
        problems += [f"{run.train.name}: {problem.message}" for problem in result.problems]
        time += result.time
        if rates is None or not result.distance:
            energy += result.energy
            continue
        duty = Duty(run, result.profile, rates)
        energy += duty.by_simulation() * DIESEL_LITRE
        first, second = first + duty.by_method_1(), second + duty.by_method_2()
    return Showing(
        train,
        prices.costs(time, energy, is_diesel=train.is_diesel),
        None if rates is None else (first, second),
        list(ratings(runs[0])),
        problems,
    )
