from pathlib import Path

import pytest

from tests.cli.running import advisor, advisor_json

SAMPLES = Path(__file__).parents[1] / "samples"


def test_new_files_make_a_run_that_keeps_time_and_are_never_overwritten(tmp_path):
    assert advisor("new", tmp_path).exit_code == 0
    assert advisor_json("check", tmp_path / "scenario.toml")["warnings"] == []
    assert advisor_json("check", tmp_path / "network.toml")["trains"] == 120
    assert advisor_json("check", tmp_path / "prices.toml")["litre"] == 0.48
    (tmp_path / "line.csv").write_text("mine")
    assert advisor("new", tmp_path).exit_code == 2
    assert (tmp_path / "line.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "kind", "key", "count"),
    [
        ("line.csv", "line", "stops", 4),
        ("journey.xml", "line", "calls", 3),
        ("restrictions.csv", "restrictions", "restrictions", 2),
        ("timetable.csv", "timetable", "calls", 5),
        ("network_1.toml", "network", "lines", 2),
        ("train_format1_unit.toml", "train", "brakes_ms2", 2),
    ],
)
def test_check_tells_what_a_file_is(name, kind, key, count):
    found = advisor_json("check", SAMPLES / name, "--line", SAMPLES / "line.csv")
    assert (found["kind"], len(found[key])) == (kind, count)


def test_check_reads_section_times(tmp_path):
    (path := tmp_path / "t").write_text("De;Para;Ida (s);Volta (min)\nA;B;90;2,5\n")
    (section,) = advisor_json("check", path)["sections"]
    assert section == {"from": "A", "to": "B", "up_min": 1.5, "down_min": 2.5}


def test_warnings_stay_off_the_json(tmp_path):
    (path := tmp_path / "t").write_text("from_km,to_km,limit_kmh\n0,1,80\n1.05,2,60\n")
    assert "a gap of 50 m" in advisor("plan", "--line", path).stderr
    assert advisor_json("plan", "--line", path)["distance_m"] == 2000


@pytest.mark.parametrize(("name", "start"), [("p.png", b"\x89PNG"), ("p.svg", b"<?xml")])
def test_plots_keep_names_as_text(tmp_path, name, start):
    (path := tmp_path / "t").write_text("km,limit_kmh,station\n0,80,$\\frac$\n2,,<script>\n")
    assert advisor("plan", "--line", path, "--plot", tmp_path / name).exit_code == 0
    picture = (tmp_path / name).read_bytes()
    assert picture.startswith(start)
    assert b"<script>" not in picture


def test_a_mistyped_command_is_suggested():
    assert "Did you mean 'plan'" in advisor("plna").stderr


def test_no_output_is_written_over_an_input(tmp_path):
    (path := tmp_path / "t").write_text(text := "km,limit_kmh\n0,80\n2,\n")
    assert "is an input" in advisor("plan", "--line", path, "--profile", path).stderr
    assert path.read_text() == text


def test_a_stray_restriction_is_warned_of(tmp_path):
    (path := tmp_path / "t").write_text("from_km,to_km,limit_kmh\n11,12,30\n95,99,40\n")
    (warning,) = advisor_json("check", path, "--line", SAMPLES / "line.csv")["warnings"]
    assert "row 3" in warning


def test_gradients_as_one_in_n(tmp_path):
    (path := tmp_path / "t").write_text(
        "km,Gradient (1 in),limit\n0,80,50\n1,level,\n2,-200,\n3,,\n"
    )
    assert advisor_json("check", path)["gradients_permille"] == [-5, 12.5]
