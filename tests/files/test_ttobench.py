import json
import math

import pytest

from advisor.files import load_line, load_train
from advisor.model.line import Stop
from advisor.model.train import Brakes, Effort

CURVE_UNITS = {"position": "m", "radius at start": "m", "radius at end": "m"}
TRACK = {
    "metadata": {"id": "Invented"},
    "stops": {"unit": "km", "values": [0, 1.5, 4]},
    "speed limits": {"units": {"position": "km", "velocity": "m/s"}, "values": [[0, 20], [2, 30]]},
    "gradients": {"units": {"position": "m", "slope": "permil"}, "values": [[0, -4], [900, 6]]},
    "curvatures": {
        "units": CURVE_UNITS,
        "values": [[0, "infinity", 500], [100, -400, -400], [200, 500, -250], [5000, 50, 50]],
    },
}
TRAIN = {
    "mass": (200, "t"),
    "rho": (5, "%"),
    "max speed": (144, "km/h"),
    "max traction force": (150, "kN"),
    "max traction power": (2, "MW"),
    "max reg braking force": (100_000, "N"),
    "max reg braking power": (1500, "kW"),
    "max pn braking force": (110, "kN"),
    "max deceleration": (0.7, "m/s^2"),
    "rolling resistance r0": (3, "kN"),
    "rolling resistance r1": (0.02, "kN/(km/h)"),
    "rolling resistance r2": (8, "N/(m/s)^2"),
    "efficiency traction": (90, "%"),
    "efficiency reg brake": (60, "%"),
}


def track(changes=None):
    return json.dumps({k: v for k, v in (TRACK | (changes or {})).items() if v is not None})


def train(changes=None):
    fields = (TRAIN | (changes or {})).items()
    return json.dumps({k: {"value": v[0], "unit": v[1]} for k, v in fields if v is not None})


def gradients(values, slope="permil"):
    return {"gradients": {"units": {"position": "m", "slope": slope}, "values": values}}


def test_a_track_is_read_in_the_units_that_it_states(write):
    line = load_line(write(track()))
    assert (line.name, line.length) == ("Invented", 4000)
    assert line.stops == (Stop("0", 0), Stop("1", 1500), Stop("2", 4000))
    assert list(line.limit.at([1999, 2000])) == [20, 30]
    assert line.gradient.at([899, 900]) == pytest.approx([-0.004, 0.006])


def test_a_curve_row_becomes_its_mean_absolute_curvature(write):
    # The S-bend is two triangles: a third of the row under 1/500, two thirds under 1/250.
    s_bend = (1 / 500) / 2 / 3 + (1 / 250) / 2 * 2 / 3
    assert load_line(write(track())).curvature.values == pytest.approx([1 / 1000, 1 / 400, s_bend])


def test_a_track_is_level_and_straight_unless_it_says_otherwise(write):
    line = load_line(write(track({"gradients": None, "curvatures": None, "metadata": None})))
    assert (line.name, list(line.grade.values)) == ("input", [0])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (track()[:-1], "not valid JSON"),
        (train(), "not a TTOBench track"),
        (track({"speed limits": None}), "key 'speed limits': it is missing"),
        (track({"stops": {"unit": "mi", "values": [0, 1]}}), "the unit 'mi' is not known"),
        (track({"stops": {"unit": "m", "values": [0, 9, 5]}}), "rise from 0"),
        (track({"stops": {"unit": "m", "values": [0, math.inf]}}), "out of range"),
        (track(gradients([[0, 1]], slope="deg")), "key 'gradients.units.slope'"),
        (track(gradients([[0, 1], [5, math.nan]])), "key 'gradients.values[2]'"),
        (track(gradients([[0, 1], [9, 2], [5, 3]])), "key 'gradients.values[3]'"),
        (track(gradients([[7, 1]])), "rise from 0"),
        (track(gradients([[0]])), "list of 2 values"),
        (track(gradients([])), "empty"),
        (track({"curvatures": {"units": CURVE_UNITS, "values": [[0, 0, 0]]}}), "0 m is out of"),
    ],
)
def test_faults_in_a_track_name_their_key(refusal, content, expected):
    assert expected in refusal(load_line, content)


def test_a_train_is_read_in_the_units_that_it_states(write):
    loaded = load_train(write(train()))
    (vehicle,) = loaded.vehicles
    assert (loaded.mass, vehicle.driven_mass, loaded.length) == (200_000, 200_000, 0)
    assert (loaded.inertia, loaded.top_speed) == pytest.approx((210_000, 40))
    assert (loaded.efficiency, loaded.regeneration) == pytest.approx((0.9, 0.6))
    assert loaded.resistance == pytest.approx((3000, 72, 8))
    assert vehicle.traction == Effort((0,), (150e3,), 2e6)
    assert vehicle.electric_brake == Effort((0,), (100e3,), 1.5e6)
    assert loaded.brakes == Brakes(0.7, 0.7, 0, True, 110e3)


def test_optional_fields_of_a_train(write):
    def loaded(changes):
        return load_train(write(train(changes)))

    assert loaded({"max reg braking force": (0, "kN")}).vehicles[0].electric_brake is None
    assert loaded({"max reg braking power": None}).vehicles[0].electric_brake.power == math.inf
    assert loaded({"max pn braking force": None}).brakes.friction_force == math.inf
    assert loaded({"max deceleration": None}).brakes.service == pytest.approx(1)
    assert loaded({"max deceleration": (-0.5, "m/s^2")}).brakes.service == 0.5
    assert loaded({"efficiency traction": None}).efficiency == 1
    assert loaded({"length": (80, "m")}).length == 80
    assert loaded({"rho": (1.05, "-")}).inertia == pytest.approx(210_000)
    capped = loaded({"max acceleration": (0.5, "m/s^2")}).vehicles[0].traction
    assert capped.forces == pytest.approx((108_000,))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"mass": None}, "not a TTOBench train"),
        ({"mass": (0, "kg")}, "key 'mass': 0 t is out of range"),
        ({"mass": (200, "lb")}, "key 'mass.unit'"),
        ({"max speed": (100, "kN")}, "key 'max speed.unit'"),
        ({"rho": (math.nan, "%")}, "key 'rho'"),
        ({"max traction force": None, "max traction power": None}, "Add one"),
        ({"max pn braking force": (0, "N"), "max reg braking force": (0, "N")}, "no brake"),
        ({"max pn braking force": None, "max deceleration": None}, "key 'max deceleration'"),
    ],
)
def test_faults_in_a_train_name_their_key(refusal, changes, expected):
    assert expected in refusal(load_train, train(changes))
