"""Random lines and trains for the property tests.

Hypothesis draws one seed for each, since drawing their dozens of numbers one by one took it far
longer than the code under test.
"""

import random
from itertools import accumulate

from hypothesis import strategies as st

from advisor.base.steps import Steps
from advisor.base.units import GRAVITY, KMH, PER_MILLE
from advisor.model.line import Line, Restriction, Stop
from advisor.model.rail import RAILS
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle
from tests.builders import make_scenario


def numbers(low, high):
    return st.integers(0, 1000).map(lambda n: low + (high - low) * n / 1000)


class Dice(random.Random):
    def number(self, low, high):
        """One in five is an end of the range, where faults gather."""
        return self.choice((low, high)) if self.random() < 0.2 else self.uniform(low, high)

    def one_of(self, *choices):
        return self.choice(choices)


def seeded(make, *arguments):
    """A strategy of what `make` builds with dice. Its name keeps two strategies' dice apart."""
    return st.integers(0, 2**32).map(lambda seed: make(Dice(f"{make.__name__}{seed}"), *arguments))


def some_steps(dice, length, value):
    count = dice.randint(0, 12)
    gaps = [dice.one_of(dice.one_of(1.0, 30.0), dice.number(50, length / 3)) for _ in range(count)]
    starts = [start for start in accumulate([0.0, *gaps]) if start < length]
    return Steps.of(starts, [value() for _ in starts])


def some_line(dice, steepest=20):
    length = dice.number(3000, 15_000)
    return Line(
        "random",
        length,
        some_steps(dice, length, lambda: dice.number(-steepest, steepest) * PER_MILLE),
        some_steps(dice, length, lambda: dice.one_of(0.0, dice.number(1 / 3000, 1 / 300))),
        some_steps(dice, length, lambda: 10 * dice.randint(3, 16) * KMH),
        (Stop("A", 0.0), Stop("B", length)),
    )


def some_train(dice):
    """Any of them can start on, and stop on, the steepest of the lines, on any rail."""
    number = dice.number
    mass, service = number(40e3, 500e3), number(0.45, 1.0)
    weight = mass * GRAVITY
    resistance = Resistance(
        weight * number(0.8e-3, 2e-3), weight * 3.6e-5, weight * number(2e-6, 8e-6)
    )
    traction = Effort((0.0,), (mass * number(0.4, 1.0),), mass * number(3, 15))
    electric = dice.one_of(None, Effort((0.0,), (0.3 * mass,), 8 * mass))
    length = dice.one_of(0.0, number(20, 400))
    unit = Vehicle(
        "unit", mass, length, resistance, number(1.0, 1.12), mass / 2, traction, electric
    )
    build_up, regulated = dice.one_of(0.0, number(0.5, 4)), dice.one_of(False, True)
    brakes = Brakes(service, service * number(1.0, 1.6), build_up, regulated)
    top_speed = dice.randint(8, 16) * 10 * KMH
    return Train("random", (unit,), top_speed, brakes, 0.85, 0.7 if electric else 0.0)


def some_rail(dice):
    return dice.one_of(*RAILS.values())


def some_scenario(dice):
    line = some_line(dice)
    starts = [dice.number(0, line.length) for _ in range(dice.randint(0, 2))]
    restrictions = tuple(
        Restriction(x, x + dice.number(1, 1000), dice.one_of(10, 30, 60) * KMH) for x in starts
    )
    margin = dice.one_of(0.0, dice.number(0.005, 0.4), dice.number(0.005, 0.4))
    return make_scenario(
        line, some_train(dice), restrictions=restrictions, rail=some_rail(dice), margin=margin
    )


def lines(steepest=20):
    return seeded(some_line, steepest)


def trains():
    return seeded(some_train)


rails = st.sampled_from(list(RAILS.values()))


def scenarios():
    return seeded(some_scenario)
