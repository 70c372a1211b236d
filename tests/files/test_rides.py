import io
import json
import struct
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest
from fitdecode.utils import compute_crc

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
        ("<svg/>", "not GPX"),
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


def fit(*points):
    """A file of `record` messages: a time, a place, a height and a speed."""
    fields = [(253, 4, 0x86), (0, 4, 0x85), (1, 4, 0x85), (2, 2, 0x84), (6, 2, 0x84)]
    body = struct.pack("<BBBHB", 0x40, 0, 0, 20, 5) + bytes(x for each in fields for x in each)
    for second, north, east in points:
        place = (round(degrees * 2**31 / 180) for degrees in (north, east))
        body += struct.pack("<BIiiHH", 0, round(START) - 631_065_600 + second, *place, 3000, 12_500)
    data = struct.pack("<BBHI4s", 12, 16, 2000, len(body), b".FIT") + body
    return data + struct.pack("<H", compute_crc(data))


def kmz(text):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("doc.kml", text)
    return packed.getvalue()


STAMPS = "2030-05-17T10:52:00Z", "2030-05-17T10:52:01Z"
TCX = "<TrainingCenterDatabase xmlns='urn:t'><Track>{}</Track></TrainingCenterDatabase>".format(
    "".join(
        f"<Trackpoint><Time>{stamp}</Time><Position><LatitudeDegrees>40</LatitudeDegrees>"
        "<LongitudeDegrees>-8</LongitudeDegrees></Position><AltitudeMeters>100</AltitudeMeters>"
        "<Extensions><TPX><Speed>12.5</Speed></TPX></Extensions></Trackpoint>"
        for stamp in STAMPS
    )
)
KML_TRACK = "<kml xmlns='urn:k' xmlns:gx='urn:g'><gx:Track>{}{}</gx:Track></kml>".format(
    "".join(f"<when>{stamp}</when>" for stamp in STAMPS), "<gx:coord>-8 40 100</gx:coord>" * 2
)
KML_MARKS = "<kml>{}</kml>".format(
    "".join(
        f"<Placemark><TimeStamp><when>{stamp}</when></TimeStamp>"
        "<Point><coordinates>-8,40,100</coordinates></Point></Placemark>"
        for stamp in STAMPS
    )
)
TRACKS = {
    "fit": fit((0, 40, -8), (1, 40, -8)),
    "tcx": TCX,
    "kml": KML_TRACK,
    "placemarks": KML_MARKS,
    "kmz": kmz(KML_TRACK),
}


@pytest.mark.parametrize("name", TRACKS)
def test_watches_and_globes_tracks(read, tmp_path, name):
    ride = read(TRACKS[name])
    assert ride.time.tolist() == [START, START + 1]
    assert (ride.latitude[1], ride.longitude[1], ride.height[1]) == pytest.approx((40, -8, 100))
    assert ride.speed[1] == pytest.approx(12.5 if name in ("fit", "tcx") else NAN, nan_ok=True)
    assert advisor_json("check", tmp_path / "ride")["kind"] == "ride"


def test_tracks_that_are_damaged_or_untimed(read):
    with pytest.warns(InputWarning, match="cut short, and its first 1 points"):
        read(TRACKS["fit"][:-6])
    for content, cause in (
        (TRACKS["fit"][:20], "damaged"),
        (fit(), "no timed points"),
        (KML_TRACK.replace("<gx:coord>-8 40 100</gx:coord>", "", 1), "2 times for 1 places"),
        ("<kml><LineString><coordinates>1,2 3,4</coordinates></LineString></kml>", "no times"),
    ):
        with pytest.raises(InputError, match=cause):
            read(content)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("time,timestamp_ms", ["2030-05-17T10:51:59Z,1905245519000", f"{STAMPS[0]},1905245520000"]),
        ("elapsed,timestamp", ["0,1905245519", "1,1905245520"]),
        ("year,month,day,hour,minute,seconds", ["2030,5,17,10,51,59", "2030,5,17,10,52,0"]),
        ("Date,Time", ["2030-05-17,105159", "2030-05-17,105200"]),
        ("Date", ["2030-05-17 10:51:59", "2030-05-17 10:52:00"]),
        (
            "LOCAL DATE,LOCAL TIME,UTC DATE,UTC TIME",
            [f"2030/05/18,00:{end},2030/05/17,10:{end}" for end in ("51:59", "52:00")],
        ),
    ],
)
def test_a_time_in_several_columns(read, headings, cells):
    ride = read("\n".join([f"{headings},lat,lon,E/W", *(f"{row},40,8,W" for row in cells)]))
    assert (ride.time.tolist(), ride.longitude[0]) == ([START - 1, START], -8)


def test_gpslogger_s_speeds_need_no_unit_and_its_other_columns_no_warning(read):
    headings = "time,lat,lon,elevation,accuracy,bearing,speed,satellites,provider,battery\n"
    rows = (f"2030-05-17T10:00:0{n}Z,40.0000{n},-8,100,5,0,1.1,9,gps,77\n" for n in range(3))
    assert read(headings + "".join(rows)).speed == close([1.1] * 3)
