import math
from dataclasses import replace

import pytest
from hypothesis import given, settings

from advisor import load_train
from advisor.base.units import GRAVITY
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import Command, Odometry, Truth
from advisor.model.rail import DRY
from firmware_sim.firmware import Firmware
from firmware_sim.plant import Plant
from tests.builders import make_line, make_scenario, plain_train
from tests.predict.reference import Motion
from tests.strategies import lines, rails, trains
from tests.support.trains import perturbed


def run(plant, seconds, handle):
    for _ in range(round(seconds * 10)):
        plant.step(0.1, handle)
    return plant


@settings(max_examples=15)
@given(lines(), trains(), rails)
def test_power_agrees_with_solve_ivp(line, train, rail):
    plant, motion = run(Plant(line, train, rail, 0.0, 5.0), 60, 1.0), Motion(line, train, rail)
    _, position, speed, work = motion.run(motion.traction, 0.0, 5.0, 60)
    assert (plant.position, plant.speed) == pytest.approx((position, speed), rel=1e-3)
    assert plant.energy == pytest.approx(work / train.efficiency, rel=1e-3)


def test_the_brake_ramp_has_its_closed_form_and_ends_in_a_stand():
    plant = run(Plant(make_line(), plain_train(brake=0.5, build_up=2), DRY, 0, 20), 60, -1)
    assert plant.speed == 0
    assert plant.position == pytest.approx(20 * 2 + 20**2 / (2 * 0.5) - 0.5 * 4**2 / 24, abs=0.01)


def test_a_train_rolls_back_on_a_climb_unless_braked():
    line = make_line(gradients=[(0, 10)])
    assert run(Plant(line, plain_train(), DRY, 500), 10, -0.5).position == 500
    assert run(Plant(line, plain_train(), DRY, 500), 10, 0).speed == pytest.approx(-0.1 * GRAVITY)


def test_only_the_electric_brake_gives_energy_back():
    train = load_train("ute2240")
    gentle, hard = (run(Plant(make_line(), train, DRY, 0, 20), 120, h).energy for h in (-0.3, -1))
    assert -train.regeneration * train.inertia * 20**2 / 2 < gentle < hard < 0


def test_a_heavier_train_gains_speed_more_slowly():
    heavy = perturbed(plain_train(0.5), 1.1, 1.0)
    assert run(Plant(make_line(), heavy, DRY), 10, 1).speed == pytest.approx(5 / 1.1)


def test_a_weaker_brake_slows_the_train_less():
    weak = perturbed(plain_train(brake=0.5), 1.0, 1.0, 0.85)
    assert run(Plant(make_line(), weak, DRY, 0, 20), 10, -1).speed == pytest.approx(20 - 4.25)
    long = load_train("ore-44")
    shoes = perturbed(long, 1.0, 1.0, 0.85).vehicles[1].shoes
    assert shoes.force(64) == pytest.approx(0.85 * long.vehicles[1].shoes.force(64))


def test_the_regulator_makes_up_for_a_descent_with_a_first_order_lag():
    train = plain_train(brake=0.5, build_up=4)
    train = replace(train, brakes=replace(train.brakes, regulated=True))
    plant = Plant(make_line(gradients=[(0, 0), (400, -20)]), train, DRY, 0, 30)
    while plant.position < 400:
        plant.step(0.002, -1)
    start = plant.speed
    for seconds in range(1, 6):
        lost = 0.02 * GRAVITY * (1 - math.exp(-seconds))
        assert run(plant, 1, -1).speed == pytest.approx(start - 0.5 * seconds + lost, abs=1e-3)


def test_the_firmware_obeys_commands_and_reports_posts():
    firmware = Firmware(make_scenario(make_line().reversed(), plain_train(0.5)))
    firmware.tick()
    firmware.receive(encode(Command(0, 1.0)))
    truth, odometry = Framer().feed([firmware.tick() for _ in range(100)][-1])
    assert (type(truth), type(odometry)) == (Truth, Odometry)
    assert (odometry.seq, odometry.t_ms) == (100, 10_000)
    assert (truth.post, truth.speed) == pytest.approx((9975, 5), abs=0.01)
    assert odometry.post == pytest.approx(9975, abs=0.5)
