"""Small lines, trains and scenarios, in the units that people use."""

from dataclasses import replace

from advisor.base.steps import Steps
from advisor.base.units import KMH, PER_MILLE
from advisor.files import load_train
from advisor.model.line import Line, Stop
from advisor.model.scenario import Scenario
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle


def steps(rows, unit):
    return Steps.of([start for start, _ in rows], [value * unit for _, value in rows])


def make_line(length=10_000, gradients=((0, 0),), limits=((0, 120),), stops=()):
    places = [0, *stops, length]
    return Line(
        "test",
        float(length),
        steps(gradients, PER_MILLE),
        Steps.constant(0.0),
        steps(limits, KMH),
        tuple(Stop("ABCDEFGH"[i], float(place)) for i, place in enumerate(places)),
    )


def make_scenario(line=None, train="ute2240", **changes):
    train = load_train(train) if isinstance(train, str) else train
    return replace(Scenario.calling_everywhere(line or make_line(), train), **changes)


def plain_train(accelerate=0.5, brake=0.5, build_up=0.0, length=0.0, drag=(0.0, 0.0, 0.0)):
    """100 t with a constant effort and no losses, so that closed forms hold."""
    mass = 100e3
    effort = Effort((0.0,), (accelerate * mass,))
    unit = Vehicle("plain", mass, length, Resistance(*(d * mass for d in drag)), 1.0, mass, effort)
    return Train("plain", (unit,), 200 * KMH, Brakes(brake, 1.5 * brake, build_up), 1.0)


def regimes(plan):
    return [str(phase.regime) for phase in plan.phases]
