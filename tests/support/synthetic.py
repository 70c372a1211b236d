"""Seeded random lines, and the runs on them."""

from dataclasses import replace

import numpy as np

from advisor.base.errors import InputError
from advisor.base.steps import Steps
from advisor.base.units import KMH, PER_MILLE, Floats
from advisor.files import load_train
from advisor.files.core.losses import with_losses
from advisor.model.line import Line, Restriction, Stop
from advisor.model.losses import LossMap, LossTable
from advisor.model.scenario import Scenario
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle

TRAINS = ("ute2240", "allan350", "udd450", "utd600")


def random_line(rng: np.random.Generator, length: float, stops: int = 2) -> Line:
    """Rolling ground of up to 8, 15 or 22‰, curves, and limits of 40 to 120 km/h."""

    def starts(shortest: float, longest: float) -> Floats:
        edges = np.cumsum(np.append(0.0, rng.uniform(shortest, longest, int(length / shortest))))
        return edges[edges < length]

    hills, bends, zones = starts(100, 1200), starts(150, 900), starts(500, 5000)
    steepest = rng.choice([8.0, 15.0, 22.0]) * PER_MILLE
    curved = rng.random(len(bends)) < 0.4
    limits = rng.choice([40, 60, 70, 80, 90, 100, 100, 110, 120, 120, 120], len(zones))
    places = np.linspace(0, length, stops)
    places[1:-1] += rng.uniform(-0.25, 0.25, stops - 2) * length / (stops - 1)
    return Line(
        "synthetic",
        length,
        Steps.of(hills, rng.uniform(-steepest, steepest, len(hills))),
        Steps.of(bends, curved / rng.uniform(300, 2000, len(bends))),
        Steps.of(zones, limits * KMH),
        tuple(Stop(str(number), float(place)) for number, place in enumerate(places)),
    )


def random_scenario(seed: int, longest: float = 30e3, most_stops: int = 2) -> Scenario:
    """A CP unit on 3 km or more, with up to two restrictions and a margin of 3 to 20%."""
    rng = np.random.default_rng(seed)
    line = random_line(rng, rng.uniform(3e3, longest), int(rng.integers(2, most_stops + 1)))
    restrictions = tuple(
        Restriction(start, start + rng.uniform(50, 800), rng.choice([10, 30, 30, 60, 80]) * KMH)
        for start in rng.uniform(0, line.length, rng.integers(0, 3))
    )
    scenario = Scenario.calling_everywhere(line, load_train(TRAINS[seed % len(TRAINS)]))
    return replace(scenario, restrictions=restrictions, margin=rng.uniform(0.03, 0.20))


def intercity() -> Train:
    """A 390 t double-deck unit with force and power caps, which a general solver takes as is."""
    mass = 390e3
    traction, electric = Effort((0.0,), (215e3,), 2200e3), Effort((0.0,), (140e3,), 3600e3)
    unit = Vehicle("unit", mass, 0.0, Resistance(5900, 75, 13), 1.06, mass, traction, electric)
    return Train("intercity", (unit,), 140 * KMH, Brakes(0.66, 0.66, regulated=True), 0.875, 0.7)


def intercity_with_losses() -> Train:
    """Its invented losses rise with the load as a real drive's do, to a third at full power."""
    speeds, loads = np.linspace(0, 160 * KMH, 17), np.linspace(0, 1, 11)
    train = intercity()

    def losses(rated: Floats, steepness: float) -> LossMap:
        power = (rated * speeds)[:, None]
        watts = 30e3 + (50e3 + 0.08 * power) * loads + (100e3 + steepness * power) * loads**2.5
        return LossMap(tuple(speeds), tuple(loads), tuple(map(tuple, watts.tolist())))

    traction, electric = train.rated_forces(speeds)
    return with_losses(train, LossTable(losses(traction, 0.2), losses(electric, 0.08)), InputError)


def main_line(seed: int, length: float) -> Scenario:
    """The intercity on a random line whose limits are 20 km/h higher."""
    line = random_line(np.random.default_rng(seed), length)
    faster = Steps(line.limit.starts, line.limit.values + 20 * KMH)
    return Scenario.calling_everywhere(replace(line, limit=faster), intercity())
