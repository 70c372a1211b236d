import pytest

from advisor.files import load_restrictions
from advisor.model.line import Direction, Restriction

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


def test_mixed_lines_need_the_line_to_be_known(refusal):
    assert "mixes lines: 'Line', 'South'" in refusal(load_restrictions, TWO_LINES)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (HEADER + ",line\n11,12,30,South\n", "the list is for 'South'"),
        (HEADER + ",from_date\n11,12,30,2024-05-01\n", "row 2, column 'from_date'"),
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
