from typing import NamedTuple

import pytest

from advisor.model.rail import GREASY
from firmware_sim.wheel import Wheel


class Plant(NamedTuple):
    position: float
    speed: float
    adhesion_used: float


def counted(used, is_emergency=False):
    """The share of the tenth second's 20 m that the wheel turns."""
    wheel, turned = Wheel(0, 0.0), []
    for step in range(1, 101):
        wheel.roll(Plant(2.0 * step, 20.0, used), 0.1, GREASY, is_emergency)
        turned.append(wheel.turned)
    return (turned[-1] - turned[-11]) / 20


@pytest.mark.parametrize(
    ("used", "least", "most"),
    [(0, 1, 1), (0.8, 1.005, 1.015), (-0.8, 0.985, 0.995), (1, 1.05, 1.05), (-1, 0.85, 0.85)],
)
def test_a_wheel_creeps_under_force_and_lets_go_at_the_limit_of_grip(used, least, most):
    assert least - 1e-9 <= counted(used) <= most + 1e-9


def test_only_an_emergency_brake_that_outdoes_the_grip_locks_it():
    assert counted(-1, is_emergency=True) == 0
    assert counted(-0.7, is_emergency=True) > 0.98
