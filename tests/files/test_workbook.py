import datetime

import openpyxl
import pytest

from advisor.base.errors import InputError
from advisor.files import load_line, load_timetable
from advisor.files.core.hints import Hints
from tests.cli.running import advisor, advisor_json

ROWS = [["PK", "Rampa (‰)", "TVM", "Estação"], [0, 12.5, 72, "A"], [1.125, None, None, "B"]]


@pytest.fixture
def book(tmp_path):
    def save(sheets, percent_cell=None):
        workbook = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
            if percent_cell:
                sheet[percent_cell].number_format = "0.00%"
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_the_table_is_found_behind_a_cover_sheet_and_a_title(book):
    line = load_line(book({"Cover": [["Read me"]], "Data": [["North line"], [], *ROWS]}))
    assert (line.length, *line.gradient.values, *line.limit.values) == (1125, 0.0125, 20)


def test_a_cell_shown_as_a_percentage_is_one(book):
    rows = [["km", "slope", "limit"], [0, 0.012, 72], [1]]
    assert load_line(book({"S": rows}, "B2")).gradient.values == pytest.approx([0.012])


def test_two_tables_need_a_choice(book):
    path = book({"Up": ROWS, "Down": [*ROWS[:2], [3]]})
    with pytest.raises(InputError, match=r"'Up', 'Down'\. Choose one with --pick"):
        load_line(path)
    assert load_line(path, Hints(pick=("Down",))).length == 3000


def test_a_formula_with_no_result_is_not_taken_for_an_empty_cell(book):
    with pytest.raises(InputError, match="cell B3: the formula has no stored result"):
        load_line(book({"S": [*ROWS[:2], [0.5, "=B2*2"], ROWS[2]]}))


def test_times_as_cells_pass_midnight(book, line):
    rows = [
        ["Estação", "Chegada", "Partida"],
        ["alder", None, datetime.time(23, 58)],
        ["Damson", datetime.datetime(2030, 1, 2, 0, 7, 30)],
    ]
    timetable = load_timetable(book({"S": rows}), line)
    assert timetable.calls[1].arrival.latest - timetable.start == 570


def test_one_workbook_holds_a_line_and_its_timetable(book):
    times = [["Estação", "km", "Partida"], ["A", 0, "10:00"], ["B", 1.125, "soon"]]
    path = book({"Line": ROWS, "WTT": times})
    assert "Give --pick for: 'WTT'" in advisor_json("check", path)["warnings"][0]
    result = advisor("check", path, "--pick", "wtt", "--line", path)
    assert "sheet 'WTT', row 3, column 'Partida': 'soon' is not a time" in result.stderr
