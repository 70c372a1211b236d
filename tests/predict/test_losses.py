"""Plans, runs and scores for a train with a table of losses."""

from dataclasses import replace

import numpy as np
import pytest

from advisor import Advisor, Sample, load_scenario, load_train, plan
from advisor.base.units import KMH
from advisor.model.forces import drag, supplied
from advisor.model.losses import LossMap, LossTable
from advisor.model.regime import Regime
from advisor.report.sheet import sheet
from tests.support.closed_loop import drive
from tests.support.plan_faults import fault_of, has_fallen_back
from tests.support.synthetic import intercity_with_losses, main_line


def leg(seed, length=12e3, margin=0.1, train=None):
    return replace(main_line(seed, length), margin=margin, train=train or intercity_with_losses())


def by_the_table(scenario, profile):
    """The energy of a profile, worked out apart from the kernels."""
    train, edges = scenario.train, np.linspace(*profile.position[[0, -1]], 4001)
    speeds, metres = profile.speed_at(edges), np.diff(edges)
    middle = (speeds[1:] + speeds[:-1]) / 2
    grades = np.array([scenario.line.grade.mean(x, x + metres[0]) for x in edges[:-1].tolist()])
    forces = train.inertia * np.diff(speeds**2) / 2 / metres + drag(train, middle, grades)
    drawn = supplied(train, scenario.rail, forces, middle) @ metres
    return drawn + train.auxiliary_power * profile.time[-1]


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_for_the_table_beats_one_for_its_mean_efficiency(seed):
    scenario = leg(seed)
    blind = plan(replace(scenario, train=replace(scenario.train, losses=None)), ideal=True)
    ideal, drivable = plan(scenario, ideal=True), plan(scenario)
    assert ideal.energy == pytest.approx(by_the_table(scenario, ideal.profile), rel=0.003)
    assert ideal.time == pytest.approx(blind.time, abs=0.1)
    assert ideal.energy < drivable.energy * 1.001 < by_the_table(scenario, blind.profile)


@pytest.mark.parametrize("seed", range(4))
def test_the_drivable_plan_has_a_few_steps_on_the_handle_s_notches(seed):
    phases = plan(leg(seed)).phases
    loads = np.array([phase.load for phase in phases if phase.regime is Regime.POWER])
    assert loads.min() < 1
    assert loads == pytest.approx(loads.round(1))
    assert len(phases) < len(plan(leg(seed), ideal=True).phases) * 0.7


@pytest.mark.parametrize("seed", range(12))
def test_any_table_gets_a_valid_plan_though_it_is_not_convex(seed):
    rng = np.random.default_rng(seed)
    loads = (0.0, 0.1, 0.35, 0.6, 1.0)
    shapes = rng.uniform(0, 9e5, (2, 3, 5))
    maps = (
        [np.sort(shapes[0]), shapes[0], np.tile(9e5 * np.sqrt(loads), (3, 1))][seed % 3],
        shapes[1],
    )
    table = LossTable(*(LossMap((0, 10, 40), loads, tuple(map(tuple, m))) for m in maps))
    scenario = leg(
        seed, 8e3, rng.uniform(0.02, 0.5), replace(intercity_with_losses(), losses=table)
    )
    for ideal in (True, False):
        found = plan(scenario, ideal=ideal)
        assert (fault_of(scenario, found), found.problems, has_fallen_back(found)) == (
            "",
            (),
            False,
        )


def test_both_ways_of_reading_a_map_agree():
    losses, rng = intercity_with_losses().losses.traction, np.random.default_rng(0)
    speeds, loads = rng.uniform(0, 250 * KMH, 50), rng.uniform(0, 1.1, 50)
    assert losses.at(speeds, loads) == pytest.approx(list(map(losses.at_one, speeds, loads)))


def test_the_sheet_and_the_advice_name_the_part_load():
    scenario = load_scenario("lesson-10-part-load")
    rows = [row for part in sheet(scenario, plan(scenario)) for row in getattr(part, "rows", ())]
    assert any(row[1].startswith("POWER") and row[1].endswith("0%") for row in rows)
    advisor = Advisor(scenario)
    part = next(phase for phase in advisor.plan.phases if phase.load < 1)
    profile = advisor.plan.profile
    for time in np.arange(0, (part.start_time + part.end_time) / 2, 0.5).tolist():
        position = np.interp(time, profile.time, profile.position)
        advice = advisor.advise(
            Sample(time, position, np.interp(time, profile.time, profile.speed))
        )
    regime, _speed, _reason = advice.now
    assert (regime, advice.now.load) == (Regime.POWER, part.load)
    assert advice.handle == pytest.approx(part.load)


def test_the_simulated_train_draws_what_the_plan_expects_and_the_advice_saves_more():
    scenario = load_scenario("lesson-10-part-load")
    followed, experienced = drive(scenario, "follow"), drive(scenario, "experienced")
    planned = Advisor(scenario).plan.energy + scenario.train.auxiliary_power * followed.time
    assert followed.energy == pytest.approx(planned, rel=0.04)
    assert followed.energy < 0.97 * experienced.energy
    assert abs(followed.lateness) < 5


def test_the_sibling_differs_only_in_its_losses():
    plain, sibling = load_train("emu160"), load_train("emu160-losses")
    assert (plain.brakes, plain.etcs, plain.mass) == (sibling.brakes, sibling.etcs, sibling.mass)
    assert sibling.auxiliary_power == 20e3
    assert sibling.efficiency == pytest.approx(plain.efficiency, abs=0.03)
