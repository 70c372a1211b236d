from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from advisor.base.units import KMH
from advisor.files import load_train
from advisor.model import freight
from advisor.model.levers import Levers
from advisor.model.rail import RAILS
from advisor.model.train import AirBrakeModel
from advisor.predict.braking import braking_curve
from firmware_sim.long_plant import LongPlant
from tests.builders import make_line

LOCO, HOPPER = load_train("ore-44").vehicles[:2]
TARGET = 9000


@st.composite
def long_trains(draw):
    blocks = st.tuples(st.sampled_from([HOPPER, HOPPER.empty]), st.integers(10, 52))
    wagons = [[wagon] * count for wagon, count in draw(st.lists(blocks, min_size=1, max_size=2))]
    vehicles = (LOCO, *wagons[0], *([LOCO, *wagons[1]] if wagons[1:] else []))
    train = load_train("ore-44")
    # Mixed trains brake unevenly, and this test is about distance.
    couplers = train.couplers._replace(strength=1e8)
    return replace(train, vehicles=vehicles, couplers=couplers, remote_delay=3.0)


@pytest.mark.parametrize("model", AirBrakeModel)
@settings(max_examples=settings().max_examples // 2)
@given(
    long_trains(),
    st.lists(st.integers(-10, 6), min_size=5, max_size=5),
    st.sampled_from(list(RAILS.values())),
    st.sampled_from([0, 0, 20, 40]),
    st.integers(20, 40),
    st.sampled_from([-1, 0, 1]),
)
def test_from_the_curve_the_full_plant_meets_the_target_and_uses_85_percent(
    model, train, slopes, rail, target_kmh, faster, slack
):
    train = freight.made_of(replace(train, air_brake=model), train.vehicles)
    line = make_line(gradients=list(zip((0, 7000, 7700, 8300, 8700), slopes, strict=True)))
    target, speed = target_kmh * KMH, (target_kmh + faster) * KMH
    start = braking_curve(line, train, TARGET, target, rail=rail).braking_point(speed)
    plant = LongPlant(line, train, rail)
    plant.place(start, speed, Levers(), slack)
    while max(plant.speed, plant.consist.speeds.mean()) > target + 1e-3:
        plant.work(0.1, Levers(0, 26))
    assert 0.85 <= (plant.position - start) / (TARGET - start) <= 1
