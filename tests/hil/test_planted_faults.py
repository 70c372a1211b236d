"""The search must catch a fault that is planted in any of the onboard stages."""

import pytest

from advisor.hil.drawing import Given, draw
from advisor.hil.invariants import Invariant
from advisor.hil.search import tried
from advisor.onboard import margins
from advisor.onboard.guidance import calm
from advisor.onboard.positioning import odometry
from advisor.onboard.positioning.dispute import Dispute
from advisor.onboard.supervision import targets
from advisor.onboard.supervision.latch import LATCH, Brake, Finding

SEEDS = range(300)
pytestmark = pytest.mark.sweep


def is_caught(invariant):
    trials = (tried(draw(seed, Given())) for seed in SEEDS)
    return any(breach.invariant is invariant for trial in trials for breach in trial.breaches)


def test_positioning_that_takes_no_account_of_a_worn_wheel(monkeypatch):
    monkeypatch.setattr(odometry, "ODOMETER_DRIFT", 0.0)
    assert is_caught(Invariant.POSITION)


def test_positioning_that_is_sure_of_itself_after_a_jump(monkeypatch):
    monkeypatch.setattr(Dispute, "error", lambda *_: 0.0)
    assert is_caught(Invariant.POSITION)


def test_supervision_that_releases_the_emergency_brake_at_a_permitted_speed(monkeypatch):
    monkeypatch.setitem(LATCH, (Brake.EMERGENCY, Finding.PERMITTED), Brake.RELEASED)
    assert is_caught(Invariant.EMERGENCY)


def test_supervision_that_leaves_no_overlap_at_a_stop(monkeypatch):
    monkeypatch.setattr(targets, "platform_overlap", lambda *_: 0.0)
    assert is_caught(Invariant.OBEDIENCE)


def test_guidance_that_plans_over_the_limit(monkeypatch):
    monkeypatch.setattr(margins, "UNDER_LIMIT", -2.0)
    assert is_caught(Invariant.OBEDIENCE)


def test_guidance_that_makes_a_call_to_brake_wait_its_turn(monkeypatch):
    monkeypatch.setattr(calm.Calm, "_wait", lambda self, _wanted, time: self.since + 20 - time)
    assert is_caught(Invariant.OBEDIENCE)
