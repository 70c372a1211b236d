"""The ETCS curves against the agency's tool, and against closed forms."""

import math
from dataclasses import replace

import pytest
from hypothesis import given

from advisor import InputError, etcs_curves
from advisor.base.units import GRAVITY, KMH
from advisor.model.etcs import Bands, BrakePosition, EtcsData, NationalValues
from advisor.model.rail import GREASY, WET
from advisor.predict.etcs_rates import rates_of
from advisor.predict.limits import Limit
from advisor.predict.problems import Target
from advisor.predict.route import Route
from advisor.predict.target_curves import curves_for
from advisor.study.braking.etcs_table import distances
from tests.builders import make_line, make_scenario, plain_train
from tests.predict.etcs_trains import ONE, own_train
from tests.strategies import numbers

END = 7000
LEVEL = make_line(END)
HILLS = make_line(END, [(0, 0), (4000, 2), (6000, -1), (6500, -2)])


def curves(train, line=LEVEL, speed=0.0, overlap=0.0, **changes):
    return etcs_curves(make_scenario(line, train, **changes), speed=speed, overlap=overlap)


def percent_train(position, percent, length, *data):
    etcs = EtcsData(BrakePosition(position), percent, *data)
    return replace(plain_train(length=length), etcs=etcs)


@pytest.mark.parametrize(
    ("train", "line", "kv", "at_45", "ebd_at_190"),
    [
        (
            own_train(1, 1, 2.5, 2.5, 600, service_brake_command=False),
            *(HILLS, 0.7, (79.657, 79.657, 110.907, 135.907, 160.907, 273.407), 1400.371),
        ),
        (
            percent_train("freight-g", 100, 700, 0, False),
            *(LEVEL, 0.97, (97.508, 94.582, 278.133, 303.133, 328.133, 602.033), 2130.187),
        ),
        (
            percent_train("passenger-p", 200, 700, 0, False),
            *(LEVEL, 1, (49.572, 71.773, 182.447, 207.447, 232.447, 466.447), 955.597),
        ),
        (
            percent_train("passenger-p", 100, 600, 2, True, True),
            *(HILLS, 1, (96.837, 96.837, 397.087, 422.087, 447.087, 653.087), 2054.733),
        ),
    ],
)
def test_the_agencys_tool(train, line, kv, at_45, ebd_at_190):
    found = curves(train, line, national_values=NationalValues(ONE(kv), ONE(1), 1))
    slow, fast = distances(found, (45 * KMH, 190 * KMH))
    assert (slow.ebd, slow.sbd, *slow[4:]) == pytest.approx(at_45, abs=0.5)
    assert fast.ebd == pytest.approx(ebd_at_190, abs=0.5)


@given(numbers(0, 25), numbers(0.1, 20), numbers(-1, 1), numbers(0, 3), numbers(0, 50))
def test_closed_form_with_acceleration_and_errors(target, faster, acceleration, low, error):
    speed, pull = target + faster, max(acceleration, 0)
    cut_off = speed + low + 1.5 * pull
    braked = cut_off + 2.5 * min(pull, 0.4)
    through = target + 7.5 * KMH if target else 0
    run = 1.5 * (speed + low + cut_off) / 2 + 2.5 * (cut_off + braked) / 2
    ebi = END - (braked**2 - through**2) / 2 - run - error
    sbi = (ebi if target else min(ebi, END - speed**2 / 1.6)) - 3 * speed
    permitted = min(sbi - 4 * speed, END - error) if target else sbi - 4 * speed

    limits = curves(own_train(traction_cut_off=1.5), speed=target).limits(
        speed, position_error=error, speed_error=low, acceleration=acceleration
    )
    assert limits == pytest.approx((ebi, sbi, sbi - 2 * speed, permitted, permitted - 9 * speed))


def test_under_the_target_speed_the_build_up_is_run_at_the_targets():
    found = curves(own_train(traction_cut_off=1.5), speed=20)
    assert found.limits(10).ebi == pytest.approx(found.ebd(20) - 4 * 20)
    assert found.ebd(20) > END == pytest.approx(found.ebd(20 + 7.5 * KMH))
    assert (found.sbd(20), found.check(END - 1, 20)) == (None, (Limit.NONE, 20))


def test_a_traction_cut_off_command_saves_the_warning_and_the_service_build_up():
    def ebi(seconds, command):
        train = own_train(traction_cut_off=seconds, traction_cut_off_command=command)
        return curves(train).limits(20, acceleration=0.8).ebi

    assert ebi(6, True) == ebi(1, False) > ebi(6, False)


def test_the_speed_error_is_the_trains_own_at_least_unless_the_country_drops_it():
    plain, erring = curves(own_train()), own_train(under_reading=0.05)
    assert curves(erring).limits(20, speed_error=0.5) == plain.limits(20, speed_error=1)
    national = NationalValues(speed_error_compensated=False)
    assert curves(erring, national_values=national).limits(20, speed_error=2) == plain.limits(20)


def test_a_country_may_forbid_the_service_brake():
    found = curves(own_train(service=2), national_values=NationalValues(service_brake=False))
    assert not found.commands_service_brake
    assert found.limits(20).sbi == found.limits(20).ebi


def test_the_lowest_gradient_under_the_train_and_the_rotating_mass():
    dip = make_line(END, [(0, 10), (6500, -20), (6510, 10)])
    found = curves(own_train(length=200), dip)
    up, down = 1 + 0.01 * GRAVITY / 1.15, 1 - 0.02 * GRAVITY / 1.02
    assert found.ebd(math.sqrt(2 * (290 * up + 210 * down + 100 * up))) == pytest.approx(6400)
    known = curves(own_train(rotating_mass=0.08), make_line(END, [(0, -20)]))
    assert END - known.ebd(20) == pytest.approx(200 / (1 - 0.02 * GRAVITY / 1.08))


def test_kdry_kwet_and_the_rails():
    train = own_train(emergency=1.2)
    model = replace(train.etcs.brake, kdry=ONE(0.9), kwet=Bands((0, 20), (1.0, 0.8)))

    def safe(speed, *conditions, **data):
        stock = replace(train, etcs=replace(train.etcs, brake=model, **data))
        return rates_of(Route(LEVEL, stock, (), *conditions)).safe.at(speed)

    assert (safe(20), safe(21)) == pytest.approx((1.08, 0.864))
    assert safe(21, replace(WET, brake_factor=1), NationalValues(available_adhesion=0.5)) == (
        pytest.approx(1.08 * 0.9)
    )
    assert (safe(20, WET), safe(21, WET)) == pytest.approx((1.08 * 0.9, 0.864))
    assert (safe(1, GREASY), safe(1, GREASY, adhesion_free_brake=True)) == pytest.approx(
        (0.7, 1.08 * 0.8)
    )
    assert safe(1, GREASY, position=BrakePosition.FREIGHT_P, adhesion_free_brake=True) == 0.7
    assert safe(119 * KMH, GREASY) == pytest.approx(GREASY.adhesion_at(120 * KMH) * GRAVITY)


def test_the_end_of_authority_and_the_supervised_location_are_apart():
    found = curves(own_train(), overlap=200)
    assert (found.sbd(20), found.ebd(20)) == pytest.approx((END - 250, END + 200 - 200))
    assert found.limits(20, position_error=30).sbi == pytest.approx(END - 250 - 60)
    assert found.limits(20, position_error=300).sbi == pytest.approx(END - 80 - 300 - 60)


def test_the_release_speed_is_the_lowest_of_three():
    assert curves(own_train()).release_speed == 0
    assert curves(own_train(), overlap=500).release_speed == 40 * KMH
    # 6 m/s runs 24 m in the build-up, and brakes in 18 m.
    assert curves(own_train(), overlap=42).release_speed == pytest.approx(6 - 2 * KMH, abs=1e-3)
    slow = make_line(END, limits=[(0, 120), (6990, 15)])
    assert curves(own_train(), slow, overlap=500).release_speed == pytest.approx(15 * KMH)


def test_release_speed_monitoring_and_the_trip():
    found, release = curves(own_train(), overlap=500), 40 * KMH
    start = END - release**2 / 1.6 - 3 * release
    assert found.check(start - 1, release) == (Limit.NONE, release)
    assert found.check(start - 1, release + 0.01)[0] is Limit.WARNING
    assert found.check(start + 1, release + 0.01)[0] is Limit.EBI
    assert found.check(END + 4, release, position_error=5) == (Limit.INDICATION, release)
    assert found.check(END + 6, 0.5, position_error=5) == (Limit.EBI, 0)
    assert found.check(END + 6, 0)[0] is Limit.NONE


def test_a_descent_that_the_safe_rate_cannot_hold():
    line = make_line(END, [(0, 0), (3000, -60), (6500, 0)])
    found = curves(own_train(0.3, 0.3), line)
    assert found.ebd(10) == pytest.approx(3000 - 100 / 0.6)
    assert found.check(4000, 1)[0] is Limit.EBI
    assert found.check(6600, 3)[0] is Limit.NONE
    assert curves(own_train(0.3, 0.3), make_line(END, [(0, -60)])).limits(10).ebi == -math.inf


def test_the_factory_picks_by_the_train():
    def indication(train):
        limits = curves_for(Route(LEVEL, train), Target(END, 0, "")).limits(20)
        return [END - place for place in limits]

    assert indication(own_train()) == pytest.approx([280, 340, 380, 420, 600])
    for build_up, seconds in ((2, 9), (10, 12)):
        service, emergency = 20 * build_up + 400, 20 * build_up + 400 / 1.5
        expected = [emergency, service, service + 40, service + 80, service + 80 + 20 * seconds]
        assert indication(plain_train(build_up=build_up)) == pytest.approx(expected, abs=0.1)


def test_bad_calls_are_refused():
    scenario = make_scenario(LEVEL, own_train())
    for call, message in [
        (lambda: curves(plain_train()), "no ETCS data"),
        (lambda: curves(percent_train("passenger-p", 100, 901)), "up to 900 m"),
        (lambda: etcs_curves(scenario, END + 1), "not on the line"),
        (lambda: etcs_curves(scenario, speed=math.nan), "target speed"),
        (lambda: etcs_curves(scenario, speed=5, overlap=5), "only a stop"),
        (lambda: etcs_curves(scenario).limits(10, acceleration=math.nan), "finite"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
