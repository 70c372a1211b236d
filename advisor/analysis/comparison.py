"""Several rides side by side: the spread on each leg, the best ride, and the costliest places."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from advisor.analysis.ride import DrivenLeg, DrivenRide
from advisor.base.units import KM, Floats

PLACE = 1 * KM
"""The length of line that a cost is added up over."""
MOST_PLACES = 5
BY_BRAKING, BY_RUNNING_FAST, BY_RUNNING_SLOWLY = "braking", "running fast", "running slowly"


class Spread(NamedTuple):
    """One leg, in every ride that ran it between the same two calls."""

    origin: str
    destination: str
    times: Floats
    energies: Floats
    savings: Floats
    best: str
    """The ride that came nearest to the least energy for its own time."""


class CostlyPlace(NamedTuple):
    is_reversed: bool
    start: float
    end: float
    excess: float
    """Joules over the least-energy run, as a mean of the rides that passed."""
    rides: int
    cause: str


def spreads(rides: Sequence[DrivenRide]) -> list[Spread]:
    runs: dict[tuple[bool, str, str], list[tuple[str, DrivenLeg]]] = defaultdict(list)
    for ride in rides:
        for leg in ride.legs:
            runs[leg.is_reversed, leg.origin, leg.destination].append((ride.name, leg))
    found = []
    for key in sorted(runs, key=lambda key: (key[0], runs[key][0][1].curves.position[0])):
        figures = [leg.figures for _, leg in runs[key]]
        times, energies, savings = np.array([(f.time, f.energy, f.saving) for f in figures]).T
        best, _ = min(runs[key], key=lambda run: (not run[1].is_judged, run[1].figures.saving))
        found.append(Spread(*key[1:], times, energies, savings, best))
    return found


def best_ride(rides: Sequence[DrivenRide]) -> DrivenRide:
    """The one that left the least to save for each metre. Its own energy would favour the slow."""

    def left(ride: DrivenRide) -> float:
        judged = [leg.figures for leg in ride.legs if leg.is_judged]
        return sum(f.saving for f in judged) / sum(f.distance for f in judged) if judged else np.inf

    return min(rides, key=left)


def costliest_places(rides: Sequence[DrivenRide], length: float) -> list[CostlyPlace]:
    """By what all the rides together lost there."""
    count = math.ceil(length / PLACE)
    costs, passed = np.zeros((2, 3, count)), np.zeros((2, count), dtype=int)
    for ride in rides:
        was_there = np.zeros_like(passed)
        for leg in ride.legs:
            direction, curves = int(leg.is_reversed), leg.curves
            places = (curves.position // PLACE).astype(int).clip(0, count - 1)
            causes = np.where(curves.brakes, 0, np.where(curves.speed > curves.best_speed, 1, 2))
            np.add.at(costs[direction], (causes, places), curves.excess)
            was_there[direction, places] = 1
        passed += was_there
    totals = costs.sum(axis=1)
    order = (divmod(index, count) for index in np.argsort(-totals, None)[:MOST_PLACES].tolist())
    return [
        CostlyPlace(
            bool(direction),
            place * PLACE,
            min((place + 1) * PLACE, length),
            float(totals[direction, place] / passed[direction, place]),
            int(passed[direction, place]),
            (BY_BRAKING, BY_RUNNING_FAST, BY_RUNNING_SLOWLY)[costs[direction, :, place].argmax()],
        )
        for direction, place in order
        if totals[direction, place] > 0
    ]
