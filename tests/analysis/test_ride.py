from dataclasses import fields, replace
from functools import cache

import numpy as np
import pytest
from scipy.linalg import cholesky_banded

from advisor.analysis.comparison import best_ride, costliest_places, spreads
from advisor.analysis.matching import match
from advisor.analysis.resistance import Coasted, fit_resistance
from advisor.base.errors import InputError
from advisor.base.steps import Steps
from advisor.base.units import KMH, KWH
from advisor.kernels import banded
from advisor.model.geography import METRES_PER_DEGREE, Geography
from advisor.model.line import Restriction, Stop
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.predict.planner import plan
from tests.analysis.journeys import analysed, joined, planned, recorded, run
from tests.builders import make_line, make_scenario
from tests.support.phone import PHONES, Phone, Truth, record, simulate
from tests.support.trains import perturbed


@cache
def plant_run():
    return simulate(run(), "steady", 0)


@pytest.mark.parametrize("phone", PHONES)
def test_energy_is_within_three_percent_of_the_plant(phone):
    truth = plant_run()
    for seed in range(5):
        figures = analysed(recorded(truth, run(), phone, seed)).figures
        assert figures.energy == pytest.approx(truth.energy[-1], rel=0.03)
        assert figures.distance == pytest.approx(5200, abs=40)
        assert abs(figures.energy - truth.energy[-1]) < figures.uncertainty


def some_fixes(ride, rows):
    return replace(ride, **{f.name: getattr(ride, f.name)[rows] for f in fields(ride)[1:]})


@pytest.mark.parametrize("step", [3, 4, 5])
def test_late_stamps_on_sparse_fixes_are_not_bursts_of_speed(step):
    truth = plant_run()
    ride = record(truth, run().line, Phone(1.0, 0.1, None), 0)
    late = np.arange(len(ride)) // 40 % 2
    found = analysed(some_fixes(replace(ride, time=ride.time + late), slice(None, None, step)))
    assert found.figures.energy == pytest.approx(truth.energy[-1], rel=0.05)
    assert not found.notes


def test_a_very_sparse_ride_is_said_to_be_so():
    ride = some_fixes(recorded(plant_run(), run()), slice(None, None, 15))
    assert "a fix only every 15 s" in analysed(ride).notes[0]


def test_all_of_a_long_gap_is_counted_as_left_out():
    whole = run("Ribeira", None)
    ride = recorded(truth := planned(whole), whole)
    _, (note,) = match(some_fixes(ride, np.r_[:205, 605 : len(ride)]), whole.line)
    missed = np.ptp(np.interp([195, 595], truth.time, truth.position))
    assert float(note.split()[0]) == pytest.approx(missed / 1000, rel=0.15)


def test_no_place_costs_more_than_a_whole_ride_that_is_flat_out():
    for seed in range(3):
        ride = analysed(recorded(planned(run(), 0), run(), seed=seed))
        worst = costliest_places([ride], run().line.length)[0]
        assert worst.excess < ride.figures.saving + KWH / 2


def test_the_least_energy_is_the_ideal_plan_for_the_time_taken():
    (leg,) = analysed(recorded(plant_run(), run())).legs
    ideal = plan(replace(run(), running_time=leg.figures.time), ideal=True)
    coast = max(
        (p for p in ideal.phases if p.regime is Regime.COAST), key=lambda p: p.end - p.start
    )
    assert leg.figures.optimum == pytest.approx(ideal.energy, rel=0.01)
    assert leg.main_coast.start == pytest.approx(coast.start, abs=60)
    assert leg.main_coast.power_off > coast.start + 300
    assert leg.curves.excess.sum() == pytest.approx(leg.figures.saving)


def test_a_ride_that_follows_the_plan_has_nothing_to_save():
    (leg,) = analysed(recorded(planned(run()), run())).legs
    assert abs(leg.figures.saving_share) < 0.03
    assert leg.main_coast.power_off == pytest.approx(leg.main_coast.start, abs=150)


def test_out_and_back_in_one_recording():
    back = run("Vale Verde", "Ribeira")
    home = planned(back)
    truth = joined(planned(run()), home._replace(position=back.line.length - home.position))
    ride = analysed(recorded(truth, run()))
    assert [(leg.origin, leg.destination, leg.is_reversed) for leg in ride.legs] == [
        ("Ribeira", "Vale Verde", False),
        ("Vale Verde", "Ribeira", True),
    ]
    assert ride.figures.energy == pytest.approx(truth.energy[-1], rel=0.03)


def test_a_recording_that_begins_and_ends_at_speed():
    ride = recorded(plant_run(), run())
    part = replace(ride, **{k: v[90:190] for k, v in vars(ride).items() if k != "name"})
    (leg,) = analysed(part).legs
    assert leg.origin.startswith("km ")
    assert leg.destination.startswith("km ")
    assert leg.figures.time == 99
    assert 0 < leg.figures.optimum < 1.02 * leg.figures.energy


def test_a_stand_at_a_signal_is_not_waste():
    line = run().line
    signal = replace(line, stops=(line.stops[0], Stop("signal", 2600.0), *line.stops[1:]))
    whole = Scenario.calling_everywhere(signal, run().train)
    # Flat out, a gentle brake at the red signal, and then the least energy.
    first = planned(whole.between("Ribeira", "signal"), 1e-6, brake_share=0.4)
    truth = joined(first, planned(whole.between("signal", "Vale Verde")), wait=120)
    (leg,) = analysed(recorded(truth, run())).legs
    ((position, seconds),) = leg.halts
    assert (position, seconds) == (pytest.approx(2600, abs=15), pytest.approx(120, abs=4))
    assert leg.figures.time == pytest.approx(truth.time[-1], abs=3)
    assert abs(leg.figures.saving_share) < 0.03


def test_overspeed_counts_only_beyond_the_sensors_error():
    truth = planned(run(), margin=0)
    for seed, phone in enumerate(PHONES):
        assert not analysed(recorded(truth, run(), phone, seed)).legs[0].overspeeds
    slow = replace(run(), restrictions=(Restriction(1800, 2400, 60 * KMH),))
    ride = analysed(recorded(truth, run()), slow)
    (over,) = ride.legs[0].overspeeds
    assert (over.start, over.end) == pytest.approx((1800, 2400), abs=60)
    assert over.speed == pytest.approx(np.interp(over.end, truth.position, truth.speed), abs=0.5)
    assert "limits do not allow" in ride.notes[0]


def test_a_gap_widens_the_uncertainty_and_is_told():
    ride = recorded(plant_run(), run())
    lost = np.where((np.arange(len(ride)) - 100) // 60 == 0, np.nan, ride.latitude)
    gapped = analysed(replace(ride, latitude=lost))
    assert gapped.figures.sensor_error > 1.5 * analysed(ride).figures.sensor_error
    assert "no fix for" in gapped.notes[0]


def test_speeds_in_the_wrong_unit_are_set_aside():
    ride = recorded(plant_run(), run())
    result = analysed(replace(ride, speed=ride.speed * 3.6))
    assert result.figures.energy == pytest.approx(plant_run().energy[-1], rel=0.03)
    assert "are not used" in result.notes[0]


def test_a_train_too_weak_for_the_ride_claims_no_saving():
    heavy = replace(run(), train=perturbed(run().train, 3.0, 1.0))
    ride = analysed(recorded(planned(run(), margin=0), run()), heavy)
    assert ride.figures.saving == 0
    assert "no saving is claimed" in ride.notes[0]


def test_a_spiral_that_crosses_itself():
    turn = np.linspace(0, 2 * np.pi, 60)
    x = np.array([-2000, *(300 * np.sin(turn)), 2000])
    y = np.array([0, *(300 - 300 * np.cos(turn)), 0])
    along = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y))))
    geography = Geography(along, y / METRES_PER_DEGREE, x / METRES_PER_DEGREE)
    scenario = make_scenario(replace(make_line(along[-1]), geography=geography))
    time = np.arange(0.0, along[-1] / 15)
    truth = Truth(time, 15 * time, np.full_like(time, 15), time)
    ((_, found),), _ = match(recorded(truth, scenario), scenario.line)
    assert np.abs(np.diff(found.position)).max() < 40


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda ride: {"latitude": ride.latitude + 1}, "does not run along line 'regional'"),
        (
            lambda ride: {
                k: getattr(ride, k)[:1].repeat(len(ride)) for k in ("latitude", "longitude")
            },
            "never moves",
        ),
        (lambda ride: {"time": ride.time[0] + np.arange(len(ride)) / 20}, "no train can"),
        (lambda ride: {"time": ride.time * 0}, "only 1 s"),
    ],
)
def test_rides_that_cannot_be_used(change, message):
    ride = recorded(plant_run(), run())
    with pytest.raises(InputError, match=message):
        analysed(replace(ride, **change(ride)))


def test_several_rides_are_compared():
    slowed = replace(run(), restrictions=(Restriction(3500, 3600, 30 * KMH),))
    truths = {"braked": planned(slowed, 0.02), "good": planned(run())}
    rides = [analysed(replace(recorded(t, run()), name=name)) for name, t in truths.items()]
    (spread,) = spreads(rides)
    assert spread.energies == pytest.approx([t.energy[-1] for t in truths.values()], rel=0.03)
    assert spread.best == best_ride(rides).name == "good"
    worst = costliest_places(rides, run().line.length)[0]
    assert (worst.start, worst.rides, worst.cause) == (3000, 2, "braking")
    assert worst.excess > KWH


@pytest.mark.parametrize("factor", [0.8, 1.4])
def test_the_fit_finds_the_true_resistance(factor):
    whole = run("Ribeira", None)
    truth = planned(replace(whole, train=perturbed(whole.train, 1.0, factor)))
    fit = fit_resistance(analysed(recorded(truth, whole)).coasted, whole.train)
    assert fit.factor == pytest.approx(factor, rel=0.06)


def test_tunnels_and_auxiliary_power_are_not_taken_for_the_driving_or_the_resistance():
    whole = run("Ribeira", None)
    line = replace(whole.line, tunnel_factor=Steps.constant(3.0))
    whole = replace(whole, line=line, train=replace(whole.train, auxiliary_power=1e5))
    truth = planned(whole)
    assert analysed(recorded(truth, whole), whole).figures.energy == pytest.approx(
        truth.energy[-1], rel=0.03
    )
    truth = planned(replace(whole, train=perturbed(whole.train, 1.0, 1.4)))
    fit = fit_resistance(analysed(recorded(truth, whole), whole).coasted, whole.train)
    assert fit.factor == pytest.approx(1.4, rel=0.06)


def test_the_fit_says_when_it_cannot_tell():
    whole = run("Ribeira", None)
    flat_out = analysed(recorded(planned(whole, margin=0), whole)).coasted
    assert fit_resistance(flat_out, whole.train).factor is None
    nominal = whole.train.resistance.at(25)
    scattered = [Coasted(25, share * nominal, 30) for share in np.linspace(0.5, 2.4, 200)]
    assert "agree" in fit_resistance(scattered, whole.train).reason
    one_speed = [Coasted(25, share * nominal, 30) for share in np.linspace(0.95, 1.05, 20)]
    fit = fit_resistance(one_speed, whole.train)
    assert (fit.factor, fit.terms) == (pytest.approx(1), None)


def test_the_band_and_its_inverse_agree_with_dense_ones():
    random, size = np.random.default_rng(0), 12
    firsts, rows = random.integers(0, size - 2, 80), random.normal(size=(80, 3))
    targets, weights, dense = random.normal(size=80), random.random(80), np.zeros((80, size))
    np.put_along_axis(dense, firsts[:, None] + np.arange(3), rows, 1)
    inverse = np.linalg.inv(dense.T * weights @ dense)
    band, values, found = np.zeros((size, 3)), np.zeros(size), np.zeros((size, 3))
    banded.add_rows(band, values, firsts, rows, targets, weights)
    banded.invert(np.ascontiguousarray(cholesky_banded(band.T, lower=True).T), found)
    assert values == pytest.approx(dense.T * weights @ targets)
    for k in range(3):
        assert found[: size - k, k] == pytest.approx(inverse.diagonal(k))
