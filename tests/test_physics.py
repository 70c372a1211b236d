"""Neutral sections, tunnels and auxiliary power, in the planner, the plants and the advice."""

import math
from dataclasses import replace

import numpy as np
import pytest

from advisor import Advisor
from advisor.base.units import KMH
from advisor.cab.chart.ground import draw_works
from advisor.cab.chart.route import ChartRoute
from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.grid import TextGrid
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.files import load_train
from advisor.model.levers import Levers
from advisor.model.loading import AS_BOOKED
from advisor.model.rail import DRY
from advisor.model.regime import Regime
from advisor.model.train import Energy
from advisor.onboard.learning import Learning
from advisor.onboard.positioning.report import Estimate
from advisor.predict.planner import march, plan
from advisor.predict.route import Route
from advisor.run.energy import EnergyEstimate
from advisor.study.restrictions.losses import March, stop_loss
from firmware_sim.firmware import Equipment
from firmware_sim.long_plant import LongPlant
from firmware_sim.plant import Plant
from tests.builders import make_line, make_scenario, plain_train, steps
from tests.training.trainee import recorded

SQUARE = 1e-4
DRAGGY = plain_train(drag=(0.0, 0.0, SQUARE))
UNIT = load_train("ute2240")


def line_with(neutral=None, tunnel=None, factor=3.0, **options):
    line = make_line(**options)
    if neutral:
        line = replace(line, neutral=steps([(0, 0), (neutral[0], 1), (neutral[1], 0)], 1))
    if tunnel:
        rows = [(0, 1), (tunnel[0], factor), (tunnel[1], 1)]
        line = replace(line, tunnel_factor=steps(rows, 1))
    return line


def energy_between(profile, start, end):
    return np.diff(np.interp([start, end], profile.position, profile.energy))[0]


def test_a_coast_through_a_neutral_tunnel_decays_exponentially_in_plan_and_plant():
    line = line_with(neutral=(4000, 5000), tunnel=(4500, 6000))
    expected = 120 * KMH * math.exp(-SQUARE * (500 + 3 * 500))
    result = march(make_scenario(line, DRAGGY))
    assert result.profile.speed_at(np.array([5000.0]))[0] == pytest.approx(expected, rel=2e-4)
    assert energy_between(result.profile, 4000, 5000) == 0
    coast, power = result.phases[2:4]
    assert (coast.regime, coast.start, coast.end) == (Regime.COAST, 4000, 5000)
    assert (coast.reason, power.reason) == (
        "neutral section at km 4.0",
        "end of the neutral section",
    )
    plant = Plant(line, DRAGGY, DRY, 4000, 120 * KMH)
    while plant.position < 4999:
        plant.step(0.02, 1.0)
    assert (plant.speed, plant.energy) == (pytest.approx(expected, rel=1e-3), 0)


@pytest.mark.parametrize("length", [0.0, 300.0, 1500.0])
def test_a_tunnel_costs_the_same_work_whatever_the_length_of_the_train(length):
    train = plain_train(length=length, drag=(0.0, 0.0, SQUARE))
    runs = [march(make_scenario(line_with(tunnel=t), train)) for t in (None, (3000, 4000))]
    more = 2 * train.resistance.c * (120 * KMH) ** 2 * 1000
    assert runs[1].energy - runs[0].energy == pytest.approx(more, rel=1e-6)


def test_no_braking_curve_counts_on_a_tunnel():
    lines = line_with(), line_with(tunnel=(5000, 11_000))
    starts = [march(make_scenario(line, DRAGGY)).phases[-1].start for line in lines]
    assert starts[1] == pytest.approx(starts[0], abs=0.1)


def test_nothing_is_regenerated_in_a_neutral_section():
    line = line_with(neutral=(4000, 5000), gradients=[(0, -20)], limits=[(0, 80)])
    profile = march(make_scenario(line, UNIT)).profile
    assert energy_between(profile, 3000, 4000) < 0 == energy_between(profile, 4000, 5000)
    plant = Plant(line, UNIT, DRY, 4000, 20.0)
    for _ in range(100):
        plant.step(0.1, -0.3)
    assert plant.speed < 20
    assert plant.energy == 0


def test_a_diesel_runs_through_whatever_its_efficiency():
    diesel = replace(DRAGGY, energy=Energy.DIESEL)
    times = [march(make_scenario(line_with(n), diesel)).time for n in (None, (100, 900))]
    assert times[0] == times[1]
    assert not replace(diesel, efficiency=0.3, energy=Energy.ELECTRIC).is_diesel


def test_a_stall_or_a_stop_in_a_neutral_section_is_a_problem():
    climb = make_scenario(line_with(neutral=(100, 2000), gradients=[(0, 20)]), plain_train())
    (stall,) = plan(climb).problems
    pull = 0.02 * 9.81
    assert stall.position == pytest.approx(100 + 100 * (0.5 - pull) / pull, abs=0.5)
    assert "neutral section from km 0.1 to km 2.0" in stall.message
    stop = make_scenario(line_with(neutral=(2900, 3100), stops=[3000]), UNIT)
    for problems in (plan(stop).problems, Advisor(stop).problems):
        assert (problems[0].kind, problems[0].position) == ("neutral", 3000)


@pytest.mark.parametrize("ideal", [False, True])
@pytest.mark.parametrize("neutral", [(300, 600), (2500, 2560), (3000, 4500), (9500, 9800)])
def test_a_least_energy_plan_keeps_time_and_takes_no_power_in_the_section(neutral, ideal):
    line = line_with(neutral, (5000, 7000), gradients=[(0, 2), (2000, 8), (6000, -4)])
    scenario = make_scenario(line, UNIT, margin=0.1)
    result = plan(scenario, ideal=ideal)
    assert not result.problems + result.notes
    assert result.time == pytest.approx(1.1 * result.min_time, abs=1)
    assert energy_between(result.profile, *neutral) == pytest.approx(0, abs=1)
    assert result.energy < 0.9 * march(scenario).energy


def test_auxiliary_power_runs_through_dwells_and_counts_in_a_stop_s_price():
    bare = make_scenario(make_line(stops=[4000]), UNIT)
    calls = tuple(replace(call, dwell=60.0) for call in bare.timetable.calls)
    bare = replace(bare, timetable=replace(bare.timetable, calls=calls))
    heated = replace(bare, train=replace(UNIT, auxiliary_power=1e5))
    assert plan(heated).energy - plan(bare).energy == pytest.approx(1e5 * plan(bare).time)
    plain, more = (stop_loss(March(run), 1, 60.0) for run in (bare, heated))
    assert more.energy - plain.energy == pytest.approx(1e5 * plain.time)
    plant = Plant(bare.line, heated.train, DRY)
    plant.step(2.0, -1.0)
    assert plant.energy == 2e5


def test_a_long_train_meets_both_vehicle_by_vehicle():
    train = replace(load_train("ore-44"), energy=Energy.ELECTRIC, auxiliary_power=5e4)
    line = line_with(neutral=(2000, 9000), tunnel=(3000, 9000), factor=10.0)
    long, point = LongPlant(line, train, DRY, 2900, 15.0), Plant(line, train, DRY, 2900, 15.0)
    open_air = Plant(make_line(), train, DRY, 2900, 15.0)
    for _ in range(900):
        long.work(0.1, Levers(8))
        point.step(0.1, 1.0)
        open_air.step(0.1, 0.0)
    assert long.energy == pytest.approx(5e4 * 90)
    lost = open_air.speed - point.speed
    assert open_air.speed - long.consist.speeds.mean() == pytest.approx(lost, rel=0.15)
    assert lost > 0.5


def test_learning_and_the_energy_estimate_take_neither_for_the_train():
    train = replace(UNIT, auxiliary_power=1e5)
    line = line_with(neutral=(300, 700), tunnel=(1500, 9000), factor=4.0)
    scenario = make_scenario(line, train)
    plant = Plant(line, train, DRY, 0.0, 5.0)
    learning, estimate = Learning(Route.of(scenario)), EnergyEstimate(scenario)
    for step in range(1500):
        handle = 0.6 * (step % 400 < 250)
        plant.step(0.2, handle)
        seen = Estimate(0.2 * step, plant.position, plant.speed)
        learning.update(seen, handle)
        estimate.observe(seen)
    assert learning.learned.knows_resistance
    assert learning.learned[:2] == pytest.approx((1, 1), abs=0.02)
    assert learning.in_use == AS_BOOKED
    assert estimate.energy == pytest.approx(plant.energy, rel=0.02)


def test_a_driver_is_told_in_time_and_coasts_through():
    line = line_with((2000, 2080), (2600, 3200), length=5000, gradients=[(0, 6)], limits=[(0, 80)])
    scenario = make_scenario(line, replace(UNIT, auxiliary_power=1e5), margin=0.08)
    driver, slow = scripted_driver("follow", scenario, 1, None), Equipment(period_ms=400)
    session, moments = simulated_session(Advisor(scenario), driver, 0, equipment=slow), []
    while not session.finished:
        moments.append(session.step())
    inside = [m for m in moments if 2000 < m.sample.position < 2075]
    assert {(m.advice.now.regime, m.advice.handle) for m in inside} == {(Regime.COAST, 0)}
    assert {m.advice.alert for m in inside} == {"neutral section: no power until km 2.08"}
    told = next(m for m in moments if "shut off" in m.advice.alert)
    assert inside[0].sample.time - told.sample.time > 18
    assert moments[-1].energy == pytest.approx(moments[-1].advice.plan_energy, rel=0.05)


def test_the_chart_marks_even_a_short_section():
    plot, line = TextGrid(50, 3), line_with(neutral=(1010, 1020), tunnel=(2000, 2300))
    draw_works(plot, Viewport(0.0, 100.0, 50), ChartRoute(make_scenario(line, UNIT)))
    assert plot.lines()[-1].rstrip() == " " * 10 + "╳" + " " * 9 + "∩∩∩"


def test_they_survive_a_record_and_a_reversal():
    line = replace(line_with((1000, 1200), (2000, 3000)), tunnel_area=steps([(0, 0), (7e3, 30)], 1))
    own = {"energy": Energy.ELECTRIC, "auxiliary_power": 7e4, "tunnel_factors": ((30.0, 2.5),)}
    scenario = make_scenario(line, replace(UNIT, **own))
    read = recorded(scenario)
    assert read.train == scenario.train
    assert plan(read).energy == plan(scenario).energy
    back = line.reversed()
    assert back.neutral.spans(10_000) == [(8800, 9000, 1)]
    assert back.tunnel_factor.spans(10_000, usual=1) == [(7000, 8000, 3)]
    assert back.tunnel_area.spans(10_000) == [(0, 3000, 30)]
