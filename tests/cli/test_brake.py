from pathlib import Path

import pytest

from tests.cli.running import advisor, advisor_json

SAMPLES = Path(__file__).parent.parent / "samples"
ETCS = ("brake", "regional", "--train", "emu160", "--etcs")


@pytest.fixture
def boaster(tmp_path):
    """Its ETCS data promise twice what its brakes give."""
    text = (SAMPLES / "train_etcs_rates_1.toml").read_text()
    path = tmp_path / "boaster.toml"
    path.write_text(text.replace("0.8, emergency_ms2 = 1.2", "0.35, emergency_ms2 = 0.45"))
    return path


def test_the_curves_have_a_row_for_every_5_kmh():
    result = advisor_json(*ETCS, "--speed", 62)
    rows = result["curves"]
    assert (result["km"], [row["speed_kmh"] for row in rows]) == (30.2, [*range(5, 61, 5), 62])
    assert (
        " ".join(rows[0]) == "speed_kmh ebd_m sbd_m ebi_m sbi_m warning_m permitted_m indication_m"
    )
    assert rows[6]["ebd_m"] == pytest.approx((35 / 3.6) ** 2 / (2 * 1.2 * 0.85 * 0.9), abs=1e-3)


def test_the_table_and_the_plot_of_a_lower_limit(tmp_path):
    result = advisor(*ETCS, "--to", 60, "--plot", tmp_path / "curves.svg")
    assert "before a limit of 60 km/h at km 30.2" in result.stdout
    assert result.stdout.splitlines()[-1].split()[:3] == ["65", "-14", "-"]
    drawing = (tmp_path / "curves.svg").read_text()
    assert ("EBI" in drawing, "SBD" in drawing) == (True, False)


def test_plain_distances_take_a_scenarios_train_and_rail():
    alone = advisor_json("brake", "--train", "ute2240", "--rail", "greasy")
    assert advisor_json("brake", "lesson-5-greasy") == alone


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (("brake", "regional", "--etcs"), "UTE 2240 has no ETCS data"),
        ((*ETCS, "--speed", 170), "top speed"),
        ((*ETCS, "--gradient", 0), "--gradient is for plain distances"),
        ((*ETCS, "--verify"), "not both"),
        (("brake", "--plot", "curves.png"), "--plot is for --etcs"),
        (("brake", "--verify", "--speed", 50), "not for --verify"),
    ],
)
def test_refusals(words, expected):
    result = advisor(*words)
    assert (result.exit_code, expected in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        (("lesson-2-restriction",), "simple"),
        (("lesson-6-long-train",), "simple"),
        (("lesson-2-restriction", "--train", SAMPLES / "train_format1_unit.toml"), "simple"),
        (("lesson-2-restriction", "--train", SAMPLES / "train_etcs_percent_1.toml"), "etcs"),
        *((("--train", "emu160", "--rail", rail), "etcs") for rail in ("dry", "wet", "greasy")),
    ],
)
def test_fault_free_trains_are_verified(words, kind):
    result = advisor_json("brake", *words, "--verify")
    assert (result["kind"], result["passed"]) == (kind, True)
    assert result["least"]["margin_m"] == min(each["margin_m"] for each in result["targets"]) > -0.1


def test_every_restriction_and_stop_is_verified_and_those_of_events_too(tmp_path):
    (path := tmp_path / "run.toml").write_text(
        f"line = '{SAMPLES / 'line.csv'}'\ntrain = 'emu160'\n"
        "restrictions = [{ from_km = 12, to_km = 12.5, limit_kmh = 30 }]\n"
        "events = [{ at_s = 9, restriction = { from_km = 18, to_km = 19, limit_kmh = 20 } }]"
    )
    targets = {
        (t["km"], t["target_kmh"]) for t in advisor_json("brake", path, "--verify")["targets"]
    }
    assert targets >= {(12, 30), (14, 0), (17, 0), (18, 20), (20, 0)}
    assert "Least margin: " in advisor("brake", path, "--verify").stdout


def test_a_train_that_promises_too_much_fails(boaster):
    words = ("brake", "lesson-2-restriction", "--train", boaster)
    result = advisor_json(*words, "--verify", exit_code=1)
    failed = {each["name"] for each in result["properties"] if each["failures"]}
    assert (result["passed"], failed) == (False, {"promised rates", "plant"})
    assert result["least"]["margin_m"] < -100
    assert "m too late" in advisor(*words, "--verify").stderr
    assert "but it gives 0.450" in advisor(*words, "--etcs").stderr
    assert "but it gives 0.450" in advisor_json("check", boaster)["warnings"][0]


def test_a_descent_too_steep_for_the_rates_fails(tmp_path):
    (line := tmp_path / "line.csv").write_text("km,gradient_permille,limit_kmh\n0,-120,80\n3,,\n")
    words = ("brake", "--line", line, "--train", "emu160")
    assert advisor_json(*words, "--etcs", exit_code=1)["curves"][0]["ebd_m"] is None
    assert advisor_json(*words, "--verify", exit_code=1)["least"]["margin_m"] is None
    assert "too steep" in advisor(*words, "--etcs", "--plot", tmp_path / "curves.png").stderr


def test_a_coupler_that_parts_fails(tmp_path):
    (train := tmp_path / "weak.toml").write_text(
        "top_speed_kmh = 80\nefficiency = 0.33\ncouplers = { strength_kn = 10 }\n"
        "vehicles = [{ like = 'sd70m2' }, { like = 'hopper', count = 10 },"
        " { like = 'hopper', count = 10, empty = true }]"
    )
    result = advisor("brake", "lesson-1-stop", "--train", train, "--verify")
    assert (result.exit_code, "a coupler parts" in result.stderr) == (1, True)


def test_check_shows_the_etcs_data_and_the_national_values():
    found = advisor_json("check", SAMPLES / "scenario_national_values_1.toml")
    assert found["etcs"]["emergency_ms2"] == [[0, 1.2], [180, 0.9]]
    assert found["national_values"]["release_speed_kmh"] == 18
    assert "brake_percent = 80" in advisor("check", SAMPLES / "train_etcs_percent_1.toml").stdout
