import numpy as np
import pytest

from advisor.files import load_train
from advisor.model.rail import DRY
from advisor.model.train import Brakes, Effort


@pytest.fixture
def unit(samples):
    return (samples / "train_format1_unit.toml").read_text()


@pytest.fixture
def freight(samples):
    return (samples / "train_format1_vehicles.toml").read_text()


def test_the_released_unit_loads_in_si(write, unit):
    train = load_train(write(unit))
    (vehicle,) = train.vehicles
    assert (train.name, train.efficiency, train.regeneration) == ("Sample unit", 0.85, 0.6)
    assert (train.top_speed, train.mass, train.length) == (40, 100_000, 60)
    assert (train.inertia, vehicle.driven_mass) == pytest.approx((108_000, 50_000))
    assert train.resistance.at(100 / 3.6) == pytest.approx(100 * 9.81 * (1.5 + 1 + 3))
    assert vehicle.traction == Effort((0, 10, 40), (120e3, 100e3, 40e3), 1.2e6)
    assert vehicle.electric_brake == Effort((0,), (80e3,), 1e6)
    assert train.brakes == Brakes(0.8, 1.2, 2, True, 150e3)


def test_the_released_list_of_vehicles_loads_with_defaults(write, freight):
    train = load_train(write(freight))
    assert [v.name for v in train.vehicles] == ["Locomotive", *["Hopper"] * 10]
    assert [v.driven_mass for v in train.vehicles[:2]] == [120_000, 0]
    assert (train.mass, train.inertia, train.length) == (920_000, 920_000, 170)
    assert train.traction(np.array([0.0, 20.0]), DRY) == pytest.approx([300e3, 100e3])
    assert (train.brakes, train.regeneration) == (Brakes(0.25, 0.25), 0)


def test_no_format_means_1(write, unit):
    assert load_train(write(unit.replace("format = 1", ""))) == load_train(write(unit))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("format = 1", "format = 2\nnew_key = 1", "format 2, and this version reads up to 1"),
        ("format = 1", 'format = "one"', "key 'format'"),
        ("mass_t = 100", "mass = 100", "Did you mean 'mass_t'"),
        ("build_up_s", "buildup_s", "key 'brakes.buildup_s'"),
        ("mass_t = 100", "", "key 'mass_t': it is missing"),
        ("mass_t = 100", "mass_t = 0", "0 t is out of range"),
        ("mass_t = 100", "mass_t = -5", "-5 t is out of range"),
        ("mass_t = 100", "mass_t = nan", "nan t is out of range"),
        ("mass_t = 100", "mass_t = inf", "inf t is out of range"),
        ("mass_t = 100", "mass_t = " + "9" * 400, "inf t is out of range"),
        ("mass_t = 100", "mass_t = true", "Give a number"),
        ("mass_t = 100", 'mass_t = "100"', "Give a number"),
        ("mass_t = 100", "mass_t = 100,5", "line 7"),
        ("driven_mass_t = 50", "driven_mass_t = 101", "to 100 t"),
        ("top_speed_kmh = 144", "top_speed_kmh = 501", "to 500 km/h"),
        ("efficiency = 0.85", "efficiency = 85", "from 0.05 to 1."),
        ("emergency_ms2 = 1.2", "emergency_ms2 = 0.7", "from 0.8 to"),
        ("regulated = true", "regulated = 1", "true or false"),
        ("[1.5, 0.01, 0.0003]", "[1.5, 0.01]", "three numbers"),
        ("[1.5, 0.01, 0.0003]", "[1.5, 0.01, 3]", "out of range"),
        ("[0, 36, 144]", "[0, 144, 36]", "Sort them"),
        ("[0, 36, 144]", "[0, 36]", "3 forces for 2 speeds"),
        ("[120, 100, 40]", "[0, 100, 40]", "cannot start"),
    ],
)
def test_faults_in_a_unit_name_their_key(refusal, unit, old, new, expected):
    assert expected in refusal(load_train, unit.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("count = 10", "count = 0", "key 'vehicles[2].count'"),
        ("count = 10", "count = 1_000_000_000", "over 1000 vehicles"),
        ("count = 10", "cuont = 10", "Did you mean 'count'"),
        ("format = 1", "mass_t = 5", "Move this into each vehicle"),
        ("traction =", "electric_brake =", "cannot start"),
    ],
)
def test_faults_in_a_list_name_their_vehicle(refusal, freight, old, new, expected):
    assert expected in refusal(load_train, freight.replace(old, new))
