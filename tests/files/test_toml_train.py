import numpy as np
import pytest

from advisor.base.errors import InputError, InputWarning
from advisor.files import load_train
from advisor.model.freight import emptied, train_efforts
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


def long_train(tmp_path, top="", locomotive="", wagons="count = 4"):
    path = tmp_path / "long.toml"
    path.write_text(
        f"top_speed_kmh = 80\nefficiency = 0.33\ncouplers = {{}}\n{top}\n"
        f'[[vehicles]]\nlike = "sd70m2"\n{locomotive}\n[[vehicles]]\nlike = "hopper"\n{wagons}\n'
    )
    return load_train(path)


def notches(forces, more=""):
    tables = ", ".join(f"{{ force_kn = {force}, power_kw = {5 * force} }}" for force in forces)
    return f"traction = {{ notches = [{tables}]{more} }}"


def test_a_long_train_brakes_by_the_formula_unless_it_asks_for_the_pipe(tmp_path):
    plain = long_train(tmp_path, wagons="count = 104")
    piped = long_train(tmp_path, 'air_brake = "pipe"', wagons="count = 104")
    assert (plain.air_brake, plain.brakes.rise) == ("formula", 0)
    assert piped.brakes.build_up > 4 * plain.brakes.build_up
    assert emptied(piped).brakes.rise == pytest.approx(piped.brakes.rise)


def test_each_notch_has_the_effort_that_the_file_lists(tmp_path):
    forces = [10, 30, 60, 100, 200, 300, 400, 500]
    train = long_train(tmp_path, locomotive=notches(forces))
    efforts = train_efforts(train, np.array([1.0, 10.0]), DRY)[9:] / 1e3
    assert efforts == pytest.approx(np.outer(forces, [1, 0.5]))
    assert train.traction(np.array([1.0]), DRY) == pytest.approx(500e3)


def test_drawbars_join_sets_of_wagons_loaded_or_empty(tmp_path):
    train = long_train(tmp_path, wagons="count = 6\ndrawbar_set = 3")
    for each in (train, emptied(train)):
        assert [v.has_drawbar for v in each.vehicles] == [False, *[False, True, True] * 2]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"top": 'air_brake = "pipes"'}, "'pipes' is not known"),
        ({"top": "remote_delay_s = 31"}, "remote_delay_s"),
        ({"top": 'air_brake = "pipe"', "wagons": "count = 300"}, "can feed 4000 m"),
        ({"wagons": "count = 5\ndrawbar_set = 2"}, "whole sets of 2"),
        ({"wagons": "drawbar_set = 1000000000000"}, "whole sets"),
        ({"locomotive": notches([100] * 7)}, "there are 7"),
        ({"locomotive": notches([1, 2, 3, 9, 5, 6, 7, 8])}, "weaker than the notch before"),
        ({"locomotive": notches([100] * 8, ", force_kn = 100")}, "is the whole effort"),
    ],
)
def test_a_long_trains_wrong_keys_are_refused(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        long_train(tmp_path, **keys)


def test_a_radio_delay_with_no_remote_locomotive_is_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="every locomotive is at the front"):
        long_train(tmp_path, "remote_delay_s = 3")
