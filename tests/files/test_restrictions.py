from datetime import date

import pytest

from advisor.base.errors import InputWarning
from advisor.files import load_restrictions
from advisor.files.core.hints import Hints
from advisor.model.line import Restriction
from advisor.model.posts import Direction

HEADER = "from_km,to_km,limit_kmh"
TWO_LINES = HEADER + ",line\n11,12,36,Line\n13,14,36,South\n15,16,36,\n"


def test_posts_limits_and_directions_are_read(samples):
    assert load_restrictions(samples / "restrictions.csv") == (
        Restriction(11_000, 11_500, 10),
        Restriction(17_000, 16_000, 15, Direction.DECREASING),
    )


def test_a_header_alone_is_a_day_with_no_restrictions(write, line):
    assert load_restrictions(write(HEADER), line) == ()


def test_remarks_and_empty_dates_change_nothing(write):
    path = write("from_km;to_km;limit_kmh;reason;note 2;to_date\n1,5;2;36;works;x;\n")
    assert load_restrictions(path) == (Restriction(1500, 2000, 10),)


def test_rows_for_other_lines_are_left_out(write, line):
    assert [r.from_post for r in load_restrictions(write(TWO_LINES), line)] == [11_000, 15_000]


def test_mixed_lines_are_chosen_between(write):
    with pytest.warns(InputWarning, match="mixes lines: 'Line', 'South'"):
        assert len(load_restrictions(write(TWO_LINES))) == 3
    south = load_restrictions(write(TWO_LINES), hints=Hints(pick=("south",)))
    assert [r.from_post for r in south] == [13_000, 15_000]


def test_a_list_for_another_line_is_warned_of(write, line):
    with pytest.warns(InputWarning, match="the list is for 'South'"):
        load_restrictions(write(HEADER + ",line\n11,12,30,South\n"), line)


def test_a_list_in_portuguese(write):
    text = "Linha\tVia\tInício\tFim\tValorLV\nLinha X\tDesc.\t9,229\t9,451\t36\n"
    (found,) = load_restrictions(write(text.encode("cp1252")))
    assert found == Restriction(9229, 9451, 10, Direction.DECREASING)


@pytest.mark.parametrize(
    "spelling",
    ["2030-05-17", "17/05/2030", "5/17/30", "17 May 2030", "17 de maio de 2030", "20300517"],
)
def test_the_date_chooses_the_rows_in_force(write, spelling):
    path = write(f"{HEADER},from_date\n1,2,36,{spelling}\n")
    found = [load_restrictions(path, hints=Hints(date=date(2030, 5, day))) for day in (16, 17)]
    assert list(map(len, found)) == [0, 1]


def test_an_ambiguous_date_needs_its_order(refusal, write):
    text, hints = HEADER + ",from_date\n1,2,36,01/06/2030\n", Hints(date=date(2030, 3, 1))
    assert "Give --date-order" in refusal(load_restrictions, text, None, hints)
    assert not load_restrictions(write(text), hints=hints._replace(date_order="dmy"))
    assert load_restrictions(write(text), hints=hints._replace(date_order="mdy"))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (HEADER + ",line\n11,12,30,South\n11,12,30,East\n", "Choose one with --pick"),
        (HEADER + ",from_date\n11,12,30,2024-15-01\n", "row 2, column 'from_date'"),
        (HEADER + ",track\n11,12,30,2\n", "row 1, column 'track'"),
        (HEADER + ",direction\n11,12,30,up\n", "increasing, decreasing, both"),
        (HEADER + "\n11,12,0\n", "row 2, column 'limit_kmh'"),
        (HEADER + "\n11,,30\n", "row 2, column 'to_km': the cell is empty"),
        (HEADER + "\n11000,12000,30\n", "is on line 'line' (km 10.0 to km 20.0)"),
        ("from_km,limit_kmh\n11,30\n", "no column 'to_km'"),
    ],
)
def test_nothing_is_misapplied_in_silence(refusal, line, content, expected):
    assert expected in refusal(load_restrictions, content, line)
