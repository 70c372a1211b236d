"""Random lines and trains for the property tests."""

from itertools import accumulate

from hypothesis import strategies as st

from advisor.model.line import Line, Restriction, Stop
from advisor.model.rail import RAILS
from advisor.model.steps import Steps
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle
from advisor.model.units import GRAVITY, KMH, PER_MILLE
from tests.builders import make_scenario


def numbers(low, high):
    return st.integers(0, 1000).map(lambda n: low + (high - low) * n / 1000)


@st.composite
def step_functions(draw, length, values):
    gaps = draw(st.lists(st.sampled_from([1.0, 30.0]) | numbers(50, length / 3), max_size=12))
    starts = [start for start in accumulate([0.0, *gaps]) if start < length]
    return Steps.of(starts, [draw(values) for _ in starts])


@st.composite
def lines(draw, steepest=20):
    length = draw(numbers(3000, 15_000))
    return Line(
        "random",
        length,
        draw(step_functions(length, numbers(-steepest * PER_MILLE, steepest * PER_MILLE))),
        draw(step_functions(length, st.just(0.0) | numbers(1 / 3000, 1 / 300))),
        draw(step_functions(length, st.integers(3, 16).map(lambda n: 10 * n * KMH))),
        (Stop("A", 0.0), Stop("B", length)),
    )


@st.composite
def trains(draw):
    """Any of them can start on, and stop on, the steepest of `lines`, on any rail."""
    mass, service = draw(numbers(40e3, 500e3)), draw(numbers(0.45, 1.0))
    weight = mass * GRAVITY
    resistance = Resistance(
        weight * draw(numbers(0.8e-3, 2e-3)), weight * 3.6e-5, weight * draw(numbers(2e-6, 8e-6))
    )
    traction = Effort((0.0,), (mass * draw(numbers(0.4, 1.0)),), mass * draw(numbers(3, 15)))
    electric = draw(st.none() | st.just(Effort((0.0,), (0.3 * mass,), 8 * mass)))
    length = draw(st.just(0.0) | numbers(20, 400))
    unit = Vehicle(
        "unit", mass, length, resistance, draw(numbers(1.0, 1.12)), mass / 2, traction, electric
    )
    brakes = Brakes(
        service,
        service * draw(numbers(1.0, 1.6)),
        draw(st.just(0.0) | numbers(0.5, 4)),
        regulated=draw(st.booleans()),
    )
    top_speed = draw(st.integers(8, 16)) * 10 * KMH
    return Train("random", (unit,), top_speed, brakes, 0.85, 0.7 if electric else 0.0)


rails = st.sampled_from(list(RAILS.values()))


@st.composite
def scenarios(draw):
    line = draw(lines())
    spans = st.tuples(numbers(0, line.length), numbers(1, 1000), st.sampled_from([10, 30, 60]))
    restrictions = tuple(
        Restriction(start, start + length, kmh * KMH)
        for start, length, kmh in draw(st.lists(spans, max_size=2))
    )
    margin = draw(st.just(0.0) | numbers(0.005, 0.4))
    return make_scenario(
        line, draw(trains()), restrictions=restrictions, rail=draw(rails), margin=margin
    )
