import random
from dataclasses import astuple, replace

import numpy as np
import pytest

from advisor.link.clock import DeviceClock
from advisor.onboard.positioning.positioning import Positioning
from advisor.onboard.positioning.report import Quality, Report
from advisor.words.reasons import Cause
from tests.builders import make_scenario
from tests.onboard.feeds import STEADY, STOP_TO_STOP, estimates, motion, reports


def spoilt(spoil):
    """A train at 20 m/s, whose readings from 10 s on are spoilt."""
    return estimates(spoil(r) if r.time >= 10 else r for r in reports(STEADY))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda r: replace(r, position=reports(STEADY)[99].position), Cause.FROZEN),
        (lambda r: replace(r, position=r.position + 700), Cause.JUMPED),
        (lambda r: replace(r, position=-5e6), Cause.OFF_THE_LINE),
        (lambda r: replace(r, speed=300.0), Cause.WILD_SPEED),
    ],
)
def test_bad_readings_are_reckoned_over_and_then_the_position_is_lost(spoil, cause):
    run = spoilt(spoil)
    for each in run[101:129]:
        assert (each.position, each.speed) == pytest.approx((1000 + 20 * each.time, 20), abs=0.1)
        assert each.quality is Quality.RECKONED
    assert run[128].error > run[101].error
    assert (run[132].quality, run[132].trouble.cause) == (Quality.LOST, cause)


@pytest.mark.parametrize(("is_fix", "position"), [(True, 2070), (False, 1370)])
def test_a_jump_that_lasts_is_believed_only_of_a_receiver_and_stays_in_dispute(is_fix, position):
    run = estimates(
        replace(r, position=r.position + 700 * (r.time >= 10), is_fix=is_fix)
        for r in reports(STEADY)
    )
    assert run[175].quality is Quality.LOST
    assert (run[185].position, run[185].quality) == (pytest.approx(position), Quality.MEASURED)
    assert run[-1].error >= 700


def test_a_small_jump_widens_the_interval_over_both_places():
    run = spoilt(lambda r: replace(r, position=r.position + 150))
    assert Quality.LOST not in {each.quality for each in run}
    for each in run[100:179]:
        assert each.position == pytest.approx(1000 + 20 * each.time, abs=1)
        assert each.error >= 150


def test_a_speed_in_the_wrong_unit_loses_the_position():
    run = estimates(replace(r, speed=r.speed / 3.6) for r in reports(STEADY))
    assert {each.trouble.cause for each in run[60:]} == {Cause.AT_ODDS}


@pytest.mark.parametrize("rate", [0.2, 1, 5, 20])
@pytest.mark.parametrize("has_speed", [True, False])
@pytest.mark.parametrize("noise", [0.1, 3.0])
def test_the_interval_holds_the_train_at_any_rate(rate, has_speed, noise):
    gauss = random.Random(1).gauss
    feed = [
        Report(t, x + gauss(0, noise), abs(v + gauss(0, 0.05)) if has_speed else None, True)
        for t, x, v, *_ in map(astuple, reports(STOP_TO_STOP, rate))
    ]
    run, (time, position, speed) = estimates(feed), motion(STOP_TO_STOP, rate)
    settled = [n for n in range(len(run)) if time[n] > 11]
    assert all(run[n].quality is Quality.MEASURED for n in settled)
    assert all(abs(run[n].position - position[n]) <= run[n].error for n in settled)
    inside = [abs(run[n].speed - speed[n]) <= run[n].speed_error + 0.7 for n in settled]
    assert np.mean(inside) > 0.97
    assert not any(each.is_rolling_back for each in run)
    assert np.mean([run[n].speed == 0 for n in settled if time[n] > 175]) > 0.9


def test_the_filter_beats_the_fixes():
    gauss = random.Random(2).gauss
    true = reports(STOP_TO_STOP, 1)
    run = estimates(replace(r, position=r.position + gauss(0, 3), is_fix=True) for r in true)
    assert np.std([a.position - b.position for a, b in zip(run, true, strict=True)][10:]) < 1.8


@pytest.mark.parametrize("has_speed", [True, False])
def test_a_position_in_steps_is_no_frozen_sensor(has_speed):
    true = reports(STOP_TO_STOP)
    run = estimates(
        Report(t, x // 10 * 10, v if has_speed else None, not has_speed)
        for t, x, v, *_ in map(astuple, true)
    )
    assert Quality.LOST not in {each.quality for each in run[30:]}
    assert not any(each.is_rolling_back for each in run)
    worst = max(abs(a.position - b.position) for a, b in zip(run[500:], true[500:], strict=True))
    assert worst < (2.5 if has_speed else 15)


def test_a_stale_fix_after_a_gap_is_soon_put_right():
    feed = [replace(r, is_fix=True) for r in reports(((0, 15), (90, 15)), 1)]
    stale = replace(feed[55], position=feed[20].position + 1)
    run = estimates([*feed[:21], stale, *feed[56:]])
    assert run[24].position == pytest.approx(feed[58].position, abs=2)
    assert run[24].quality is Quality.MEASURED


def test_times_rounded_to_the_second_do_not_lose_the_position():
    feed = [replace(r, is_fix=True) for r in reports(((0, 33), (90, 33)), 1)]
    run = estimates(replace(r, time=r.time + (r.time > 30)) for r in feed)
    assert Quality.LOST not in {each.quality for each in run}
    assert all(abs(e.position - r.position) <= e.error for e, r in zip(run, feed, strict=True))
    assert all(each.speed == pytest.approx(33, abs=0.5) for each in run)


def test_the_receivers_own_accuracy_sets_the_interval():
    good, poor = (estimates([Report(0, 500, 0, True, sigma)])[0].error for sigma in (3.0, 20.0))
    assert (good, poor) == pytest.approx((9, 60))


@pytest.mark.parametrize("is_fix", [False, True])
def test_a_roll_back_is_told_from_a_wandering_fix(is_fix):
    rolls = ((0, 0), (30, 0), (50, -2), (55, 0), (60, 0), (80, 8))
    run = estimates(replace(r, is_fix=is_fix) for r in reports(rolls))
    assert (run[480].is_rolling_back, run[700].is_rolling_back) == (True, False)
    assert run[580].position == pytest.approx(975, abs=1.5)
    wanders = estimates(Report(t, 1000 - t / 3, 0.1 * is_fix, is_fix) for t in range(90))
    assert not any(each.is_rolling_back or each.speed for each in wanders)


def test_an_odometers_error_grows_by_its_drift_until_a_beacon():
    def error(*, stated=None, chosen=None, beacon=None):
        positioning = Positioning(make_scenario())
        odometry = positioning.odometry
        odometry.chosen_drift = chosen
        if stated:
            odometry.state(*stated)
        if beacon:
            odometry.pass_beacon(beacon)
        return [positioning.update(r) for r in reports(((0, 20), (50.1, 20)))][-1].error

    assert error() == pytest.approx(5 + 20, abs=0.1)
    assert error(stated=(1.0, 0.001)) == pytest.approx(2, abs=0.1)
    assert error(stated=(1.0, 0.001), chosen=0.1) == pytest.approx(101, abs=0.1)
    assert error(beacon=1900) == pytest.approx(5 + 5, abs=0.1)


def to_a_stop(*stands):
    """At 10 m/s from 0, with a stand of 20 s at each of these places, and on for 600 m."""
    speeds, time, place = [(0, 0)], 0, 0
    for stand in (*stands, stands[-1] + 600):
        ramp = min(20, (stand - place) / 10)
        time, place = time + (stand - place) / 10 + ramp, stand
        speeds += [(speeds[-1][0] + ramp, 10), (time - ramp + 1e-6, 10), (time, 0), (time + 20, 0)]
        time += 20
    return reports(speeds, 2, start=0.0)


@pytest.mark.parametrize(
    ("stands", "wheel", "is_anchored"),
    [
        ((5000,), 0.985, True),
        ((5000,), 1.015, True),
        # Where the countdown ends, whatever the wheel: that proves nothing.
        ((5000 / 0.985,), 0.985, False),
        # One of these was for a signal.
        ((4900, 5000), 1.01, False),
        ((3000,), 0.985, False),
    ],
)
def test_an_odometer_is_anchored_only_at_a_stop_found_by_sight(stands, wheel, is_anchored):
    true = to_a_stop(*stands)
    feed = (Report(t, x * wheel, v * wheel) for t, x, v, *_ in map(astuple, true))
    run = estimates(feed, stops=[5000], drift=0.02)
    assert all(abs(e.position - r.position) <= e.error for e, r in zip(run, true, strict=True))
    assert (run[-1].error < 40) == is_anchored


def test_one_wild_time_is_not_taken_and_a_reboot_is_carried_over():
    clock = DeviceClock()
    times = [clock.seconds(t, unseen=1.5) for t in (50_000, 9_000_000, 50_100, 0, 100, 200)]
    assert times == [0, None, 0.1, None, 1.6, 1.7]
