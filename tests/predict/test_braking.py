from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from advisor import InputError, braking_curve, load_train
from advisor.base.units import GRAVITY, KMH, PER_MILLE
from advisor.model.rail import DRY, GREASY, WET
from advisor.predict.braking import brake_from, brake_on_gradient
from advisor.predict.route import Route
from firmware_sim.plant import Plant
from tests.builders import make_line, plain_train
from tests.predict.reference import Motion
from tests.strategies import lines, numbers, rails, trains


def distance(train, kmh, gradient=0.0, *, to_kmh=0.0, emergency=False, rail=DRY):
    return brake_on_gradient(
        train, kmh * KMH, to_kmh * KMH, gradient * PER_MILLE, emergency=emergency, rail=rail
    ).position


@pytest.mark.parametrize(
    ("name", "kmh", "gradient", "emergency", "recorded"),
    [
        ("ute2240", 120, 0, False, 770),
        ("ute2240", 120, 0, True, 550.5),
        ("udd450", 98, -13, False, 738),
    ],
)
def test_recorded_stops(name, kmh, gradient, emergency, recorded):
    stop = distance(load_train(name), kmh, gradient, emergency=emergency)
    assert stop == pytest.approx(recorded, rel=0.02)


@given(numbers(5, 50), numbers(0, 0.8), numbers(0.4, 1.0), numbers(0, 4), numbers(-0.02, 0.02))
def test_closed_form(speed, part, rate, build_up, gradient):
    pull, target = GRAVITY * gradient, part * speed
    rolled = speed - pull * build_up
    assume(rolled > target)
    length = (speed + rolled) / 2 * build_up + (rolled**2 - target**2) / (2 * (rate + pull))
    train = plain_train(brake=rate, build_up=build_up)

    result = brake_on_gradient(train, speed, target, gradient, emergency=False, rail=DRY)
    assert result.position == pytest.approx(length, rel=1e-3)
    assert result.time == pytest.approx(build_up + (rolled - target) / (rate + pull), rel=1e-3)

    line = make_line(20_000, gradients=[(0, gradient / PER_MILLE)])
    point = braking_curve(line, train, 20_000, target).braking_point(speed)
    assert 20_000 - point == pytest.approx(length, rel=1e-3)


@given(lines(), trains(), rails, numbers(0.4, 1), st.booleans())
def test_kernels_agree_with_solve_ivp(line, train, rail, part, emergency):
    speed, start = part * train.top_speed, 500.0
    seconds, end = Motion(line, train, rail).stop(start, speed, emergency=emergency)
    assume(end < line.length)

    route = Route(line, train, rail=rail)
    course = route.course(0, line.length)
    forward = brake_from(route.dynamics(emergency=emergency), course, start, speed)
    assert forward.position - start == pytest.approx(end - start, rel=1e-3)
    assert forward.time == pytest.approx(seconds, rel=1e-3)

    curve = braking_curve(line, train, end, emergency=emergency, rail=rail)
    assert end - curve.braking_point(speed) == pytest.approx(end - start, rel=1e-3)


@given(lines(), trains(), rails, numbers(0.5, 1), numbers(0, 0.6), numbers(0, 1), st.booleans())
def test_braked_from_the_curve_the_plant_meets_the_target_and_is_not_early(
    line, train, rail, where, target_part, along, emergency
):
    target, target_speed = where * line.length, target_part * train.top_speed
    curve = braking_curve(line, train, target, target_speed, emergency=emergency, rail=rail)
    start = max(curve.positions[0] + along * (target - curve.positions[0]), 0.0)
    speed = curve.speed_at(start)
    assume(speed > target_speed + 0.5)

    plant = Plant(line, train, rail, start, speed)
    while plant.speed > target_speed:
        plant.step(0.01, -1.0, emergency)

    assert plant.position <= target + 0.001 * (target - start) + 0.01 * target_speed + 0.05
    # The plant's brake ramps up where the curve's waits, so small changes of speed end sooner.
    spare = train.brakes.build_up * (target_speed + train.brakes.emergency * train.brakes.build_up)
    assert plant.position >= target - 0.01 * (target - start) - spare - 0.05


@given(trains(), rails, numbers(10, 70), numbers(1, 10), numbers(-15, 20), numbers(1, 5))
def test_distance_grows_with_speed_and_descent(train, rail, kmh, faster, gradient, steeper):
    base = distance(train, kmh, gradient, rail=rail)
    assert distance(train, kmh + faster, gradient, rail=rail) > base
    downhill = distance(train, kmh, gradient - steeper, rail=rail)
    assert downhill >= base - 1e-6 if train.brakes.regulated else downhill > base


@given(
    trains(), numbers(10, 80), numbers(-15, 20), numbers(0.08, 0.4), numbers(0.8, 1), st.booleans()
)
def test_distance_grows_with_less_adhesion(train, kmh, gradient, adhesion, less, emergency):
    def stop(rail):
        return distance(train, kmh, gradient, emergency=emergency, rail=rail)

    assert (
        stop(replace(DRY, adhesion=less * adhesion)) >= stop(replace(DRY, adhesion=adhesion)) - 1e-3
    )
    assert stop(DRY) < stop(WET) < stop(GREASY)


def test_adhesion_caps_the_emergency_brake():
    slippery = replace(DRY, adhesion=0.08)
    train = load_train("ute2240")
    assert distance(train, 120, emergency=True, rail=slippery) > 1.5 * distance(
        train, 120, emergency=True
    )


@given(lines(), trains(), rails, numbers(0, 0.6), numbers(0, 1))
def test_emergency_is_never_longer_than_service(line, train, rail, target_part, part):
    target = target_part * train.top_speed
    service = braking_curve(line, train, line.length, target, rail=rail)
    emergency = braking_curve(line, train, line.length, target, rail=rail, emergency=True)
    speed = target + part * (train.top_speed - target)
    assume(service.braking_point(speed) > 0)
    assert emergency.braking_point(speed) >= service.braking_point(speed) - 0.05


def test_a_descent_that_the_brake_cannot_hold():
    train = plain_train(brake=0.3)
    assert brake_on_gradient(train, 10, 0, -0.04, emergency=False, rail=DRY) is None
    curve = braking_curve(make_line(5000, gradients=[(0, 0), (4000, -40)]), train, 5000)
    assert curve.speed_at(4500) == 0
    assert curve.speed_at(3000) == pytest.approx((2 * 0.3 * 1000) ** 0.5, rel=1e-3)


def test_a_target_off_the_line_is_refused():
    with pytest.raises(InputError, match="not on the line"):
        braking_curve(make_line(5000), plain_train(), 6000)


def test_a_regulated_brake_that_builds_up_over_a_crest_meets_its_target():
    train = plain_train(brake=0.45, build_up=4.0)
    train = replace(train, brakes=replace(train.brakes, regulated=True))
    line = make_line(gradients=[(0, 20), (1115, -20)])
    start = braking_curve(line, train, 1750).braking_point(25.0)
    plant = Plant(line, train, DRY, start, 25.0)
    while plant.speed > 0:
        plant.step(0.01, -1.0)
    assert 1115 - 150 < start < 1115 - 100
    assert 1740 < plant.position <= 1750.5
