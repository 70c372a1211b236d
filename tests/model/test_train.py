import numpy as np
import pytest

from advisor.base.errors import InputError
from advisor.base.units import GRAVITY, KMH
from advisor.model.rail import DRY, GREASY, WET, rail_named

AT_REST = np.zeros(1)


def test_a_train_is_the_sum_of_its_vehicles(train):
    assert (train.mass, train.inertia, train.length) == pytest.approx((130_000, 140_000, 70))
    assert train.resistance.at(10) == 1500 + 250 + 500


def test_traction_follows_the_table_and_then_the_power(train):
    forces = train.traction(np.array([0.0, 5, 11, 30]), DRY)
    assert forces == pytest.approx([120e3, 110e3, 100e3, 40e3])


def test_adhesion_caps_traction_on_the_driven_mass(train):
    assert train.traction(AT_REST, GREASY) == pytest.approx([0.1 * 50_000 * GRAVITY])


def test_the_equipment_or_the_rail_caps_the_brake(train):
    assert train.brake_force_limit(AT_REST, DRY) == pytest.approx([190e3])
    assert train.brake_force_limit(AT_REST, GREASY) == pytest.approx([0.1 * 130_000 * GRAVITY])


def test_adhesion_falls_with_speed():
    assert DRY.adhesion_at(np.array([0, 120 * KMH])) == pytest.approx([0.4, 0.2495], abs=1e-4)


def test_rails_are_found_by_name():
    assert rail_named("Wet") is WET
    with pytest.raises(InputError, match="Did you mean 'greasy'"):
        rail_named("greesy")
