import pytest

from advisor.base.errors import InputWarning
from advisor.files import load_line
from advisor.files.core.hints import Hints
from advisor.files.core.limits import MAX_ROWS
from advisor.model.line import Stop
from advisor.model.posts import Direction, Posts

HEADER = "km,gradient_permille,radius_m,limit_kmh,station\n"
CLEAN = HEADER + "0,0,0,72,São Bento\n1.5,-2.5,400,,\n3.25,,,,Fim\n"
SECTIONS = "from_km,to_km,gradient_permille,radius_m,limit_kmh,station\n"


def contents(line):
    steps = (line.gradient, line.curvature, line.limit)
    return line.length, line.stops, line.posts, [(list(s.starts), list(s.values)) for s in steps]


def test_rows_hold_until_the_next_and_empty_numbers_keep_the_one_above(line):
    assert (line.name, line.length, line.posts) == ("line", 10_000, Posts(10_000))
    positions = [0, 1499, 1500, 4500, 5000, 9999]
    assert line.gradient.at(positions) == pytest.approx([0, 0, 0.0125, 0.0125, -0.008, -0.008])
    assert line.curvature.at(positions) == pytest.approx([0, 0, 0, 1 / 500, 0, 0])
    assert line.limit.at(positions) == pytest.approx([20, 20, 30, 30, 30, 25])
    assert line.stop("Birch").position == 4000


@pytest.mark.parametrize(
    "variant",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("1.5", '"1,5"').replace("-2.5", '"−2,5"').replace("3.25", '"3,25"'),
        'The north line, in km\n,,,,\n# a comment,"with a quote\n' + CLEAN + ",,,,\n\n",
        CLEAN.replace(HEADER, '"KM","Gradient (‰)",Radius [m],Limit (km/h),Station\n'),
        CLEAN.replace("station", "station,lat,lon,owner").replace("Fim", "Fim,41.1,-8.6,IP"),
        CLEAN.replace("400", "-400"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("São", "\x1b[32mSão"),
        CLEAN.replace("0,0,0,72", "0+000,0,∞,72").replace("1.5", "1+500").replace("3.25", "3+250"),
        "Posição (m);Rampa (%);Raio;Velocidade;Estação\n"
        "0;0;0;72;São Bento\n1.500;-0,25;400;;\n3.250;;;;Fim\n",
        "post,slope,radius,speed,stop\nm,%,m,m/s,\n"
        "0,0,0,20,São Bento\n1500,-0.25,400,,\n3250,,,,Fim\n",
        "SectionID\tProfile\tRadius\tPKIni\tPKEnd\tNodeName\tTVM\n1\t0\t0\t0\t1,5\tSão Bento\t72\n"
        "1\t-2,5\t400\t1,5\t3,25\t\t72\n1\t0\t0\t3,25\t3,25\tFim\t72\n",
        CLEAN.replace("3.25,,,", "3.25,0,0,0"),
        CLEAN.replace("1.5,", "1.5,9,0,50,\n1.5,").replace("400,", "400,72"),
        SECTIONS + "0,1.5,0,0,72,São Bento\n1.5,3.25,-2.5,400,,\n3.25,,,,,Fim\n",
        SECTIONS + "0,1.5,0,0,72,São Bento\n1.5,3.25,-2.5,400,,\n3.25,3.25,,,,Fim\n",
    ],
)
def test_ways_of_saving_give_the_same_line(write, variant):
    assert contents(load_line(write(variant))) == contents(load_line(write(CLEAN)))


def test_decreasing_posts_run_in_the_order_of_the_rows(write):
    line = load_line(write(HEADER + "8,5,0,72,A\n6,-3,,,\n5,,,,B\n"))
    assert line.posts == Posts(8000, Direction.DECREASING)
    assert line.gradient.at([1999, 2000]) == pytest.approx([0.005, -0.003])
    assert line.stops == (Stop("A", 0), Stop("B", 3000))


def test_ends_without_a_station_are_named_by_their_index(write):
    line = load_line(write("from_km,to_km,limit_kmh,station\n0,1,80,\n1,3,60,Mid\n"))
    assert line.stops == (Stop("0", 0), Stop("Mid", 1000), Stop("2", 3000))
    assert list(line.grade.values) == [0]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (HEADER, "no length"),
        (HEADER + "0,0,0,80,A\n", "no length"),
        ("a,b\n1,2\n", "no row is the header"),
        ("km,gradient_permille\n0,0\n1,\n", "no column 'limit_kmh'"),
        ("km,gradeint,limit_kmh\n0,1,80\n1,,\n", "Did you mean 'gradient_permille'"),
        ("km,slope,limit_kmh\n0,1,80\n1,,\n", "Give --gradient-unit"),
        ("from,to,limit_kmh\n0,150,80\n150,320,60\n", "Give --post-unit"),
        ("km,from_km,limit_kmh\n0,0,80\n", "the same column"),
        (HEADER + "0,0,0,,A\n1,,,,B\n", "row 2, column 'limit_kmh'"),
        (HEADER + "0,0,0,0,A\n1,,,,B\n", "0 km/h is out of range"),
        (HEADER + "\n# note\n0,nan,0,80,A\n1,,,,B\n", "row 4, column 'gradient_permille'"),
        (HEADER + "0,1e999,0,80,A\n1,,,,B\n", "out of range"),
        (HEADER + "0,900,0,80,A\n1,,,,B\n", "900 per mille is out of range"),
        (HEADER + "0,0,5,80,A\n1,,,,B\n", "row 2, column 'radius_m'"),
        (HEADER + "0,0,0,80,A\n,5,,,\n1,,,,B\n", "row 3, column 'km'"),
        (HEADER + "0,0,0,80,A\n#REF!,5,,,\n1,,,,B\n", "'#REF!' is not a number"),
        (HEADER + "0,0,0,80,A\n1,5,,,,\n2,,,,B\n", "row 3: there are 6 cells"),
        (HEADER + '0,0,0,80,"A\n1,,,,B\n2,,,,C\n', "row 2: the row cannot be split"),
        (HEADER + "0,0,0,80,A\n2,,,,\n1,,,,\n3,,,,B\n", "row 4, column 'km': km 1 follows km 2"),
        (HEADER + "0,0,0,80,A\n0,,,,B\n1,,,,C\n", "B is at the same post as A"),
        (HEADER + "0,0,0,80,A\n31000,,,,B\n", "Are the posts in km?"),
        ("km;gradient_permille;limit_kmh\n0;0,5;80\n1.200;;\n", "may be in thousands"),
        (
            SECTIONS + "0,1,0,0,80,\n1.156,2,,,,\n",
            "row 3, column 'from_km': there is a gap of 156 m",
        ),
        (SECTIONS + "5,4,0,0,80,\n4.1,2,,,,\n", "an overlap of 100 m"),
        (SECTIONS + "0,,0,0,80,\n1,2,,,,\n", "row 2, column 'to_km'"),
    ],
)
def test_faults_are_reported_where_they_are(refusal, content, expected):
    assert expected in refusal(load_line, content)


def test_mph_and_thousands(write):
    line = load_line(write("km,radius,Speed (mph)\n0,1.200,50\n2,,\n"))
    assert (line.limit.values[0], line.curvature.values[0]) == pytest.approx((22.352, 1 / 1200))


def test_hints_settle_what_the_table_does_not_say(write):
    path = write("from,to,slope\n0,150,1\n150,320,0.5\n")
    line = load_line(path, Hints(post_unit="m", gradient_unit="percent", limit=20))
    assert (line.length, *line.gradient.values, *line.limit.values) == (320, 0.01, 0.005, 20)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (SECTIONS + "0,1,0,0,80,\n1.056,2,,,,\n", "row 3, column 'from_km': there is a gap of 56"),
        (HEADER + "0,120,0,80,A\n1,,,,B\n", "row 2, column 'gradient_permille': '120' is unlikely"),
        ((HEADER + "0,0,0,80,Москва\n1,,,,B\n").encode("cp1251"), "row 2: .* may be misread"),
    ],
)
def test_doubts_are_warned_of_with_their_row(write, content, expected):
    with pytest.warns(InputWarning, match=expected):
        load_line(write(content))


def test_a_long_line_with_many_rows_is_read(write):
    rows = "".join(f"{n / 10},{n % 7},0,100,\n" for n in range(50_001))
    line = load_line(write(HEADER + rows))
    assert (line.length, len(line.gradient.starts)) == (5_000_000, 50_000)


def test_too_many_rows_are_refused(refusal):
    assert "over 1,000,000 rows" in refusal(load_line, HEADER + "0\n" * (MAX_ROWS + 1))
