import json
from datetime import UTC, datetime

import numpy as np
import pytest

from advisor.base.errors import InputError, InputWarning
from advisor.files.core.hints import Hints
from advisor.files.rides import load_ride
from advisor.link.sentences import checksum
from firmware_sim.sensors import nmea_sentence
from tests.cli.running import advisor_json

START = datetime(2030, 5, 17, 10, 52, tzinfo=UTC).timestamp()
TIME = "<time>2030-05-17T10:52:00Z</time>"
NAN = float("nan")


@pytest.fixture
def read(tmp_path):
    def read(content, **hints):
        (tmp_path / "ride").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_ride(tmp_path / "ride", Hints(**hints))

    return read


def gpx(*insides, version="1/1", place='lat="40" lon="-8"'):
    points = "".join(f"<trkseg><trkpt {place}>{inside}</trkpt></trkseg>" for inside in insides)
    spaces = f'xmlns="http://www.topografix.com/GPX/{version}" xmlns:x="urn:x"'
    return f'<?xml version="1.0"?>\n<gpx {spaces}><trk>{points}</trk></gpx>'


def close(values):
    return pytest.approx(values, nan_ok=True, abs=1e-3, rel=0)


@pytest.mark.parametrize("version", ["1/0", "1/1"])
def test_gpx_keeps_its_clock_and_what_it_does_not_know(read, version):
    ride = read(
        gpx(
            f"<ele>101.5</ele>{TIME}<speed>3.5</speed><hdop>1.2</hdop>",
            "<time>2030-05-17T12:52:01.5+02:00</time><speed>-1</speed><fix>none</fix>",
            "<time>2030-05-17T10:53:00</time><extensions><x:TrackPointExtension><x:speed>0</x:speed>"
            "</x:TrackPointExtension><x:accuracy>4</x:accuracy></extensions>",
            version=version,
        )
    )
    assert ride.time - START == close([0, 1.5, 60])
    assert ride.longitude == close([-8, NAN, -8])
    assert ride.speed == close([3.5, NAN, 0])
    assert (ride.height[0], ride.hdop[0], ride.accuracy[2]) == (101.5, 1.2, 4)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2030-05-17T10:52:00", "2030-05-17T10:52:00.400"),
        ("2030-05-17 12:52:00+02:00", "2030-05-17 10:52:00.4 UTC"),
        ("17/05/2030 10:52:00", "17/05/2030 10:52:00,4"),
        ("5/17/2030 10:52:00 AM", "5/17/2030 10:52:00.4 AM"),
        *((f"{START * scale:.0f}", f"{(START + 0.4) * scale:.1f}") for scale in (1, 1e3, 1e9)),
    ],
)
def test_times_in_a_table(read, first, second):
    ride = read(f"id;Timestamp;Lat;Lng\n1;{first};40,5;-8\n2;{second};40,6;-8\n")
    assert ride.time - START == close([0, 0.4])
    assert ride.latitude == close([40.5, 40.6])


def test_times_of_day_pass_midnight_and_a_date_may_have_its_own_column(read):
    assert read("time,lat,lon\n23:59:59,40,-8\n0:00:01,40,-8\n").time == close([86_399, 86_401])
    table = "date,time,lat,lon\n05/06/2030,10:52:00,40,-8\n"
    assert read(table, date_order="dmy").time == close([START + 19 * 86_400])
    with pytest.raises(InputError, match="--date-order"):
        read(table)


def test_a_table_s_optional_columns_and_empty_cells(read):
    header = "t,lat,lon,Speed (km/h),altitude_ft,accuracy,hdop"
    ride = read(f"{header}\n0,40,-8,36,100,3,1.1\n1,40,-8,-1,,-1,NaN\n2,,,,,,\n")
    assert ride.latitude == close([40, 40, NAN])
    assert ride.speed == close([10, NAN, NAN])
    assert ride.height == close([30.48, NAN, NAN])
    assert (ride.accuracy, ride.hdop) == (close([3, NAN, NAN]), close([1.1, NAN, NAN]))


@pytest.mark.parametrize("figure", [20, 72, 44.739, 38.877])
def test_the_distances_tell_the_unit_of_a_speed(read, figure):
    rows = "".join(f"{n},{40 + n * 20 / 111_195:.7f},-8,{figure}\n" for n in range(4))
    assert read(f"time,lat,lon,speed\n{rows}").speed == close([20] * 4)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16"])
def test_a_capture_has_its_date_and_heights_through_midnight(read, encoding):
    place = "4000.0000,N,00800.0000,W"
    text = "".join(
        (
            nmea_sentence(f"GPRMC,{time},A,{place},0,,{date},,,A")
            + nmea_sentence(f"GPGGA,{time},{place},1,08,1.0,{height},M,50,M,,")
        ).decode()
        for time, date, height in (("235959", "160530", 10), ("000001", "170530", 11))
    )
    noise = "\xb5b\0\1\n" if encoding == "latin-1" else "the end of a line\n"
    with pytest.warns(InputWarning, match="left out: 1"):
        ride = read((noise + text).encode(encoding))
    assert ride.time - START // 86_400 * 86_400 == close([-1, 1])
    assert ride.height == close([10, 11])


def test_a_capture_of_gpsd(read):
    report = {"class": "TPV", "mode": 3, "time": "2030-05-17T10:52:00Z", "lat": 40, "lon": -8}
    ride = read(json.dumps(report | {"altMSL": 12.5, "speed": 3}))
    assert np.concatenate([ride.time - START, ride.speed, ride.height]) == close([0, 3, 12.5])


@pytest.mark.parametrize(
    ("content", "warning", "points"),
    [
        (gpx(TIME, ""), "1 of 2 points have no time", 1),
        (gpx(TIME, TIME), "stands or steps back at 1 of 2 points, first at point 2", 2),
        ("time,lat,lon,spd_fps\n0,40,-8,3\n", "column 'spd_fps': it is not read", 1),
    ],
)
def test_nothing_passes_in_silence(read, content, warning, points):
    with pytest.warns(InputWarning, match=warning):
        assert len(read(content)) == points


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("<kml/>", "not GPX"),
        (gpx(), "no track points"),
        (gpx(""), "no times"),
        (gpx(TIME)[:-9], "not valid XML, since it is cut short"),
        (gpx("<time>noon</time>"), "point 1: 'noon' is not a time"),
        (gpx(TIME, place='lat="91" lon="0"'), "'lat': 91 degrees is out of range"),
        (gpx(TIME + "<speed>fast</speed>"), "'speed' is 'fast'"),
        ("km,lat,lon\n0,40,-8\n", "no column 'time'"),
        ("time,lat,lon\n", "no rows"),
        ("time,lat,lon\n0,,\n", "no point has"),
        ("time,lat,lon\n10:00:00,40,-8\n25:00:00,40,-8\n", "row 3, column 'time'"),
        ("time,lat,lon\n47620.45,40,-8\n47620.46,40,-8\n", "day numbers"),
        ("time,lat,lon,speed\n0,40,-8,5\n1,40,-8,5\n", "speed_kmh"),
        (nmea_sentence("GPVTG,0,T,,M,1,N,2,K") * 3, "only VTG"),
        ("@ODO,412,41200,11760.00,97.00*CA86706D\n", "no coordinates"),
    ],
)
def test_what_is_refused_names_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "unread"),
    [
        (
            '<gpx><wpt lat="1" lon="1"/><trk><trkseg><trkpt lat="50" lon="10">'
            "<time>2030-01-01T10:00:00Z</time><sat>7</sat></trkpt></trkseg></trk></gpx>",
            ["1 waypoint(s)", "the points' sat"],
        ),
        ("time,lat,lon,battery\n2030-01-01T10:00:00Z,50,10,80\n", ["column 'battery'"]),
        (
            b"\xff\0\r\n"
            + b"".join(
                b"$%s*%s\r\n" % (body, checksum(body))
                for body in (b"GPGSV,1,1,00", b"GPRMC,100000,A,5000.0,N,01000.0,E,0,0,010130,,")
            ),
            ["the lines of type GSV"],
        ),
    ],
)
def test_check_describes_a_ride_and_names_what_it_did_not_read(write, content, unread):
    found = advisor_json("check", write(content))
    assert (found["kind"], found["fixes"], found["start"]) == ("ride", 1, "2030-01-01T10:00:00Z")
    assert [each["what"] for each in found["unread"]] == unread
