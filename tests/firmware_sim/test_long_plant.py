from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from advisor.base.units import GRAVITY
from advisor.files import load_line, load_train
from advisor.model import freight
from advisor.model.levers import PARKED, Levers
from advisor.model.rail import DRY
from advisor.model.train import Couplers, Resistance, Vehicle
from firmware_sim.long_plant import LongPlant
from firmware_sim.plant import Plant
from tests.builders import make_line
from tests.support import long_train
from tests.support.air_brake import by_formula

ORE = load_train("ore-44")
LINEAR, MARK_50 = Couplers(0.0, 4.33e6), Couplers(0.025)


def free_wagons(masses, speeds, couplers):
    """With no resistance, rolling on the level."""
    wagons = tuple(Vehicle("wagon", mass, 12.0, Resistance(0, 0, 0)) for mass in masses)
    plant = LongPlant(
        make_line(), replace(by_formula(ORE), vehicles=wagons, couplers=couplers), DRY, 500, 1.0
    )
    plant.consist.speeds[:] = speeds
    return plant.consist


def history(consist, dt, steps):
    rows = []
    for _ in range(steps):
        consist.advance(dt, 1)
        rows.append((consist.positions.copy(), consist.speeds.copy(), consist.forces.copy()))
    return [np.array(column) for column in zip(*rows, strict=True)]


def run(plant, seconds, levers, **options):
    for _ in range(round(seconds * 10)):
        plant.work(0.1, levers, **options)


@pytest.mark.parametrize("parts", [1, 7, 24, 100])
def test_the_forces_that_are_reported_are_the_largest(parts):
    consist = free_wagons([80e3] * 30, 1 + np.sin(np.arange(30)) / 2, MARK_50)
    forces = history(consist, 0.005, 100)[2]
    edges = sorted({part * 29 // parts for part in range(parts)})[1:]
    largest = [max(part, key=abs) for part in np.split(forces[-1], edges)]
    assert list(consist.largest_forces(parts)) == largest
    assert consist.take_peak() == max(forces.flat, key=abs) != 0
    assert consist.take_peak() == max(forces[-1], key=abs)


def test_two_vehicles_swing_at_1_9_hz():
    _, _, forces = history(free_wagons([30e3] * 2, [5.1, 4.9], LINEAR), 0.002, 5000)
    crossings = np.flatnonzero(np.diff(np.sign(forces[:, 0])))
    assert (len(crossings) - 1) / 2 / (np.ptp(crossings) * 0.002) == pytest.approx(1.912, abs=0.002)


@pytest.mark.parametrize("couplers", [LINEAR, MARK_50])
def test_momentum_is_kept_and_the_gears_take_the_energy_that_is_lost(couplers):
    masses, start = np.array([180e3, 30e3, 130e3, 60e3]), np.array([4.0, 5.0, 5.5, 4.5])
    consist = free_wagons(masses, start, couplers)
    first = -np.diff(consist.positions)
    positions, speeds, forces = history(consist, 0.0005, 6000)
    assert speeds @ masses == pytest.approx(start @ masses, rel=1e-12)
    stretch, forces = np.vstack((first, -np.diff(positions))), np.vstack((np.zeros(3), forces))
    taken = (np.diff(stretch, axis=0) * (forces[1:] + forces[:-1]) / 2).sum()
    swing = masses @ (start - start @ masses / masses.sum()) ** 2 / 2
    assert masses @ (start**2 - speeds[-1] ** 2) / 2 == pytest.approx(taken, abs=0.002 * swing)
    if couplers is MARK_50:
        assert taken > 0.9 * swing


def test_the_mark_50_loads_along_its_table_and_unloads_along_its_line():
    consist = free_wagons([130e3] * 2, [5.0, 7.6], Couplers(0.0))
    positions, _, forces = history(consist, 0.0002, 2000)
    travel, force = np.diff(positions)[:, 0] / 2, -forces[:, 0]
    top = travel.argmax()
    corners = [0.02159, 0.04064, 0.07048, 0.08001, 0.08255]
    loading = np.interp(corners, travel[:top], force[:top])
    assert loading == pytest.approx([0.845e6, 1.241e6, 1.5035e6, 1.913e6, 2.247e6], rel=0.01)
    assert force[top + np.argmax(travel[top:] < 0.05)] == pytest.approx(4.41e6 * 0.05, rel=0.01)


def test_steady_drawbar_forces_match_statics_with_a_locomotive_in_mid_train():
    loco, *wagons = ORE.vehicles
    train = replace(ORE, vehicles=(loco, *wagons[:30], loco, *wagons[30:]))
    plant = LongPlant(make_line(30_000, [(0, 7)]), train, DRY, 1000, 10.0)
    run(plant, 900, Levers(8))
    speed, mean = plant.speed, history(plant.consist, 0.01, 2000)[2].mean(axis=0)
    drags = np.array([v.resistance.at(speed) + v.mass * GRAVITY * 0.007 for v in train.vehicles])
    pulls = np.array([2656e3 / speed * bool(v.traction) for v in train.vehicles])
    assert mean == pytest.approx(np.cumsum(pulls - drags)[:-1], abs=3e3)
    assert mean[30] < 0 < mean[31]


def test_it_converges_as_the_step_halves():
    def forces(dt):
        plant = LongPlant(make_line(), ORE, DRY)
        plant.place(2000, 5.0, Levers(4), slack=-1)
        plant.consist.advance(dt, round(4 / dt))
        return plant.consist.forces

    finest = forces(0.0003125)
    errors = [np.abs(forces(dt) - finest).mean() for dt in (0.01, 0.005, 0.0025)]
    assert errors[2] < errors[1] < errors[0] < 0.02 * finest.max()


def test_it_agrees_with_solve_ivp():
    train = replace(ORE, vehicles=ORE.vehicles[:9], couplers=Couplers(0.02, 4.33e6))
    plant = LongPlant(make_line(gradients=[(0, 4)]), train, DRY)
    plant.place(2000, 15.0, Levers(8), slack=-1)
    mass, factor, a, b, c = np.array(
        [(v.mass, v.rotating_factor, *v.resistance) for v in train.vehicles]
    ).T

    def couplers(x):
        stretch = -np.diff(x)
        return 4.33e6 / 2 * np.sign(stretch) * np.maximum(np.abs(stretch) - 0.01, 0)

    def rates(_time, state):
        x, v = np.split(state, 2)
        pull = np.concatenate(([2656e3 / v[0]], couplers(x), [0]))
        net = -np.diff(pull) - a - v * (b + c * v) - mass * GRAVITY * 0.004
        return np.concatenate((v, net / (mass * factor)))

    start = np.concatenate((plant.consist.positions, plant.consist.speeds))
    x, v = np.split(solve_ivp(rates, (0, 10), start, rtol=1e-10, atol=1e-9).y[:, -1], 2)
    run(plant, 10, Levers(8))
    assert plant.consist.speeds == pytest.approx(v, abs=1e-3)
    assert plant.consist.forces == pytest.approx(couplers(x), abs=0.002 * couplers(x).max())


def test_the_benchmark_baseline_solves_the_same_equations():
    line = load_line("heavy-haul")
    ours = long_train.in_cython(LongPlant(line, ORE, DRY), 300)
    assert ours == pytest.approx(long_train.in_numpy(line, ORE, 300), rel=1e-4, abs=1)


def test_the_rigid_limit_is_the_point_mass():
    line = make_line(gradients=[(0, 3), (1500, -6), (2600, 5)])
    rigid = LongPlant(line, replace(ORE, couplers=Couplers(0.0, 400e6)), DRY)
    rigid.place(1000, 10.0, Levers(8))
    point = Plant(line, ORE, DRY, 1000, 10.0)
    for _ in range(2000):
        rigid.step(0.1, 1.0)
        point.step(0.1, 1.0)
    for figure in ("position", "speed", "energy"):
        assert getattr(rigid, figure) == pytest.approx(getattr(point, figure), rel=0.002)
    assert rigid.fuel == pytest.approx(792.3 * 200 / 3600)


def test_the_formula_brake_fills_each_cylinder_as_published():
    train = by_formula(load_train("ore-104"))
    plant, far = LongPlant(make_line(), train, DRY, 3000, 20.0), freight.centres(train.vehicles)[-1]
    pressures = []
    for _ in range(300):
        plant.work(0.1, Levers(0, 26))
        pressures.append(plant.consist.air.cylinder_psi[-1])
    times, rate = np.arange(1, 301) / 10, 7.659 - 0.1316 * np.log(far)
    t1, t3 = 2.5 + 0.003 * far + 2.25e-8 * far**2, 64 / (6.945 - 0.33 * np.log(far)) + 12
    knee = 64 * (80 - 0.00435 * far) / 100
    t2 = t1 + knee / rate
    marks = np.interp([t1 - 0.1, t1 + 3, t2, (t2 + t3) / 2, t3], times, pressures)
    assert marks == pytest.approx([0, 3 * rate, knee, 64 - (64 - knee) / 4, 64], abs=0.15)


def test_no_partial_release_and_a_weak_brake_until_it_has_recharged():
    plant = LongPlant(make_line(), by_formula(ORE), DRY, 3000, 20.0)
    cylinders = plant.consist.air.cylinder_psi
    run(plant, 30, Levers(0, 16))
    run(plant, 30, Levers(0, 8))
    assert cylinders == pytest.approx(40)
    run(plant, 25, Levers())
    assert cylinders.max() < 2
    run(plant, 30, Levers(0, 16))
    assert cylinders[-1] < cylinders[0] < 33
    run(plant, 300, Levers())
    run(plant, 30, Levers(0, 16))
    assert cylinders == pytest.approx(40, abs=0.1)


def test_a_parked_train_stays_and_a_released_one_starts_only_past_its_starting_resistance():
    parked = LongPlant(make_line(gradients=[(0, -10)]), ORE, DRY, 3000)
    run(parked, 30, PARKED)
    assert parked.position == 3000
    for gradient, moves in ((-1.8, False), (-2.2, True)):
        plant = LongPlant(make_line(gradients=[(0, gradient)]), ORE, DRY, 3000)
        run(plant, 60, Levers())
        assert (plant.position > 3000) == moves


def test_too_hard_a_pull_parts_a_coupler():
    plant = LongPlant(make_line(), replace(ORE, couplers=Couplers(strength=600e3)), DRY, 3000)
    run(plant, 30, Levers(8))
    assert plant.consist.parted == 1


def test_a_drawbar_has_no_slack():
    loco, hopper = ORE.vehicles[:2]
    train = replace(ORE, vehicles=(loco, hopper, replace(hopper, has_drawbar=True), hopper))
    plant = LongPlant(make_line(), train, DRY)
    plant.place(2000, 0.0, Levers(), slack=1)
    assert -np.diff(plant.consist.positions) == pytest.approx([0.0125, 0, 0.0125])
    plant.place(2000, 0.0, Levers(), slack=-1)
    plant.work(0.1, Levers(2))
    forces = history(plant.consist, 0.005, 2000)[2]
    first, bar, last = (np.abs(forces) > 1e3).argmax(axis=0)
    assert 0 < bar - first < (last - bar) / 4


@pytest.mark.parametrize("dt", [0.1, 0.4])
def test_a_remote_locomotive_answers_after_the_radio_delay_whatever_the_step(dt):
    loco, *wagons = ORE.vehicles

    def work_done(delay):
        train = replace(ORE, vehicles=(loco, *wagons, loco), remote_delay=delay)
        plant = LongPlant(make_line(), train, DRY, 3000, 20.0)
        for _ in range(round(20 / dt)):
            plant.work(dt, Levers(8))
        return plant.consist.work

    assert work_done(0) - work_done(3) == pytest.approx(3 * 2656e3, rel=0.01)
