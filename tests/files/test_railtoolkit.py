import json
from dataclasses import replace

import pytest
import yaml

from advisor.base.errors import InputWarning
from advisor.base.units import GRAVITY, KMH
from advisor.files import assemble, load_line, load_train
from advisor.model.posts import Direction, Posts
from tests.cli.running import advisor_json

STOCK = """
schema_version: "2022.05"
trains: [{id: T, formation: [loco, wagon, wagon]}]
vehicles:
  - {id: loco, vehicle_type: traction unit, power_type: diesel, length: 15, mass: 80,
     mass_traction: 60, speed_limit: 90, rotation_mass: 1.1, base_resistance: 2,
     rolling_resistance: 1, air_resistance: 10, tractive_effort: [[0, 200000], [90, 30000]]}
  - {id: wagon, vehicle_type: freight, length: 20, mass: 20, load_limit: 40, speed_limit: 100,
     rotation_mass: 1.04, base_resistance: 1.5, air_resistance: 4}
"""
ROWS = [[5000, 72, 2.5], [3000, 36, -4], [1000, 36, 0]]


def path(version, rows):
    return {"schema_version": version, "paths": [{"id": "P", "characteristic_sections": rows}]}


@pytest.mark.parametrize("dump", [json.dumps, yaml.safe_dump])
@pytest.mark.parametrize(
    "content",
    [
        path("2022.05", ROWS),
        path("2024.07", [{"position": x, "speed": v, "resistance": r} for x, v, r in ROWS]),
    ],
)
def test_a_path_with_falling_mileage(write, dump, content):
    line = load_line(write(dump(content)))
    assert (line.length, line.posts) == (4000, Posts(5000, Direction.DECREASING))
    assert line.grade.at([0, 2000]) == pytest.approx([0.0025, -0.004])
    assert line.limit.at([0, 2000]) == pytest.approx([20, 10])


def test_rolling_stock(write):
    train = load_train(write(STOCK))
    assert (train.mass, train.length, train.top_speed) == pytest.approx((200e3, 55, 25))
    assert train.inertia / train.mass == pytest.approx((80 * 1.1 + 40 * 1.04) / 120)
    assert (train.brakes.service, train.brakes.regulated) == (0.225, True)
    at_85 = 2 * 60 + 1 * 20 + 10 * 80 * 1.0**2 + 120 * (1.5 + 4 * 0.85**2)
    assert train.resistance.at(85 * KMH) == pytest.approx(at_85 * GRAVITY)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("mass: 80", "mass: .nan", "out of range"),
        ("mass: 20", "mass: 0", "vehicles[2].mass"),
        ("[loco, wagon,", "[loco, wagn,", "Did you mean 'wagon'"),
        ("2022.05", "2031.01", "version 2031.01 is not known"),
        ("id: T", "id: !!python/name:math.pi ''", "not valid YAML"),
    ],
)
def test_faults_are_named(refusal, old, new, cause):
    assert cause in refusal(load_train, STOCK.replace(old, new))


def test_aliases_cannot_multiply_without_bound(refusal):
    levels = "".join(f"k{n}: &k{n} [{f'*k{n - 1},' * 10}]\n" for n in range(1, 12))
    assert "with its aliases" in refusal(load_line, f"---\nk0: &k0 [1]\n{levels}")


def test_yaml_1_2_with_keys_and_rows_in_any_order(write):
    text = """description: synthetic
paths:
  - id: no
    characteristic_sections:
      - {position: 5e3, speed: 100}
      - {position: 0, resistance: 2}
      - {speed: 072, position: 0}
      - {position: 0500, speed: 036}
schema_version: "2024.07"
"""
    with pytest.warns(InputWarning) as caught:
        line = load_line(write(text))
    assert "read by rising position" in str(caught[0].message)
    assert (line.name, line.length) == ("no", 5000)
    assert line.limit.at([499, 500]) == pytest.approx([20, 10])


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ({"position": 2000, "sped": 40}, r"\[2\].sped' \(is it 'speed'"),
        ([2000, 72, 0, 40], "value 4"),
    ],
)
def test_what_a_row_has_beside_its_keys_is_named(write, row, named):
    with pytest.warns(InputWarning, match=named):
        load_line(write(json.dumps(path("2024.07", [[0, 72, 0], row, [3000, 72, 0]]))))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("diesel", "deisel", "Did you mean 'diesel'"),
        ("length: 15", "lenght: 15", "or correct 'lenght'"),
        ("length: 15", "length: 15, length: 16", "'length' is given twice"),
        ("id: wagon", "id: loco", "another vehicle has this id"),
        ("speed_limit: 90", "speed_limit: 1:30", "Give a number"),
    ],
)
def test_mistyped_keys_and_values_are_refused(refusal, old, new, cause):
    assert cause in refusal(load_train, STOCK.replace(old, new))


def test_empty_leaves_the_load_behind(write):
    train = assemble(train=str(write(STOCK)), empty=True).train
    assert train == replace(
        load_train(write(STOCK.replace("load_limit: 40,", ""))), name="T, empty"
    )


def test_vehicles_alone(write, refusal):
    alone = STOCK.replace("trains:", "#")
    assert load_train(write(alone)).mass == 80e3
    wagon = alone[: alone.index("  - {id: loco")] + alone[alone.index("  - {id: wagon") :]
    assert advisor_json("check", write(wagon))["mass_t"] == 60
    assert "no vehicle is powered" in refusal(load_train, wagon)


def test_only_the_required_fields(write):
    unit = {"id": "u", "vehicle_type": "multiple unit", "length": 50, "mass": 100}
    with pytest.warns(InputWarning, match="is assumed"):
        train = load_train(write(json.dumps({"schema_version": "2022.05", "vehicles": [unit]})))
    assert train.top_speed == 140 * KMH
    assert train.vehicles[0].traction.forces == pytest.approx([0.2 * 100e3 * GRAVITY])
