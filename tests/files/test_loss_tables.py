import json

import pytest

from advisor import InputError, load_train
from advisor.base.errors import InputWarning
from advisor.base.units import DIESEL_LITRE, KMH
from advisor.model.forces import supply
from advisor.model.rail import DRY

TRAIN = """top_speed_kmh = 100
losses = "losses.csv"
mass_t = 100
length_m = 50
resistance_permille = [1.3, 0.01, 0.0004]
traction = { force_kn = 100, power_kw = 1000 }
electric_brake = { force_kn = 100, power_kw = 1000 }
brakes = { service_ms2 = 0.8 }
"""
TABLE = """speed_kmh,load_percent,traction_loss_kw,regen_loss_kw
0,0,10,10
0,50,30,30
0,100,80,70
50,0,12,12
50,50,70,60
50,100,200,150
100,0,12,12
100,50,70,60
100,100,200,150
"""


def loaded(folder, table=TABLE, train=TRAIN):
    (folder / "losses.csv").write_text(table)
    (folder / "train.toml").write_text(train)
    return load_train(folder / "train.toml")


def test_what_is_lost_at_a_stand_counts_as_auxiliary_power(tmp_path):
    train = loaded(tmp_path, train="auxiliary_kw = 5\n" + TRAIN)
    assert train.auxiliary_power == 15e3
    assert train.losses.traction.at_one(25 * KMH, 0.75) == pytest.approx(85e3)
    assert 0.8 < train.efficiency < 0.9


def test_the_rows_may_come_in_any_order_and_from_a_spreadsheet(tmp_path):
    header, *rows = TABLE.replace(",", ";").splitlines()
    assert loaded(tmp_path, "\r\n".join([header, *reversed(rows)])) == loaded(tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("50,50,70,60\n", "50,50,-70,60\n", "row 6, column 'traction_loss_kw'"),
        ("50,50,70,60\n", "50,50,x,60\n", "row 6, column 'traction_loss_kw': 'x' is not a number"),
        ("50,50,70,60\n", "50,50,70,\n", "row 6, column 'regen_loss_kw': the cell is empty"),
        ("50,50,70,60\n", "50,100,70,60\n", "row 7: 100% at 50 km/h is given twice"),
        ("50,50,70,60\n", "50,55,70,60\n", "row 6: there is no row for"),
        ("50,50,70,60\n", "", "there is no row for 50% at 50 km/h"),
        ("50,50,70,60\n", "50,150,70,60\n", "row 6, column 'load_percent'"),
        ("0,100,", "0,90,", "row 4: the loads must run from 0 to 100%"),
        (",200,", ",90000,", "efficient. Check its units"),
    ],
)
def test_a_bad_table_is_refused_by_its_row(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        loaded(tmp_path, TABLE.replace(old, new))


def test_a_table_cannot_stand_beside_an_efficiency(tmp_path):
    with pytest.raises(InputError, match=r"'efficiency'.*stands in its place"):
        loaded(tmp_path, train="efficiency = 0.9\n" + TRAIN)


def test_what_a_table_leaves_open_is_told(tmp_path):
    table = "".join(row.rpartition(",")[0] + "\n" for row in TABLE.splitlines()[:7])
    with pytest.warns(InputWarning) as told:
        train = loaded(tmp_path, table)
    assert train.regeneration == 0
    assert ["top speed" in str(told[0].message), "nothing" in str(told[1].message)] == [True, True]


def ttobench(folder, **more):
    figures = {
        "mass": ("t", 100),
        "rho": ("%", 6),
        "max traction force": ("kN", 100),
        "max traction power": ("kW", 1000),
        "max reg braking force": ("kN", 100),
        "max reg braking power": ("kW", 1000),
        "max deceleration": ("m/s^2", 0.8),
        "max speed": ("km/h", 100),
        "rolling resistance r0": ("kN", 1),
        "rolling resistance r1": ("kN/(km/h)", 0.01),
        "rolling resistance r2": ("kN/(km/h)^2", 0.0004),
    }
    train = {key: {"unit": unit, "value": value} for key, (unit, value) in figures.items()}
    train |= {key.replace("_", " "): value for key, value in more.items()}
    (folder / "train.json").write_text(json.dumps(train))
    return load_train(folder / "train.json")


def column(index):
    rows = [[float(cell) for cell in row.split(",")] for row in TABLE.splitlines()[1:]]
    units = {"load": "%", "velocity": "km/h", "losses": "kW"}
    return {"units": units, "values": [[row[1], row[0], row[index]] for row in rows]}


def test_a_ttobench_train_is_read_with_its_tables(tmp_path):
    train = ttobench(tmp_path, efficiency_traction=column(2), efficiency_reg_brake=column(3))
    assert train.losses == loaded(tmp_path).losses


def test_a_constant_beside_a_table_is_kept(tmp_path):
    constant = {"unit": "%", "value": 70}
    train = ttobench(tmp_path, efficiency_traction=column(2), efficiency_reg_brake=constant)
    assert train.regeneration == pytest.approx(0.7, abs=0.01)


def test_a_bad_ttobench_row_is_named(tmp_path):
    table = column(2)
    table["values"][4][2] = -1
    with pytest.raises(InputError, match=r"values\[5\]"):
        ttobench(tmp_path, efficiency_traction=table)


def test_a_unit_s_fuel_by_notch_is_its_table(tmp_path):
    fuel = "fuel_l_h = [10, 45, 80, 115, 150, 185, 220, 255, 290]"
    train = loaded(tmp_path, train=TRAIN.replace('losses = "losses.csv"', fuel))
    assert (train.is_diesel, train.regeneration) == (True, 0)
    assert train.auxiliary_power == pytest.approx(10 * DIESEL_LITRE / 3600)
    drawn = supply(train, DRY, 50e3, 20.0) * 20 + train.auxiliary_power
    assert drawn == pytest.approx(290 * DIESEL_LITRE / 3600, rel=1e-3)
