import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor import load_line
from advisor.link.framer import Framer
from advisor.link.nmea import NmeaReader
from advisor.link.sentences import KNOT
from advisor.model.geography import METRES_PER_DEGREE, Geography
from firmware_sim.sensors import nmea_sentence

PLACE = "3936.0000,N,00812.0000,W"


def fixes(*bodies):
    reader, data = NmeaReader(), b"".join(map(nmea_sentence, bodies))
    return [fix for _, line in Framer().feed_lines(data) if (fix := reader.read(line))]


@pytest.mark.parametrize("talker", ["GP", "GN", "GL", "BD"])
def test_rmc_from_any_talker_with_no_fraction(talker):
    (fix,) = fixes(f"{talker}RMC,120001,A,{PLACE},10.0,90,010130,,")
    assert fix[:3] == (43_201_000, pytest.approx((39.6, -8.2)), pytest.approx(10 * KNOT))


@pytest.mark.parametrize(
    "body",
    [
        "GPRMC,120001.00,V,,,,,,,010130,,,N",
        "GPRMC,120001,V,0000.0000,N,00000.0000,E,0,0,010130,,",
        "GPRMC,120001,A,,,,,0,0,010130,,",
        f"GPRMC,120001,A,{PLACE},0,0,010130,,,E",
        "GPRMC,,V,,,,,,,,,,N",
    ],
)
def test_no_fix_is_no_position(body):
    assert [fix.place for fix in fixes(body)] == [None]


def test_gga_takes_its_speed_from_vtg_when_there_is_no_rmc():
    epochs = [
        (f"GPGGA,12000{n},{PLACE},1,08,1.0,10,M,50,M,,", "GPVTG,90,T,,M,19.4,N,36.0,K")
        for n in range(3)
    ]
    assert [fix.speed for fix in fixes(*sum(epochs, ()))] == pytest.approx([10, 10])


def test_one_fix_for_each_epoch_through_midnight():
    epochs = [
        (f"GNGGA,{t},{PLACE},1,08,1.0,10,M,50,M,,", f"GNRMC,{t},A,{PLACE},0,,010130,,,A")
        for t in ("235959.50", "000000.00", "000000.50")
    ]
    assert np.diff([fix.t_ms for fix in fixes(*sum(epochs, ()))]).tolist() == [500, 500]


@given(
    st.sampled_from(["RMC", "GGA", "GNS", "GLL", "GST", "VTG", "XYZ"]),
    st.lists(st.text("0123456789.AVNSEW-naif", max_size=9), max_size=15),
)
def test_any_fields_give_a_sane_fix_or_none(kind, fields):
    for fix in fixes(*[",".join([f"GP{kind}", *fields])] * 2):
        assert fix.place is None or (abs(fix.place[0]) <= 90 and abs(fix.place[1]) <= 180)
        assert fix.speed is None or 0 <= fix.speed < np.inf


@pytest.mark.parametrize("name", ["regional", "mountain-diesel", "school"])
def test_every_place_on_a_built_in_line_is_found_again(name):
    for line in (load_line(name), load_line(name).reversed()):
        for x in np.linspace(-50, line.length + 50, 60):
            assert line.geography.locate(*line.geography.place(x), x, 50) == pytest.approx(x, abs=1)


def test_a_hairpin_is_told_by_where_the_train_is_expected():
    north, east = np.array([[0, 1000, 1000, 0], [0, 0, 10, 10]]) / METRES_PER_DEGREE
    hairpin = Geography(np.array([0.0, 1000, 1010, 2010]), north, east)
    nearer_the_way_out = 400 / METRES_PER_DEGREE, 3 / METRES_PER_DEGREE
    assert hairpin.locate(*nearer_the_way_out, 390, 50) == pytest.approx(400)
    assert hairpin.locate(*nearer_the_way_out, 1600, 50) == pytest.approx(1610)
    assert hairpin.locate(0.0, 0.1, 0, 50) is None


@pytest.mark.parametrize(
    ("times", "step"),
    [
        (("235958", "235959", "235960", "000000", "000001"), 1000),
        (("235959.50", "235960.00", "235960.50", "000000.00"), 500),
    ],
)
def test_a_leap_second_is_a_second_like_any_other(times, step):
    found = fixes(*(f"GNRMC,{time},A,{PLACE},0,,311216,,,A" for time in times))
    assert np.diff([fix.t_ms for fix in found]).tolist() == [step] * (len(times) - 1)


@pytest.mark.parametrize("time", ["120060", "235961", "240000"])
def test_no_other_minute_has_a_leap_second(time):
    assert fixes(f"GNRMC,{time},A,{PLACE},0,,311216,,,A") == []


@pytest.mark.parametrize("place", ["3936,S,00812,E", "3936.,S,00812.,E", "3936.0,S,812,E"])
def test_minutes_need_no_decimals(place):
    (fix,) = fixes(f"GPRMC,120001,A,{place},0,,010130,,")
    assert fix.place == pytest.approx((-39.6, 8.2))
