"""Metered beside estimated, and the drive that is fitted to a meter."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from advisor.analysis.drive import fit_drive
from advisor.analysis.resistance import fit_resistance
from advisor.analysis.ride import both_directions
from advisor.base.errors import InputError, InputWarning
from advisor.base.units import KW, KWH
from advisor.files.rides import load_ride
from advisor.predict.route import Route
from tests.analysis.journeys import analysed, run
from tests.cli.running import advisor, advisor_json
from tests.support.phone import Phone, as_gpx, record, simulate

RUN = run("Ribeira", "Castelo", "emu160")
TRUE = {"efficiency": 0.76, "regeneration": 0.55, "auxiliary_power": 70 * KW}
ON = ("--line", "regional", "--train", "emu160")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@cache
def truth():
    return simulate(RUN, "experienced", 0, replace(RUN.train, **TRUE))


@cache
def metered(kind="power"):
    return record(truth(), RUN.line, Phone(meter=kind), 0)


def fitted(ride, scenario=RUN):
    driven = analysed(ride, scenario)
    resistance = fit_resistance(driven.coasted, scenario.train)
    return fit_drive([driven], both_directions(Route.of(scenario)), resistance)


def written(name, ride, **columns):
    known = {"time": ride.time, "lat": ride.latitude, "lon": ride.longitude}
    columns = known | {"speed_m_s": ride.speed} | columns
    rows = (",".join(f"{x:.7f}" for x in row) for row in zip(*columns.values(), strict=True))
    Path(name).write_text("\n".join([",".join(columns), *rows]))
    return name


@pytest.mark.parametrize(("kind", "kwh"), [("power", 0.7), ("energy", 1.2)])
def test_each_leg_has_what_the_plant_drew(kind, kwh):
    ride = analysed(metered(kind), RUN)
    assert len(ride.legs) > 1
    for leg in ride.legs:
        start = leg.departure - metered(kind).time[0] + truth().time[0] - 9.4
        drawn = np.diff(np.interp([start, start + leg.figures.time], truth().time, truth().energy))
        assert leg.metered == pytest.approx(drawn[0], abs=kwh * KWH)
        assert leg.figures.energy < 0.9 * leg.metered


@pytest.mark.parametrize(
    ("kind", "tolerances"), [("power", (0.02, 0.04, 3 * KW)), ("energy", (0.04, 0.1, np.inf))]
)
def test_the_fit_finds_the_plants_drive(kind, tolerances):
    """A count in whole kWh is too coarse for the auxiliaries, and the stated error must say so."""
    fit = fitted(metered(kind))
    for name, within in zip(TRUE, tolerances, strict=True):
        value, error = getattr(fit, name)
        assert abs(value - TRUE[name]) < min(within, error)


def test_a_train_with_a_loss_table_is_fitted_by_its_means():
    scenario = run("Ribeira", "Castelo", "emu160-losses")
    train = scenario.train
    plant = replace(train, auxiliary_power=train.auxiliary_power + 40 * KW)
    ride = record(simulate(scenario, "steady", 0, plant), scenario.line, Phone(meter="power"), 0)
    fit = fitted(ride, scenario)
    assert fit.efficiency.value == pytest.approx(train.efficiency, abs=0.02)
    assert fit.regeneration.value == pytest.approx(train.regeneration, abs=0.04)
    assert fit.auxiliary_power.value == pytest.approx(plant.auxiliary_power, abs=3 * KW)


@pytest.mark.parametrize(
    ("change", "reason", "note"),
    [
        (lambda power: -power, "does not follow", "Check its unit and sign"),
        (lambda power: power / 3, "of the work at the wheel", "Check its unit and sign"),
        (lambda power: 0 * power, "does not follow", "the meter shows 0.0 kWh"),
        (lambda power: np.append(power[:60], power[60:] * np.nan), "are needed", "no metered"),
    ],
)
def test_a_meter_that_cannot_be_right_gives_no_fit(change, reason, note):
    ride = replace(metered(), power=change(metered().power))
    assert (fit := fitted(ride)).efficiency is None
    assert reason in fit.reason
    assert note in analysed(ride, RUN).notes[-1]


def test_a_meter_of_consumption_alone_is_named_and_spoils_no_efficiency():
    ride = replace(metered(), power=metered().power.clip(0))
    assert "no energy returned" in analysed(ride, RUN).notes[-1]
    assert fitted(ride).efficiency.value == pytest.approx(TRUE["efficiency"], abs=0.02)


def test_a_gap_or_a_reset_costs_only_its_own_leg():
    power, count = metered(), metered("energy")
    rows = np.arange(len(power))
    gap = np.where((rows > 60) & (rows < 120), np.nan, 0)
    whole = [leg.metered for leg in analysed(count, RUN).legs]

    def legs(ride):
        return [leg.metered for leg in analysed(ride, RUN).legs]

    assert legs(replace(count, energy=count.energy + gap)) == whole
    assert legs(replace(count, energy=count.energy + 9e3 * KWH * (rows < 90))) == [None, *whole[1:]]
    first, *others = legs(replace(power, power=power.power + gap))
    assert (first, others) == (None, pytest.approx(whole[1:], abs=1.5 * KWH))


def table(heading, *cells):
    rows = (f"{n},40,-8,{cell}" for n, cell in enumerate(cells))
    Path("ride.csv").write_text("\n".join([f"time,lat,lon,{heading}", *rows]))
    return load_ride("ride.csv")


@pytest.mark.parametrize(
    ("heading", "cells", "column", "values"),
    [
        ("Power (kW)", ("12", "", "-3"), "power", [12e3, np.nan, -3e3]),
        ("active_power_mw", ("1.5", "2"), "power", [1.5e6, 2e6]),
        ("power", ("12 kW", "500 W"), "power", [12e3, 500]),
        ("Energia [Wh]", ("1000", "2000"), "energy", [KWH, 2 * KWH]),
        ("consumed_kwh,regenerated_kwh", ("10,4", "12,5"), "energy", [6 * KWH, 7 * KWH]),
    ],
)
def test_columns(heading, cells, column, values):
    assert getattr(table(heading, *cells), column) == pytest.approx(values, nan_ok=True)


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("power", "low", "has no unit"),
        ("energy", "12", "head it 'energy_kwh'"),
        ("motor_1_kw", "12", "it is not read"),
        ("regenerated_kwh", "12", "no column 'energy_kwh'"),
    ],
)
def test_a_column_that_may_be_a_meter_is_never_guessed_at(heading, cell, message):
    with pytest.warns(InputWarning, match=message):
        ride = table(heading, cell, cell)
    assert np.isnan([ride.power, ride.energy]).all()


def test_a_bad_reading_names_its_row():
    with pytest.raises(InputError, match="row 3"):
        table("power_kw", "1", "much")


def test_the_command_with_one_ride_of_two_metered():
    Path("bare.gpx").write_text(as_gpx(metered()))
    rides = written("meter.csv", metered(), power_kw=metered().power / KW), "bare.gpx"
    result = advisor_json("analyse", *rides, *ON, "--fit", "--csv", "legs.csv")
    read = [leg for leg in result["legs"] if leg["metered_kwh"] is not None]
    assert [leg["ride"] for leg in read] == ["meter"] * (len(result["legs"]) // 2)
    assert result["metered_kwh"] == pytest.approx(sum(leg["metered_kwh"] for leg in read), abs=0.01)
    own = result["rides"][0]
    error = 100 * (own["energy_kwh"] / own["metered_kwh"] - 1)
    assert result["estimate_error_percent"] == pytest.approx(error, abs=0.1)
    assert result["fit"]["drive"]["auxiliary_kw"] == pytest.approx(70, abs=3)
    rows = list(csv.DictReader(Path("legs.csv").read_text().splitlines()))
    assert (float(rows[0]["metered_kwh"]), rows[-1]["metered_kwh"]) == (read[0]["metered_kwh"], "")
    text = advisor("analyse", rides[0], *ON, "--fit").stdout
    assert all(x in text for x in ("Metered beside estimated", "The meter shows", "auxiliary_kw ="))
