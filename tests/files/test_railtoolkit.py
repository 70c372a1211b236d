import json

import pytest
import yaml

from advisor.files import load_line, load_train
from advisor.model.line import Direction, Posts
from advisor.model.units import GRAVITY, KMH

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
