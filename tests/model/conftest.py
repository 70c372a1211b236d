import pytest

from advisor.base.steps import Steps
from advisor.model.line import Line, Stop
from advisor.model.posts import Posts
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle


@pytest.fixture
def line():
    """From km 10 to km 16."""
    return Line(
        name="test",
        length=6000,
        gradient=Steps.of([0, 1000], [0.01, -0.005]),
        curvature=Steps.of([0, 500, 1500], [0, 1 / 400, 0]),
        limit=Steps.of([0, 2000], [20, 30]),
        stops=(Stop("Alder", 0), Stop("Birch", 2000), Stop("Cedar", 5000), Stop("Damson", 6000)),
        posts=Posts(10_000),
    )


@pytest.fixture
def train():
    """Two motor cars around a trailer."""
    motor = Vehicle(
        "motor",
        mass=50_000,
        length=25,
        resistance=Resistance(600, 10, 2),
        rotating_factor=1.1,
        driven_mass=25_000,
        traction=Effort((0, 10), (60e3, 50e3), power=600e3),
        electric_brake=Effort((0,), (20e3,)),
    )
    trailer = Vehicle("trailer", 30_000, 20, Resistance(300, 5, 1))
    return Train("test", (motor, trailer, motor), 40, Brakes(0.7, 1, friction_force=150e3), 0.8)
