import numpy as np
import pytest

from advisor.base.units import GRAVITY, KMH
from advisor.files import load_line, load_scenario, load_train
from advisor.model.rail import DRY

SPEEDS = np.linspace(0, 120, 2401) * KMH


def spare_force(train, gradient):
    resistance = np.array([train.resistance.at(speed) for speed in SPEEDS])
    return train.traction(SPEEDS, DRY) - resistance - train.mass * GRAVITY * gradient


@pytest.mark.parametrize(("name", "kmh"), [("ute2240", 107.7), ("udd450", 70), ("allan350", 65)])
def test_balancing_speed_on_15_per_mille(name, kmh):
    balance = SPEEDS[np.argmax(spare_force(load_train(name), 0.015) < 0)]
    assert balance / KMH == pytest.approx(kmh, abs=0.3)


def test_utd600_has_its_estimated_forces_and_power():
    speeds = np.array([0, 17.5, 44, 90]) * KMH
    forces = load_train("utd600").traction(speeds, DRY)
    assert forces[:2] == pytest.approx([109e3, 83e3])
    assert (forces * speeds)[2:] == pytest.approx(560e3, rel=0.002)


@pytest.mark.parametrize(
    ("name", "rate"),
    [("ute2240", 0.0386), ("allan350", 0.0490), ("udd450", 0.0413), ("utd600", 0.0334)],
)
def test_coasting_rate_at_80(name, rate):
    train = load_train(name)
    assert train.resistance.at(80 * KMH) / train.inertia == pytest.approx(rate, rel=0.01)


def test_ute2240_reaches_120_as_published():
    train = load_train("ute2240")
    force = spare_force(train, 0)
    seconds = np.diff(SPEEDS) * train.inertia / ((force[1:] + force[:-1]) / 2)
    assert (seconds.sum(), seconds @ SPEEDS[1:]) == pytest.approx((116.25, 2636), rel=0.005)


def test_ute2240_has_no_electric_brake_below_10():
    forces = load_train("ute2240").electric_brake(np.array([0, 9.5, 10, 120]) * KMH, DRY)
    assert forces == pytest.approx([0, 0, 7500 * GRAVITY, 5000 * GRAVITY])


@pytest.mark.parametrize("name", ["regional", "mountain-diesel"])
def test_each_scenario_is_timed_at_every_stop_of_its_line(name):
    scenario = load_scenario(name)
    calls = scenario.timetable.calls
    assert [call.name for call in calls] == [stop.name for stop in load_line(name).stops]
    assert np.isfinite([call.arrival for call in calls[1:]]).all()


def test_regional_meets_its_first_restriction_within_two_kilometres():
    scenario = load_scenario("regional")
    starts = [scenario.line.span(restriction)[0] for restriction in scenario.restrictions]
    assert (len(scenario.line.stops), len(starts)) == (6, 3)
    assert starts[0] < 2000


def test_the_mountain_unit_can_start_anywhere_in_both_directions():
    scenario = load_scenario("mountain-diesel")
    for line in (scenario.line, scenario.line.reversed()):
        assert line.gradient.values.max() == pytest.approx(0.022)
        assert spare_force(scenario.train, line.grade.values.max())[0] > 0
