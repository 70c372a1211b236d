import math

import pytest

from advisor.files import load_timetable
from advisor.model.timetable import Call, Window

HEADER = "station,km,arrival,departure,pass,dwell_s\n"
START = HEADER + "Alder,,,10:00\n"


def at(hours, minutes, seconds=0):
    return hours * 3600 + minutes * 60 + seconds


def test_stops_passes_windows_and_midnight(samples, line):
    assert load_timetable(samples / "timetable.csv", line).calls == (
        Call("Alder", 10_000, departure=Window(at(23, 50), at(23, 50))),
        Call("km 12.0", 12_000, False, Window(at(23, 52), at(23, 53))),
        Call("Birch", 14_000, True, Window(-math.inf, at(23, 58, 30)), Window(86_460, 86_460), 45),
        Call("Cedar", 17_000, False, Window(at(24, 5), at(24, 5))),
        Call("Damson", 20_000, True, Window(at(24, 10), at(24, 12))),
    )


@pytest.mark.parametrize(
    ("departure", "arrival", "expected"),
    [
        ("23:50", "24:10", (at(24, 10), at(24, 10))),
        ("23:50", "23:59..0:01", (at(23, 59), at(24, 1))),
        ("23:50..00:05", "23:58..", (at(23, 58), math.inf)),
        ("6:00", "21:00", (at(21, 0), at(21, 0))),
        ("20:00", "33:00", (at(33, 0), at(33, 0))),
    ],
)
def test_each_time_falls_on_the_right_day(write, line, departure, arrival, expected):
    path = write(HEADER + f"Alder,,,{departure}\nDamson,,{arrival}\n")
    assert load_timetable(path, line).calls[1].arrival == expected


def test_a_post_names_a_new_place_or_snaps_to_its_station(write, line):
    calls = load_timetable(write("station,km\nalder,10.1\nQuarry,12.5\n"), line).calls
    assert calls == (Call("Alder", 10_000), Call("Quarry", 12_500))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (START, "two calls or more"),
        (START + "Brich,,10:05\n", "Did you mean 'Birch'"),
        (START + "Birch,,10.05\n", "row 3, column 'arrival': '10.05' is not a time"),
        (START + "Birch,,10:61\n", "not a time"),
        (START + "Birch,,9:55\n", "09:55:00 is earlier than the 10:00:00"),
        (START + "Birch,,10:06,10:05\n", "column 'departure'"),
        (START + "Birch,,10:06..10:05\n", "ends before it starts"),
        (START + "Birch,,10:05,10:06,,90\n", "90 s does not fit in the 60 s"),
        (START + "Birch,,10:05,,10:05\n", "passes does not stop"),
        (START + "Cedar\nBirch\n", "row 4: Birch does not lie beyond Cedar"),
        (START + "Alder\n", "does not lie beyond"),
        (START + ",25\n", "km 25.0 is not on line"),
        (START + "Birch,19\n", "has Birch at km 14.0"),
        (START + ",,10:05\n", "no place"),
        (HEADER + "Alder\nBirch,,10:05\n", "row 2, column 'departure'"),
        (HEADER + "Alder,,,,10:00\nBirch\n", "starts from a stop"),
    ],
)
def test_faults_are_reported_where_they_are(refusal, line, content, expected):
    assert expected in refusal(load_timetable, content, line)
