"""The brake pipe as a flow of air, on a test rack."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from advisor.base.units import KMH
from advisor.files import load_train
from advisor.model import freight
from advisor.model.air_brake import CHARGED_PSI, EMERGENCY_PSI
from advisor.model.levers import Levers
from advisor.model.rail import DRY
from firmware_sim.kernels.pipe_brake import PipeBrake
from firmware_sim.long_plant import LongPlant, air_brake_of
from firmware_sim.pneumatics import AIR_STEP, Pneumatics
from tests.builders import make_line
from tests.support.air_brake import (
    MEASURED_PLACES,
    MEASURED_TRAIN,
    NumpyPipe,
    half_time,
    pressures,
)

ORE_44, ORE_104 = load_train("ore-44"), load_train("ore-104")
USUAL = Pneumatics()


def half_times(brake, places, reduction=26):
    times, psi = pressures(brake, reduction, 100)
    return [half_time(times, psi[:, place]) for place in places]


def test_the_times_to_half_pressure_are_those_measured():
    ours = half_times(PipeBrake(MEASURED_TRAIN, [], USUAL), MEASURED_PLACES)
    assert ours == pytest.approx([8.4, 43.0, 53.1], rel=0.15)


def test_44_wagons_agree_with_a_simulator_that_nothing_was_fitted_to():
    assert half_times(air_brake_of(ORE_44), [22, 44]) == pytest.approx([19.0, 21.4], rel=0.15)


def test_it_solves_the_same_equations_as_numpy():
    brake, other = air_brake_of(ORE_44), NumpyPipe(ORE_44, 14)
    brake.order(14)
    for _ in range(4):
        brake.run(8)
        other.advance(8)
        assert brake.cylinder_psi == pytest.approx(other.cylinders, abs=1e-6)


def test_the_air_that_a_recharge_stores_is_what_came_through_the_drivers_valve():
    tight = USUAL._replace(leakage=0.0)
    brake = PipeBrake([20.0] * 60, [], tight)
    brake.hold(20)

    def stored():
        auxiliary, emergency = brake.reservoir_psi.sum(axis=1)
        return 20 * brake.pipe_psi.sum() + tight.auxiliary * auxiliary + tight.emergency * emergency

    before, fed = stored(), 0.0
    brake.order(0)
    for _ in range(round(60 / AIR_STEP)):
        brake.run(AIR_STEP)
        fed += AIR_STEP * tight.sound * (CHARGED_PSI - brake.pipe_psi[0])
    assert stored() - before == pytest.approx(fed, rel=0.02)


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(2, 150), st.floats(8, 25), st.integers(6, 25), st.booleans())
def test_any_reduction_ends_at_its_pressure_and_a_release_frees_every_wagon(
    count, length, reduction, has_remote
):
    brake = PipeBrake([length] * count, [count - 1] * has_remote, USUAL)
    psi = pressures(brake, reduction, 400)[1]
    assert (np.diff(psi, axis=0) >= 0).all()
    assert psi[-1] == pytest.approx(2.5 * reduction, rel=0.04, abs=1)
    psi = pressures(brake, 0, 60)[1]
    assert (np.diff(psi, axis=0) <= 0.01).all()
    assert psi[-1].max() < 0.1


def test_leaks_leave_the_tail_short_and_the_valve_keeps_a_reduction_for_ever():
    brake = air_brake_of(ORE_104)
    start = brake.pipe_psi.copy()
    assert 0.2 < CHARGED_PSI - brake.tail_psi < 1
    pressures(brake, 10, 300)
    assert pressures(brake, 6, 1000)[1][-1] == pytest.approx(25, abs=0.4)
    pressures(brake, 0, 3000)
    assert brake.pipe_psi == pytest.approx(start, abs=0.1)


def test_a_long_train_takes_minutes_to_recharge_and_brakes_less_until_it_has():
    def after(seconds, train):
        brake = air_brake_of(train)
        brake.hold(14)
        pressures(brake, 0, seconds)
        return pressures(brake, 20, 300)[1][-1].mean()

    assert after(60, ORE_104) < after(60, ORE_44) < 40 < 48 < after(240, ORE_44)
    assert after(240, ORE_104) < 42 < 48 < after(900, ORE_104)


def test_a_reduction_too_small_for_spent_reservoirs_releases_again():
    brake = air_brake_of(ORE_44)
    brake.hold(20)
    pressures(brake, 0, 30)
    psi = pressures(brake, 8, 120)[1].mean(axis=1)
    assert psi.max() > 5
    assert psi[-1] < 1


def test_a_full_reduction_stays_on_in_a_pipe_that_was_still_recharging():
    brake = air_brake_of(ORE_104)
    brake.hold(22)
    pressures(brake, 0, 150)
    psi = pressures(brake, 26, 200)[1]
    assert psi[40:].min() > 5
    assert psi[-1].mean() > 30


@pytest.mark.parametrize("before", [0, 15])
def test_the_vents_carry_an_emergency_near_the_speed_of_sound(before):
    brake = air_brake_of(ORE_104)
    brake.hold(before)
    times, psi = pressures(brake, CHARGED_PSI, 30)
    arrives = times[np.argmax(psi[:, -1] > psi[0, -1] + 1)]
    assert 230 < ORE_104.length / arrives < 290
    assert psi[-1] == pytest.approx(EMERGENCY_PSI, abs=1)
    assert brake.tail_psi < 1
    times, psi = pressures(brake, 0, 120)
    assert 30 < times[np.argmax(psi.max(axis=1) < 5)] < 90


def test_a_remote_locomotive_vents_and_feeds_the_pipe_after_its_delay():
    loco, hopper = ORE_104.vehicles[1:3]

    def tail_after(seconds, delay, levers, before):
        train = freight.made_of(ORE_104, (loco, *[hopper] * 104, loco))
        train = ORE_104 if delay is None else replace(train, remote_delay=delay)
        plant = LongPlant(make_line(), train, DRY, 3000)
        plant.place(3000, 0.0, before)
        for _ in range(round(seconds / 0.5)):
            plant.work(0.5, levers)
        return plant.consist.air

    applied, released = Levers(0, 20), Levers()
    assert tail_after(3, 3, applied, released).cylinder_psi[-1] == 0
    assert tail_after(3, 0, applied, released).cylinder_psi[-1] > 8
    assert tail_after(40, 3, applied, released).cylinder_psi.min() > 35
    assert tail_after(40, None, applied, released).cylinder_psi.min() < 25
    assert tail_after(40, 10, applied, released).cylinder_psi.min() > 30
    assert tail_after(120, 3, released, applied).pipe_psi.min() > 83
    assert tail_after(120, None, released, applied).pipe_psi.min() < 78


def test_the_long_train_needs_about_1600_m_from_80():
    plant = LongPlant(make_line(), ORE_104, DRY, 3000, 80 * KMH)
    while plant.consist.speeds.mean() > 0.01:
        plant.work(0.5, Levers(0, 26))
    assert plant.position - 3000 == pytest.approx(1600, rel=0.1)
