"""What keeps the saving when a person drives, and what is learned of the brake."""

from dataclasses import replace
from itertools import groupby

import pytest

from advisor import Advisor, Sample, load_scenario
from advisor.base.units import KMH
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.model.line import Restriction
from advisor.model.regime import Regime
from advisor.onboard.margins import GENTLE_SHARE
from firmware_sim.faults import Fault
from firmware_sim.firmware import Equipment
from tests.builders import make_line, make_scenario
from tests.support.synthetic import intercity
from tests.support.trains import perturbed

SLOW = Equipment(period_ms=400)
TWO_LEGS = make_scenario(make_line(7000, [(0, 0), (1000, -5)], stops=[3000]), margin=0.15)


def driven(scenario, plant=None, equipment=SLOW, change=lambda advice: advice):
    driver = scripted_driver("follow", scenario, 1, None)
    hands = driver.hands
    driver = driver._replace(hands=lambda *seen: hands(*seen[:3], change(seen[3])))
    session, moments = simulated_session(Advisor(scenario), driver, 0, plant, equipment), []
    while not session.finished:
        moments.append(session.step())
    return session, [moment for moment in moments if moment]


@pytest.mark.parametrize("train", ["ute2240", "emu160"])
@pytest.mark.parametrize("strength", [0.85, 1.15])
def test_the_brake_is_learned_and_supervision_takes_only_a_weak_one(train, strength):
    scenario = replace(TWO_LEGS, train=make_scenario(train=train).train)
    session, _ = driven(scenario, perturbed(scenario.train, 1, 1, strength))
    learning, booked = session.advisor.learning, scenario.train.brakes.service
    assert learning.brake.factor == pytest.approx(strength, abs=0.04)
    supervised = learning.supervised_route.train.brakes.service
    assert supervised == pytest.approx(booked * min(learning.brake.factor, 1))
    outcome = session.outcome()
    assert (outcome.interventions, abs(outcome.lateness) < 5, outcome.stop_error < 2) == (0, 1, 1)


@pytest.mark.parametrize(
    "equipment",
    [
        Equipment("gnss", period_ms=1000),
        Equipment("wheel", 0.015, period_ms=500),
        Equipment(faults=[*map(Fault.parse, ["lose=0.3", "delay=0.6"])], period_ms=400),
    ],
)
def test_a_brake_as_booked_is_left_alone_whatever_the_sensor(equipment):
    scenario = load_scenario("lesson-3-coasting")
    assert driven(scenario, equipment=equipment)[0].advisor.learning.brake.factor == 1


def share_of(advisor):
    return advisor.guidance.guided.leg.dynamics.share


def test_a_leg_is_braked_gently_only_where_that_keeps_the_friction_brake_off():
    line = make_line(12_000, [(0, -4)], [(0, 120), (6000, 60), (6500, 120)])
    scenario = replace(make_scenario(line, margin=0.2), train=intercity())
    advisor = Advisor(scenario)
    assert share_of(advisor) == GENTLE_SHARE
    assert advisor.plan.energy < Advisor(scenario, brake_share=0.6).plan.energy
    assert share_of(Advisor(replace(scenario, margin=0.0))) == 0.6
    assert share_of(Advisor(replace(scenario, train=replace(intercity(), regeneration=0)))) == 0.6
    for second in range(20):
        advisor.advise(Sample(second, second**2 / 4, second / 2))
    advisor.restrict(Restriction(3000, 3200, 40 * KMH))
    assert share_of(advisor) == 0.6


CLIMB = make_scenario(make_line(9000, [(0, 0), (3000, 8)], [(0, 80)]), "emu160", margin=0.08)


def holding_low(advice):
    return advice._replace(target_speed=advice.target_speed - 2.5 * KMH * (advice.regime == "HOLD"))


def test_a_driver_who_holds_low_is_not_sent_back_to_power_out_of_his_last_coast():
    session, moments = driven(CLIMB, change=holding_low)
    regimes = [regime for regime, _ in groupby(m.advice.now.regime for m in moments)]
    assert regimes[-4:] == [Regime.HOLD, Regime.COAST, Regime.BRAKE, Regime.STAND]
    assert abs(session.outcome().lateness) < 5


def test_a_hold_names_its_own_speed_only_on_the_way_to_a_coast():
    line = make_line(9000, limits=[(0, 80), (3000, 40), (3500, 80)])
    script = Advisor(make_scenario(line, "emu160", margin=0.05)).guidance.following.script
    pairs = zip(script.instructions, script.instructions[1:], strict=False)
    named = {(round(a.target_speed / KMH), b.regime) for a, b in pairs if a.regime is Regime.HOLD}
    assert {(40, Regime.POWER), (78, Regime.COAST)} <= named
