"""What a drivable plan costs over the optimum, and how many short phases it keeps."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from advisor.base.units import KMH
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.predict.planner import plan
from advisor.predict.result import Phase
from advisor.predict.route import Route


class Drivability(NamedTuple):
    excess: float
    """Over the optimum, as a share of the optimum's energy without regeneration."""
    phases: int
    ideal_phases: int
    short: int
    unforced: int
    """Short phases that neither start nor end at a limit, a braking curve or a stop."""
    off_step: int
    """Holds that are neither on a step of 5 km/h nor at a limit's speed."""
    fell_back: bool


def measure(scenario: Scenario) -> Drivability:
    drivable, ideal = plan(scenario), plan(scenario, ideal=True)
    wasteful = replace(scenario, train=replace(scenario.train, regeneration=0.0))
    route = Route.of(scenario)
    brakes = [False, *(phase.regime is Regime.BRAKE for phase in drivable.phases), False]
    short = [
        is_forced(phase, route, brakes[i] and brakes[i + 2])
        for i, phase in enumerate(drivable.phases)
        if phase.duration < 10 - 1e-6
    ]
    limits = set(np.round(route.limits.values / KMH, 3).tolist())
    holds = [round(p.end_speed / KMH, 3) for p in drivable.phases if p.regime is Regime.HOLD]
    return Drivability(
        (drivable.energy - ideal.energy) / plan(wasteful, ideal=True).energy,
        len(drivable.phases),
        len(ideal.phases),
        len(short),
        short.count(False),
        sum(speed % 5 != 0 and speed not in limits for speed in holds),
        bool(drivable.notes or ideal.notes),
    )


def is_forced(phase: Phase, route: Route, between_brakes: bool) -> bool:
    def at_limit(position: float, speed: float) -> bool:
        nearby = route.limits.at([position - 0.01, position + 0.01])
        return speed < 0.01 or bool(speed > nearby.min() - 0.01)

    if phase.regime is Regime.COAST and not between_brakes:
        return at_limit(phase.end, phase.end_speed)
    return at_limit(phase.start, phase.start_speed) or at_limit(phase.end, phase.end_speed)
