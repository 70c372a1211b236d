import csv

import pytest

from advisor.files import load_line, load_train
from advisor.model.freight import emptied
from advisor.model.resistance import MPH, POUND, SHORT_TON, SQUARE_FOOT
from advisor.study.trains.comparison import showing_of
from tests.cli.running import advisor, advisor_json


@pytest.fixture
def write(tmp_path):
    def write_file(text, name="file"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write_file


@pytest.mark.parametrize(
    ("form", "per_ton"),
    [
        ('form = "davis"', 1.3 + 29 / 25 + 0.045 * 40 + 0.0005 * 100 * 40**2 / 100),
        ('form = "canadian-national", streamlining = 5', 1.5 + 18 / 25 + 0.03 * 40 + 0.8),
        ('form = "aar", drag_coefficient = 0.5', 1.3 + 18 / 25 + 0.00256 * 50 * 40**2 / 100),
    ],
)
def test_resistance_forms_in_pounds_a_short_ton(write, form, per_ton):
    wagon = f"""{{ like = "box-car", mass_t = {100 * SHORT_TON / 1000}, resistance = {{ {form}, \
axles = 4, area_m2 = {100 * SQUARE_FOOT} }} }}"""
    text = f"top_speed_kmh = 80\nefficiency = 0.3\ncouplers = {{}}\nvehicles = [{wagon}, "
    wagon = load_train(write(text + '{ like = "u20c", independent_brake_kn = 1 }]')).vehicles[0]
    assert wagon.resistance.at(40 * MPH) / POUND / 100 == pytest.approx(per_ton, rel=0.002)


def test_the_ore_train_loaded_and_empty():
    train = load_train("ore-104")
    assert (train.mass, train.length) == pytest.approx((13_880e3, 2 * 22.05 + 104 * 19.16))
    assert emptied(train).mass == pytest.approx(360e3 + 104 * 31e3)
    loaded, empty = (advisor_json("brake", "--train", "ore-104", *w) for w in ([], ["--empty"]))
    assert empty["distance_m"] < 0.7 * loaded["distance_m"]


@pytest.mark.parametrize(
    ("column", "value", "rule"), [("gauge_m", 1, 500), ("curve_constant", 650, 650)]
)
def test_a_line_has_its_own_rule_for_curves(write, column, value, rule):
    line = load_line(write(f"km,radius_m,limit_kmh,{column}\n0,400,80,{value}\n1,,,\n"))
    assert line.grade.values == pytest.approx([rule / 400 / 1000])


def test_tonnage_ratings_match_the_checked_figures(write):
    line = write(
        "km,gradient_permille,radius_m,limit_kmh,station\n0,0,0,80,A\n9,10,404,,\n9.1,0,0,,B\n"
        "19,6,404,,\n19.1,0,0,,\n25,,,,C\n"
    )
    (train,) = advisor_json("compare", "--train", "ore-44", "--line", line)["trains"]
    found = [r[key] for r in train["ratings"] for key in ("starting_t", "continuous_t")]
    assert found == pytest.approx([5330, 3640, 7670, 5200], rel=0.025)


def test_the_three_ways_to_fuel_agree_on_a_long_level_run(write):
    line = write("km,limit_kmh\n0,80\n400,\n")
    (train,) = advisor_json("compare", "--train", "ore-52", "--line", line, "--margin", 30)[
        "trains"
    ]
    assert train["fuel_l"] == pytest.approx(train["method_2_l"], rel=0.05)
    assert train["fuel_l"] == pytest.approx(train["method_1_l"], rel=0.3)
    assert train["fuel_l_per_t"] == pytest.approx(train["fuel_l"] / (52 * 99), rel=1e-3)
    cost = train["fuel_l"] * (0.48 + 2.68 * 0.015) + train["time_s"] / 60 * 0.82
    assert train["cost"] == pytest.approx(cost, rel=1e-4)


def test_the_grain_trains_stand_beside_the_published_range(monkeypatch):
    showings = {}

    def planned_once(run, train, *args, **options):
        if train.name not in showings:
            showings[train.name] = showing_of(run, train, *args, **options)
        return showings[train.name]

    monkeypatch.setattr("advisor.cli.compare.showing_of", planned_once)
    assert "2.3 to 3.1%" in advisor("compare").output
    old, new, longer = advisor_json("compare")["trains"]
    assert new["fuel_l"] < longer["fuel_l"]
    assert longer["fuel_l_per_t"] < new["fuel_l_per_t"] < old["fuel_l_per_t"]


def test_dynamics_reports_each_coupler(write, tmp_path):
    script = write("time_s,notch\n0,8\n20,\n")
    bunched, stretched = (
        advisor_json("dynamics", script, "--train", "u20c", "--slack", way, "--csv", tmp_path / way)
        for way in ("bunched", "stretched")
    )
    assert len(bunched["couplers"]) == 30
    assert bunched["couplers"][-1]["tension_kn"] > 2 * stretched["couplers"][-1]["tension_kn"]
    rows = list(csv.DictReader((tmp_path / "bunched").read_text().splitlines()))
    peak = max(float(row["kn_30"]) for row in rows)
    assert peak == pytest.approx(bunched["couplers"][-1]["tension_kn"], abs=1)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("0,0,12\n5,,8\n", "only released whole"), ("0,9,0\n5,,\n", "row 2, column 'notch'")],
)
def test_a_bad_script_is_refused(write, rows, cause):
    result = advisor("dynamics", write("time_s,notch,reduction_psi\n" + rows))
    assert (result.exit_code, cause in result.stderr) == (2, True)


def test_check_says_which_air_brake_a_train_has_and_what_the_formula_hides(write):
    piped = advisor_json("check", "ore-104")
    assert (piped["air_brake"], piped["warnings"]) == ("pipe", [])
    vehicles = '[{ like = "sd70m2", count = 2 }, { like = "hopper", count = 104 }]'
    text = f"top_speed_kmh = 80\nefficiency = 0.33\ncouplers = {{}}\nvehicles = {vehicles}\n"
    plain = advisor_json("check", write(text, "train.toml"))
    (warning,) = plain["warnings"]
    assert plain["air_brake"] == "formula"
    assert "optimistic for a long train" in warning
    assert 'air_brake = "pipe"' in warning
    assert "air_brake" not in advisor_json("check", "ute2240")
