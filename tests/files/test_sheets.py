"""A cell means what it shows, in each type of workbook."""

import zipfile
from datetime import datetime, time

import pytest

from advisor.base.errors import InputError, InputWarning
from advisor.files import load_line, load_restrictions, load_timetable
from advisor.files.sheets.shown import shown
from advisor.model.posts import Direction
from tests.cli.running import advisor_json
from tests.files.workbooks import Cell, save

LIST = ["from_km", "to_km", "limit_kmh"]


@pytest.fixture(params=["xlsx", "xls", "ods"])
def sheet(request, tmp_path):
    return lambda *rows, **more: save(tmp_path / f"book.{request.param}", rows, **more)


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (12.46, "0.0", "12.46"),
        (1.125, "#,##0.000", "1.1250"),
        (12400, "# ##0", "12400"),
        (-250.5, r"0\+000.0", "-0+250.5"),
        (12400, '0.0," km"', "12.4 km"),
        (0.012, "0.0%", "1.2%"),
        (1.2, r"0.0\%", "1.2%"),
        (-5, '0" up";[Red]0" down"', "-5 down"),
        (0, '0;-0;"level"', "0"),
        (40, '[>100]0" km/h";0" mph"', "40 mph"),
        (60, 'General" mph";@', "60 mph"),
        (-3, "_(0_);(0)", "-3"),
        (1500, "0.00E+00", "1500"),
    ],
)
def test_number_formats(value, code, text):
    assert shown(value, code) == text


def test_units_posts_and_percent_signs_in_formats(sheet):
    line = load_line(
        sheet(
            ["PK", "Gradient", "limit_kmh", "radius"],
            [Cell(0, '0"+"000', "0+000"), Cell(0.012, "0.0%"), Cell(60, '0" mph"', "60 mph")],
            [
                Cell(120, '0"+"000', "0+120"),
                Cell(0.5, '0.0" % "', "0,5 %"),
                72,
                Cell(500, '"R"0', "R500"),
            ],
            [Cell(250, '0"+"000', "0+250")],
        )
    )
    assert line.length == 250
    assert line.gradient.values == pytest.approx([0.012, 0.005])
    assert line.limit.values == pytest.approx([26.8224, 20])
    assert line.curvature.values == pytest.approx([0, 1 / 500])


@pytest.mark.parametrize(
    "cell",
    [Cell(8, '0" km"', "8 km"), Cell(100, '"1 in "0', "1 in 100"), Cell(9, '0" ft"', "9 ft")],
)
def test_a_unit_that_the_column_cannot_have_is_refused(sheet, cell):
    with pytest.raises(InputError, match="not in a unit of this column"):
        load_line(sheet(["km", "gradient_permille", "limit"], [0, cell, 80], [1]))


def test_a_merged_cell_holds_for_all_its_rows(sheet):
    path = sheet(
        [*LIST, "direction"], [1, 2, 40, Cell("decreasing", down=2)], [5, 6, 30], [7, 8, 9]
    )
    assert [each.direction for each in load_restrictions(path)] == [Direction.DECREASING] * 2 + [
        None
    ]


def test_merged_headings_and_a_tall_station(sheet):
    line = load_line(
        sheet(
            [Cell("Posts", across=2), None, Cell("Limit", down=2), Cell("Station", down=2)],
            ["from_km", "to_km"],
            [0, 1, 80, Cell("A", down=2)],
            [1, 2, 60],
        )
    )
    assert [stop.position for stop in line.stops] == [0, 2000]


def test_durations_and_full_dates(sheet, line):
    def at(day, hour):
        return Cell(datetime(2030, 1, day, hour), "yyyy-mm-dd h:mm")

    path = sheet(
        ["station", "arrival", "departure", "Dwell"],
        ["Alder", None, at(1, 6)],
        ["Birch", at(1, 7), at(2, 8), Cell(time(0, 1, 30), "mm:ss")],
        ["Damson", at(2, 9)],
    )
    timetable = load_timetable(path, line)
    assert timetable.calls[1].dwell == 90
    assert timetable.calls[2].arrival.latest - timetable.start == 27 * 3600


@pytest.mark.parametrize(
    ("first", "last", "hours"),
    [
        ("01/02/2030 06:00", "02/02/2030 07:00", 25),
        ("02/01/2030 06:00", "02/02/2030 07:00", 25),
        ("2030-01-01 23:00", "2030-01-01 01:00", 2),
    ],
)
def test_dates_as_text(write, line, first, last, hours):
    text = f"station,arrival,departure\nAlder,,{first}\nBirch,{last},\n"
    timetable = load_timetable(write(text), line)
    assert timetable.calls[1].arrival.latest - timetable.start == hours * 3600


def test_an_id_may_start_with_a_hash(sheet, write):
    rows = [["id", *LIST], ["# a comment"], ["#101", 1, 2, 40], ["102", 5, 6, 30]]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    for path in (sheet(*rows), write(text), write("#" + text[2:], "numbered")):
        assert len(load_restrictions(path)) == 2


def test_a_formula_with_no_result_is_refused(sheet):
    with pytest.raises(InputError, match="cell B3: the formula has no stored result"):
        load_line(sheet(["km", "limit"], [0, 80], [1, "=20*2"], [2]))


def test_a_zero_that_stands_in_for_a_result_is_refused(tmp_path):
    plain = save(tmp_path / "plain.xlsx", [["km", "limit", "slope (‰)"], [0, 80, "=2*5"], [2]])
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path := tmp_path / "zero.xlsx", "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            new.writestr(name, part.replace(b"<v />", b"<v>0</v>"))
    assert b"<v>0</v></c></row>" in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
    with pytest.raises(InputError, match="cell C2: the formula has no stored result"):
        load_line(path)


def test_a_hidden_row_is_read_and_named(sheet):
    with pytest.warns(InputWarning, match="hidden, but read like the rest: row 3"):
        assert len(load_restrictions(sheet(LIST, [1, 2, 40], [5, 6, 30], hidden_row=3))) == 2


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_comments_are_named(tmp_path, suffix):
    rows = [LIST, [Cell(1, comment="checked"), 2, Cell(40, comment="now 20")]]
    found = advisor_json("check", save(tmp_path / f"book.{suffix}", rows))
    assert found["format"] == f"an {suffix} workbook"
    assert {each["what"]: each["may_restrict"] for each in found["unread"]} == {
        "the comment on cell A2 ('checked')": False,
        "the comment on cell C2 ('now 20')": True,
    }


def test_a_damaged_workbook_is_refused(sheet, refusal):
    data = sheet(LIST, [1, 2, 40]).read_bytes()
    assert "no readable" in refusal(load_restrictions, data[: len(data) // 3])
