"""What the advisor does at the edges of its use: impossible runs, bad changes and odd feeds."""

import math
from dataclasses import replace

import pytest

from advisor import Advisor, InputError, Sample, load_scenario
from advisor.base.units import KMH
from advisor.model.air_brake import FULL_REDUCTION_PSI
from advisor.onboard.advice import Status
from advisor.onboard.positioning.report import Estimate, Quality, Report
from advisor.run.controls import Controls
from advisor.words.reasons import Cause
from tests.builders import make_line, make_scenario, plain_train
from tests.onboard.feeds import estimates, reports


def test_a_signal_needs_a_place():
    with pytest.raises(InputError, match="position"):
        Advisor(make_scenario()).signal(math.inf, is_clear=False)


def test_a_window_must_not_end_before_it_starts_and_the_same_one_changes_nothing():
    advisor = Advisor(make_scenario())
    with pytest.raises(InputError, match="ends before it starts"):
        advisor.retime("B", 700, 600)
    advisor.retime("B", 600, 700)
    plan = advisor.plan
    advisor.retime("B", 600, 700)
    assert advisor.plan is plan


def test_a_descent_that_the_brake_cannot_hold_is_named():
    scenario = make_scenario(make_line(gradients=[(0, -40)]), plain_train(brake=0.2))
    assert [problem.kind for problem in Advisor(scenario).problems] == ["runaway"]


def test_a_long_train_gets_its_whole_brake_at_an_intervention_and_is_parked_when_put_back():
    advisor = Advisor(load_scenario("heavy-haul"))
    advice = advisor.advise(Sample(0, 3000, 130 * KMH))
    assert (advice.status, advice.levers.reduction_psi) == (Status.EMERGENCY, FULL_REDUCTION_PSI)
    advisor.restart_leg()
    assert 0 < advisor.advise(Sample(-10, 0, 0)).levers.reduction_psi < FULL_REDUCTION_PSI


@pytest.mark.parametrize("is_fix", [True, False])
def test_a_first_report_with_no_position_is_lost(is_fix):
    (estimate,) = estimates([Report(0.0, is_fix=is_fix)])
    assert (estimate.quality, estimate.trouble.cause) == (Quality.LOST, Cause.NO_FIX)


def test_a_feed_with_no_speed_follows_a_sudden_braking():
    feed = reports(((0, 25), (40, 25), (55, 4), (70, 4)), rate=1)
    run = estimates(replace(report, speed=None, is_fix=True) for report in feed)
    assert all(each.quality is Quality.MEASURED for each in run[15:])
    assert all(abs(e.speed - r.speed) < 3 for e, r in zip(run[15:], feed[15:], strict=True))


@pytest.mark.parametrize(
    ("status", "quality"), [(Status.INTERVENTION, Quality.MEASURED), (Status.NORMAL, Quality.LOST)]
)
def test_the_speed_hold_lets_go(status, quality):
    controls = Controls()
    controls.held_speed, controls.handle = 20.0, 0.6
    route = Advisor(make_scenario()).planned_route
    controls.hold_speed(route, Estimate(0, 500, 20, quality=quality), status)
    assert (controls.held_speed, controls.handle) == (None, 0.0)
