from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.base.units import KMH, KWH
from advisor.files import load_train
from advisor.files.toml.prices import load_prices
from advisor.model.line import Restriction
from advisor.model.posts import Direction
from advisor.study.restrictions import formula
from advisor.study.restrictions.formula import FormulaCase, mean_acceleration, wheel_energy
from advisor.study.restrictions.losses import March, clusters, shares, stop_loss
from advisor.study.restrictions.recovery import recovery_of
from advisor.study.type_march import type_march
from tests.builders import make_line, make_scenario, plain_train
from tests.support.synthetic import random_scenario

UTE = load_train("ute2240")
LEVEL = make_scenario(make_line(20_000))


def rerun(run, restrictions):
    slowed, free = (type_march(replace(run, restrictions=tuple(r))) for r in (restrictions, ()))
    return np.array([slowed.time - free.time, slowed.energy - free.energy])


def split(run, restrictions):
    march = March(run)
    trails = {n: trail for n, r in enumerate(restrictions) if (trail := march.trail(r))}
    found = np.zeros((len(restrictions), 2))
    for group in clusters(trails):
        found[list(group)] = shares([trails[n] for n in group])
    return found


def test_one_restriction_against_the_closed_form():
    run = make_scenario(make_line(20_000, limits=[(0, 108)]), plain_train(length=100))
    ((time, energy),) = split(run, [Restriction(8000, 9000, 10)])
    assert time == pytest.approx(2 * 20**2 / (2 * 0.5 * 30) + 1100 * (1 / 10 - 1 / 30), rel=1e-3)
    assert energy == pytest.approx(100e3 * (30**2 - 10**2) / 2, rel=2e-3)


@given(st.integers(0, 10_000), st.data())
def test_shares_add_up_to_the_march_with_them_all(seed, data):
    run = random_scenario(seed, 12e3, most_stops=4)
    posts = st.floats(0, run.line.length)
    rows = st.tuples(posts, st.floats(0, 1500), st.sampled_from([10, 30, 60, 80, 200]))
    restrictions = [
        Restriction(start, start + length, kmh * KMH)
        for start, length, kmh in data.draw(st.lists(rows, min_size=1, max_size=5))
    ]
    time, energy = split(run, restrictions).sum(axis=0)
    whole = rerun(run, restrictions)
    assert time == pytest.approx(whole[0], rel=0.002, abs=0.1)
    assert energy == pytest.approx(whole[1], rel=0.01, abs=0.4 * KWH)


def test_a_shared_loss_is_split_by_the_mean_over_every_order_of_lifting():
    rows = [(8000, 9000, 60), (8500, 8700, 30), (9400, 9500, 40)]
    restrictions = [Restriction(a, b, kmh * KMH) for a, b, kmh in rows]
    expected = np.zeros((3, 2))
    for order in permutations(range(3)):
        losses = [rerun(LEVEL, [restrictions[i] for i in order[:n]]) for n in range(4)]
        expected[list(order)] += np.diff(losses, axis=0) / 6
    assert split(LEVEL, restrictions) == pytest.approx(expected, rel=0.01)


def test_what_the_train_never_feels_costs_nothing():
    run = make_scenario(make_line(stops=[5000]))
    beside_a_stop, above_the_limit = Restriction(4990, 5000, 20), Restriction(1, 9000, 40)
    the_other_way = Restriction(2000, 3000, 5, Direction.DECREASING)
    assert not split(run, [beside_a_stop, above_the_limit, the_other_way]).any()


def test_a_stop_against_the_closed_form():
    run = make_scenario(make_line(20_000, limits=[(0, 108)], stops=[9000]), plain_train())
    assert stop_loss(March(run), 1, 30) == pytest.approx((60 + 30, 100e3 * 30**2 / 2), rel=1e-3)


def test_making_up_time_costs_energy_and_coasting_wins_some_back():
    mild = recovery_of(March(LEVEL), Restriction(8000, 8500, 80 * KMH))
    severe = recovery_of(March(LEVEL), restriction := Restriction(8000, 9000, 30 * KMH))
    assert (mild.late, mild.make_up > 0) == (0, True)
    assert severe.late == pytest.approx(133.5 - 0.06 * type_march(LEVEL).time, abs=1)
    assert 0 < severe.coasting_saves < rerun(LEVEL, [restriction])[1]


def as_in_mendes(case):
    return wheel_energy(UTE, case, formula.REGENERATING) / KWH


def a_km_at(kmh):
    return FormulaCase(120, kmh, 120, mean_acceleration(UTE, kmh, 120), 1000)


@pytest.mark.parametrize(
    ("case", "kwh"),
    [
        *zip(
            map(a_km_at, (100, 80, 60, 30, 10)), (7.59, 15.387, 23.598, 40.615, 83.289), strict=True
        ),
        (FormulaCase(120, 80, 0.84 * 120, 0.240, 3247), 17.84),
        (FormulaCase(120, 30, 0.84 * 120, 0.244, 50), 24.65),
    ],
)
def test_the_formula_gives_the_printed_figures(case, kwh):
    assert as_in_mendes(case) == pytest.approx(kwh, rel=0.005)


def test_the_formula_gives_the_printed_saving_of_a_year():
    slow, faster = (
        formula.restriction_by_formula(March(LEVEL), Restriction(8000, 9000, kmh * KMH)).energy
        for kmh in (30, 60)
    )
    assert (slow - faster) * load_prices().electricity * 20 * 365 == pytest.approx(8696, rel=0.005)


def test_the_formula_for_a_stop_is_that_of_a_crawl_which_takes_as_long():
    stop, crawl = (
        FormulaCase(120, 0, 120, 0.29, dwell=60),
        FormulaCase(120, 0.01, 120, 0.29, 60 * 0.01 * KMH),
    )
    assert as_in_mendes(stop) == pytest.approx(as_in_mendes(crawl), rel=0.001)
    assert formula.lost_time(UTE, stop) == pytest.approx(0.278 * 120 * (1 / 0.77 + 1 / 0.29) + 60)
