"""Bytes to fixes, through the framer and the receiver."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.link.framer import Framer
from advisor.link.frames import encode, sealed
from advisor.link.gpsd import LONGEST_REPORT
from advisor.link.messages import Accuracy
from advisor.link.receiver import Receiver
from firmware_sim.sensors import nmea_sentence

PLACE = "3936.0000,N,00812.0000,W"
GSV, GSA = "GPGSV,1,1,01,03,,,38", "GPGSA,A,1,,,,,,,,,,,,,9.9,9.9,9.9"


def wire(*items):
    """Sentences by their bodies, and gpsd's reports as dictionaries."""
    return b"".join(
        nmea_sentence(item) if isinstance(item, str) else json.dumps(item).encode() + b"\r\n"
        for item in items
    )


def fixes(*items, receiver=None):
    receiver = receiver or Receiver()
    return [fix for _, line in Framer().feed_lines(wire(*items)) if (fix := receiver.read(line))]


def complaint(*items):
    fixes(*items, receiver=(receiver := Receiver()))
    return receiver.complaint


def stamp(seconds):
    return f"1200{seconds:05.2f}"


def rmc(seconds, knots="10"):
    return f"GNRMC,{stamp(seconds)},A,{PLACE},{knots},,010130,,,A"


def gga(seconds):
    return f"GNGGA,{stamp(seconds)},{PLACE},1,08,1.2,10,M,50,M,,"


def gns(seconds, modes="AANN"):
    return f"GNGNS,{stamp(seconds)},{PLACE},{modes},13,0.9,50.0,50.0,,"


def gll(seconds):
    return f"GNGLL,{PLACE},{stamp(seconds)},A,A"


def vtg(speed):
    return f"GNVTG,0.0,T,,M,,N,{speed * 3.6:.2f},K,A"


def tpv(seconds, **more):
    time = f"2030-01-01T12:00:{seconds:06.3f}Z"
    return {"class": "TPV", "device": "a", "mode": 3, "time": time, "lat": 39.6, "lon": -8.2} | more


@pytest.mark.parametrize(
    ("modes", "has_fix"),
    [("AANN", True), ("NDN", True), ("R", True), ("NNNN", False), ("EE", False), ("", False)],
)
def test_one_constellation_with_a_fix_is_enough(modes, has_fix):
    (fix,) = fixes(gns(0, modes), gns(1, modes))
    assert fix.place == (pytest.approx((39.6, -8.2)) if has_fix else None)
    assert (fix.hdop, fix.utc) == ((0.9, 43_201) if has_fix else (None, None))


@pytest.mark.parametrize("step", [0.05, 1, 5])
@pytest.mark.parametrize("kinds", [[gga], [gns], [gll], [gga, gns, gll], [gll, gga, gns, rmc]])
def test_one_fix_for_each_epoch_at_any_rate(kinds, step):
    found = fixes(*(kind(n * step) for n in range(6) for kind in kinds))
    assert [fix.utc - 43_200 for fix in found[-5:]] == pytest.approx(
        [n * step for n in range(1, 6)]
    )
    assert all((fix.speed is not None) == (rmc in kinds) for fix in found)


def test_the_gns_of_each_constellation_adds_nothing_to_the_joint_one():
    epochs = [(gns(n), f"GPGNS,{stamp(n)},,,,,,8,,,,10.5,1001") for n in range(3)]
    assert [fix.hdop for fix in fixes(*sum(epochs, ()))] == [0.9, 0.9]


@pytest.mark.parametrize("step", [0.05, 1, 5])
def test_a_vtg_before_its_fix_gives_that_fix_its_speed(step):
    found = fixes(*(body for n in range(4) for body in (vtg(n), gns(n * step))))
    assert [fix.speed for fix in found] == pytest.approx([1, 2, 3])
    assert {fix.speed_accuracy for fix in found} == {None}


def test_a_vtg_after_its_fix_serves_the_next_as_less_sure_and_not_for_long():
    found = fixes(*(body for n, t in enumerate((0, 1, 6)) for body in (gga(t), vtg(n + 1))))
    assert [fix.speed for fix in found] == [1, None]
    assert found[0].speed_accuracy == pytest.approx(0.41, abs=0.01)


def test_an_empty_speed_is_unknown_and_not_the_last_one():
    assert fixes(rmc(0), rmc(1, ""))[1].speed is None


def test_gst_and_hdop_serve_the_next_fixes_for_some_seconds():
    found = fixes(rmc(0), gga(0), f"GNGST,{stamp(0)},1,3,2,10,2.5,1.5,4", rmc(5), rmc(10))
    assert [(fix.accuracy, fix.hdop) for fix in found] == [(None, None), (2.5, 1.2), (None, None)]


def test_a_feed_with_no_positions_is_told_what_is_needed():
    assert complaint(*[GSA, GSA, *[GSV] * 12] * 2) == ""
    needed = "turn on RMC/GNS/GGA/GLL"
    assert complaint(*[GSA, GSV] * 3) == f"the receiver sends only GSA, GSV: {needed}"
    assert "only VTG" in complaint(*[vtg(1)] * 3)
    assert "only GSV" in complaint(*[GSV] * 41)
    assert complaint(*[GSA, GSV] * 3, "GPRMC,,V,,,,,,,,,,N") == ""


def test_so_is_gpsd():
    hello = [{"class": "VERSION"}, {"class": "DEVICES", "devices": []}, {"class": "WATCH"}]
    assert complaint(*hello) == "gpsd has no receiver"
    assert complaint(*hello, {"class": "DEVICE"}) == ""
    assert complaint(*hello, *[{"class": "AIS"}] * 3).endswith("only AIS: turn on TPV")


@pytest.mark.parametrize(
    ("more", "accuracy", "speed_accuracy"),
    [
        ({}, None, None),
        ({"epx": 3.92, "epy": 1.0, "eph": 49, "eps": 0.49}, 2, 0.25),
        ({"eph": 4.9, "eps": 21.9}, 2, None),
    ],
)
def test_gpsds_errors_become_standard_deviations(more, accuracy, speed_accuracy):
    (fix,) = fixes(tpv(1.5, speed=20, **more))
    assert fix[:3] == (43_201_500, (39.6, -8.2), 20)
    assert fix[3:] == pytest.approx((accuracy, speed_accuracy, None, 43_201.5))


def test_gst_beats_gpsds_estimate_and_sky_gives_the_hdop():
    gst = {"class": "GST", "device": "a", "lat": 0.4, "lon": 0.5}
    sky = {"class": "SKY", "device": "a", "hdop": 0.8}
    found = fixes(tpv(0), gst, sky, tpv(1, eph=49), tpv(9, eph=49))
    assert [(fix.accuracy, fix.hdop) for fix in found[1:]] == [(0.5, 0.8), (20, None)]


@pytest.mark.parametrize("more", [{"mode": 1}, {"status": 5}, {"status": 7}])
def test_a_guess_from_gpsd_is_no_position(more):
    assert fixes(tpv(0), tpv(1, **more))[1][:3] == (43_201_000, None, None)


def test_of_several_reports_for_an_epoch_the_one_with_the_speed_counts():
    epochs = [(tpv(n, mode=0), tpv(n), tpv(n, speed=n), tpv(n, speed=n)) for n in range(4)]
    assert [fix.speed for fix in fixes(*sum(epochs, ()))[-3:]] == [1, 2, 3]


def test_a_fix_counts_after_a_report_of_none_in_its_epoch():
    found = fixes(tpv(0), *(tpv(n, mode=mode) for n in (1, 2, 3) for mode in (1, 3)))
    times = [(fix.t_ms - 43_200_000, fix.place is not None) for fix in found]
    assert times == [(0, True), (1000, False), (1001, True), (2000, True), (3000, True)]


def test_a_receiver_with_that_habit_still_loses_its_fix():
    found = fixes(tpv(0), tpv(1, mode=1), tpv(1), tpv(2, mode=1), tpv(3, mode=1))
    assert found[-1][:2] == (43_203_000, None)


@pytest.mark.parametrize("before", [[], [tpv(0)], [tpv(0), tpv(4, mode=1)]])
@pytest.mark.parametrize("eph", [1900, 475])
def test_one_poor_fix_is_no_fix_and_more_are_believed(before, eph):
    def accuracies(*ephs):
        reports = (tpv(5 + n, eph=each) for n, each in enumerate(ephs))
        return [fix.place and fix.accuracy for fix in fixes(*before, *reports)[len(before) :]]

    assert accuracies(eph, 4.9) == [None, 2]
    assert accuracies(eph, eph, eph) == [None, eph / 2.45, eph / 2.45]


def test_a_leap_second_from_gpsd():
    times = ("2016-12-31T23:59:59.000Z", "2016-12-31T23:59:60.000Z", "2017-01-01T00:00:00.000Z")
    found = fixes(*(tpv(0, time=time) for time in times))
    assert [fix.t_ms for fix in found] == [86_399_000, 86_400_000, 86_401_000]


def test_one_receiver_is_followed_until_it_has_long_had_no_fix():
    epochs = [(tpv(n, mode=3 if n < 3 else 1), tpv(n + 0.5, device="b", lat=40)) for n in range(12)]
    latitudes = [fix.place and fix.place[0] for fix in fixes(*sum(epochs, ()))]
    assert latitudes == [39.6] * 3 + [None] * 7 + [40] * 3


@given(
    st.sampled_from(["TPV", "GST", "SKY", "DEVICES"]),
    st.dictionaries(
        st.sampled_from(["mode", "status", "time", "lat", "lon", "speed", "eps", "hdop", "device"]),
        st.none() | st.floats() | st.integers() | st.text(max_size=4) | st.lists(st.integers()),
    ),
)
def test_any_report_gives_a_sane_fix_or_none(kind, more):
    for fix in fixes(tpv(0), tpv(1, **more) | {"class": kind}, tpv(2)):
        assert fix.place is None or (abs(fix.place[0]) <= 90 and abs(fix.place[1]) <= 180)
        assert all(value is None or 0 <= value <= 1e9 for value in fix[2:])


@pytest.mark.parametrize("size", [1, 100, 20_000])
def test_long_reports_pass_whole_in_any_pieces_up_to_the_limit(size):
    fits, too_long = (wire({"class": "SKY", "x": "x" * n}) for n in (9000, LONGEST_REPORT))
    data, framer = fits + too_long + b'{"class":"TPV","mo\r\n{"a":1}\n' + fits, Framer()
    pieces = (data[start : start + size] for start in range(0, len(data), size))
    assert [line for piece in pieces for line in framer.feed_lines(piece)] == [(None, fits)] * 2
    assert framer.rejected == 3


def test_the_accuracy_frame():
    assert encode(Accuracy(3, 2.5, 0.02)) == sealed(b"ACC,3,2.50,2.00")
    lines = sealed(b"ACC,3,2.5,2") + sealed(b"ACC,4,-1,2") + sealed(b"ACC,5,1,50.01")
    assert Framer().feed(lines) == [Accuracy(3, 2.5, 0.02)]
