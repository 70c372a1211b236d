"""The predictor's brake pipe, which is one volume, against the plant's flow of air."""

from dataclasses import replace

import numpy as np
import pytest

from advisor.base.units import KMH
from advisor.files import load_train
from advisor.kernels.lever_forces import LongState
from advisor.model import freight
from advisor.model.levers import Levers
from advisor.model.rail import DRY
from advisor.predict.braking import brake_from, brake_on_gradient
from advisor.predict.leg import Leg
from advisor.predict.long_train.air_state import AirState, braked_as, room_to_draw_up
from advisor.predict.long_train.leg import LongLeg
from advisor.predict.route import Route
from advisor.predict.weighting import weighted_grade
from firmware_sim.long_plant import LongPlant, air_brake_of
from tests.builders import make_line
from tests.support.air_brake import by_formula

ORE = load_train("ore-104")
LOCO, HOPPER = ORE.vehicles[1:3]
DISTRIBUTED = freight.made_of(ORE, (LOCO, *[HOPPER] * 70, LOCO, *[HOPPER] * 50))
TRAINS = [*map(load_train, ("u20c", "ore-44", "grain-80")), ORE, DISTRIBUTED]
SCRIPTS = {
    "light": [(7, 120), (0, 60)],
    "added to at once": [(8, 10), (14, 10), (22, 150)],
    "added to later": [(10, 150), (16, 150)],
    "released while it comes on": [(20, 20), (0, 150), (16, 150)],
    "set again": [(14, 150), (0, 90), (22, 150)],
    "after an emergency": [(90, 40), (0, 400), (26, 150)],
}


def forces(train, script):
    """Each second's, as shares of full service: the plant's, and the forecast."""
    route = Route(make_line(), train)
    long = LongLeg(route, Leg(route.dynamics(), route.course(0, 1000)))
    brake, state, rows = air_brake_of(train), LongState(long.forces, 0, 0, 0, 0), []
    per_psi, springs = np.array([vehicle.shoes for vehicle in train.vehicles]).T
    for psi, seconds in script:
        brake.order(psi)
        brake.order_remote(psi)
        state.order(long.forces, psi, True)
        for _ in range(seconds):
            brake.run(1.0)
            state.place(0, 0, len(rows) + 1)
            real = per_psi @ np.maximum(brake.cylinder_psi - springs, 0) if 0 < psi < 90 else 0
            rows.append((real, state.air_force * train.inertia if psi < 90 else 0))
    return np.transpose(rows) / freight.air_force(train.vehicles, 64)


@pytest.mark.parametrize("script", SCRIPTS)
@pytest.mark.parametrize("train", TRAINS, ids=lambda train: str(len(train.vehicles)))
def test_the_forecast_follows_the_plant_through_any_moves_of_the_air(train, script):
    real, forecast = forces(train, SCRIPTS[script])
    assert np.abs(real - forecast).mean() < 0.03
    assert (forecast - real).max() < 0.1


@pytest.mark.parametrize("train", TRAINS[1::2], ids=lambda train: train.name)
def test_the_least_reduction_that_is_advised_stays_on(train):
    route = Route(make_line(), train)
    long = LongLeg(route, Leg(route.dynamics(), route.course(0, 1000)))
    for before in (8, 14, 20):
        for seconds in (20, 60, 150, 400):
            brake, state = air_brake_of(train), LongState(long.forces, 0, 0, 0, before)
            brake.hold(before)
            brake.order(0)
            state.order(long.forces, 0, True)
            brake.run(seconds)
            state.place(0, 0, seconds)
            if (psi := state.least_psi(long.forces)) < 26:
                brake.order(psi)
                brake.run(300)
                assert brake.cylinder_psi.min() > 5, (before, seconds, psi)


def run_out(train, speed, before):
    plant = LongPlant(make_line(), train, DRY)
    plant.place(3000, speed, Levers(0, before))
    while max(plant.speed, plant.consist.speeds.mean()) > 0.01:
        plant.work(0.5, Levers(0, 26))
    return plant.position - 3000


@pytest.mark.parametrize("kmh", [10, 80])
@pytest.mark.parametrize(("before", "applied"), [(0, 0.0), (12, 0.4), (20, 0.7)])
def test_supervisions_braking_is_safe_and_close_with_air_already_on(kmh, before, applied):
    route = braked_as(Route(make_line(), ORE), AirState(applied))[0]
    counted = brake_from(route.dynamics(), route.course(0, 5000), 0, kmh * KMH).position
    assert 0.75 < run_out(ORE, kmh * KMH, before) / counted <= 1


def test_the_emergency_brake_does_not_wait_for_the_pipe_to_empty():
    service, emergency = (
        brake_on_gradient(ORE, 80 * KMH, 0, 0, emergency=each, rail=DRY).position
        for each in (False, True)
    )
    plant = LongPlant(make_line(), ORE, DRY, 3000, 80 * KMH)
    while plant.consist.speeds.mean() > 0.01:
        plant.work(0.5, Levers(), emergency=True)
    assert 0.85 * emergency < plant.position - 3000 < emergency < 0.6 * service


def test_a_remote_locomotive_shortens_the_stop_less_its_radio_delay():
    def delay(train, radio):
        return freight.made_of(replace(train, remote_delay=radio), train.vehicles).brakes.build_up

    assert delay(DISTRIBUTED, 0) < delay(DISTRIBUTED, 3) < delay(DISTRIBUTED, 0) + 3
    assert delay(DISTRIBUTED, 3) < 0.6 * delay(ORE, 3) == 0.6 * ORE.brakes.build_up


def test_a_descent_needs_more_room_to_draw_up_and_the_formula_none():
    level, falling = make_line(), make_line(gradients=[(0, -6)])
    assert (
        80 < room_to_draw_up(Route(level, ORE), 3000) < room_to_draw_up(Route(falling, ORE), 3000)
    )
    assert room_to_draw_up(Route(falling, by_formula(ORE)), 3000) == 0


def test_the_grade_is_weighted_by_where_the_mass_is():
    train = freight.made_of(ORE, (LOCO, *[HOPPER] * 20, *[HOPPER.empty] * 30))
    line = make_line(gradients=[(0, 6), (2000, -10), (2300, 3)])
    fronts, masses = np.arange(1500.0, 3800, 7), [vehicle.mass for vehicle in train.vehicles]
    under = line.grade.at(fronts[:, np.newaxis] - freight.centres(train.vehicles))
    felt = weighted_grade(line.grade, train).at(fronts)
    assert felt == pytest.approx(np.average(under, axis=1, weights=masses), abs=1e-3)
