"""Whatever a file holds is used, known to be harmless, or named."""

import json

import openpyxl
import pytest

from advisor.files import built_in_names
from tests.cli.running import advisor, advisor_json
from tests.files.test_sfera_kinds import on

HEADER = "km,gradient_permille,radius_m,limit_kmh,station"
TRACK = {
    "stops": {"unit": "m", "values": [0, 2000]},
    "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 80]]},
}


def unread(path):
    return {each["what"]: each["may_restrict"] for each in advisor_json("check", path)["unread"]}


@pytest.mark.parametrize(
    ("text", "what"),
    [
        (f"{HEADER},weak bridge\n0,0,0,100,A,60\n2,,,,B,\n", "column 'weak bridge'"),
        ("km,limit,\n0,100,60\n2,,\n", "column C, with no heading"),
        ("km,limit,note\n0,100,30 km/h on the bridge\n2,,\n", "the speed in column 'note', row 2"),
        ("km,limit\n0,100\n#1,40\n2,\n", "row 3, which a # makes a comment"),
        ("All speeds in mph\nkm,limit\n0,100\n2,\n", "row 1, above the header"),
        ("km,limit,slope (‰),1 in\n0,100,5,100\n2,,,\n", "column '1 in'"),
        (json.dumps(TRACK | {"slow orders": [1]}), "key 'slow orders'"),
    ],
)
def test_what_may_restrict_is_said_by_check_and_plan(write, text, what):
    assert unread(path := write(text)) == {what: True}
    assert f"not read: {what}" in advisor("check", path).stdout
    assert advisor("plan", "--line", path).stderr.count(f"not read: {what}") == 1


def test_the_rest_is_said_by_check_alone(write):
    path = write(on("<TractionTypeTransition/>"), "journey.xml")
    assert "type of traction" in advisor_json("check", path)["warnings"][0]
    assert advisor("plan", "--line", path).stderr == ""


def test_a_column_that_the_user_sets_aside_is_harmless(write):
    path = write(f"{HEADER},cant\n0,0,0,100,A,60\n2,,,,B,\n")
    assert advisor_json("check", path, "--ignore-column", "cant")["warnings"] == []


def test_two_columns_are_a_line(write):
    assert advisor_json("check", write("km,limit_kmh\n0,100\n10,\n"))["length_m"] == 10_000


def test_a_sheet_is_unread_only_if_no_option_takes_it(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in {
        "Cover": [["North line"]],
        "Line": [["km", "limit"], [0, 80], [3]],
        "TSR": [["from_km", "to_km", "limit"], [1, 2, 40]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert unread(path) == {"sheet 'Cover'": False, "sheet 'TSR'": True}
    assert "sheet 'TSR'" in advisor("plan", "--line", path).stderr
    assert advisor("plan", "--line", path, "--restrictions", path).stderr == ""


def test_a_toml_key_that_another_overrides_is_named(write, samples):
    text = 'resistance = { form = "davis" }\n' + (samples / "train_format1_unit.toml").read_text()
    assert unread(write(text)) == {"key 'resistance'": False}


@pytest.mark.parametrize("kind", ["line", "train"])
def test_built_ins_are_read_whole(kind):
    for name in built_in_names(kind):
        assert advisor_json("check", name, "--as", kind)["unread"] == []
