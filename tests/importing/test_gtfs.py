import shutil
import tracemalloc
from pathlib import Path

import pytest

from advisor import load_scenario
from advisor.importing import packing
from advisor.importing.gtfs.choice import candidates
from advisor.importing.gtfs.feed import Feed
from tests.cli.running import advisor, advisor_json
from tests.importing.synthetic import degrees, imported, limits, main_line, refusal, spans

STOP_TIMES = """trip_id,arrival_time,departure_time,stop_id,stop_sequence
night,24:02:00,24:02:00,B,2
night,23:58:00,23:58:00,A,1
night,24:07:00,24:07:00,C,10
rush,8:00:00,8:00:00,A,1
rush,8:01:00,8:01:00,C,2
sunday,9:00:00,9:00:00,C,1
sunday,,,B,2
sunday,9:10:00,9:10:00,A,3
bus,9:00:00,9:00:00,A,1
bus,9:20:00,9:20:00,C,2
"""


def feed(**changes):
    stops = (("A", "Alder", 0), ("B", "Birch", 2200), ("C", "Cedar", 6000))
    shape = ((-500, 0), (2200, 0), (4100, 150), (6000, 0))
    tables = {
        "agency": "agency_name,agency_url,agency_timezone\nInvented Rail,,Europe/Berlin",
        "routes": "route_id,route_type\nr,2\nb,3",
        "calendar_dates": "service_id,date,exception_type\nweek,20300603,1\nsun,20300602,1",
        "trips": "route_id,service_id,trip_id,trip_short_name,shape_id\n"
        "r,week,night,101,s\nr,week,rush,7,\nr,sun,sunday,7,s\nb,week,bus,,",
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + "\n".join("{},{},{},{}".format(i, name, *degrees(east, 10)) for i, name, east in stops),
        "shapes": "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n"
        + "\n".join("s,{},{},{}".format(n, *degrees(*place)) for n, place in enumerate(shape)),
        "stop_times": STOP_TIMES,
    }
    Path("feed").mkdir(exist_ok=True)
    for name, text in (tables | changes).items():
        Path(f"feed/{name}.txt").write_text(text, "utf-8-sig")
    return "feed"


def test_a_second_byte_order_mark_is_no_part_of_a_heading():
    _, line = imported(feed(stop_times="\ufeff" + STOP_TIMES), "--trip", 101, "--limit", 100)
    assert line.stops == imported(feed(), "--trip", 101, "--limit", 100)[1].stops


def test_a_trip_past_midnight_has_windows_for_its_minutes():
    packed = shutil.make_archive("gtfs", "zip", ".", feed())
    result, line = imported(packed, "--trip", 101, "--limit", 100)
    assert line.length == pytest.approx(6012, abs=10)
    assert "Invented Rail" in result["credits"][0]
    timetable = load_scenario("out/scenario.toml").timetable
    assert timetable.service == "101"
    assert [call.arrival for call in timetable.calls[1:]] == [(86_520, 86_579), (86_820, 86_879)]
    assert advisor("plan", "out/scenario.toml").exit_code == 0


def test_an_impossible_time_is_widened_and_said_to_be():
    result, _ = imported(feed(), "--trip", "rush", "--limit", 100)
    assert spans(result, "times", "guessed") == spans(result, "track", "guessed") == [(0, 6)]
    assert "08:01:00..08:04" in Path("out/timetable.csv").read_text("utf-8")
    assert advisor("plan", "out/scenario.toml").exit_code == 0


@pytest.mark.parametrize("trip", ["night", "rush"])
def test_a_map_gives_the_track_and_the_limits(trip):
    _, line = imported(feed(), main_line().xml(), "--trip", trip)
    assert limits(line) == [97, 120, 100]
    assert line.length == pytest.approx(6000, abs=3)


def test_a_map_of_part_of_the_trip_gives_what_it_has():
    drawn = main_line()
    del drawn.ways[1:]
    result, line = imported(feed(), drawn.xml(), "--trip", "night", "--limit", 70)
    assert limits(line) == [97, 70]
    assert spans(result, "limits", "guessed") == [(2.1, 6.0)]


def test_trains_are_listed_and_chosen():
    def listed(*words):
        return [trip["id"] for trip in advisor_json("import", feed(), *words)["trips"]]

    assert listed() == ["rush", "sunday", "night"]
    assert listed("--from", "birch", "--to", "Cedar") == ["night"]
    assert "sunday (at 09:00:00)" in refusal(feed(), "--trip", 7)
    _, line = imported(feed(), "--trip", 7, "--date", "2030-06-02", "--limit", 100)
    assert [stop.name for stop in line.stops] == ["Cedar", "Birch", "Alder"]
    assert advisor("plan", "out/scenario.toml").exit_code == 0


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({}, "--limit"),
        ({"stop_times": STOP_TIMES.replace("24:07:00", "soon")}, "'soon'"),
        ({"stop_times": STOP_TIMES.replace("24:07", "24:00")}, "back in time at Cedar"),
        ({"stop_times": STOP_TIMES.replace("C,10", "Z,10")}, "no stop 'Z'"),
        ({"trips": "trip_id\nnight"}, "no column 'route_id'"),
        ({"trips": ""}, "no trip '101'"),
    ],
)
def test_faults_are_named(changes, complaint):
    assert complaint in refusal(feed(**changes), "--trip", 101)


def test_a_trip_that_repeats_is_listed_at_each_start_and_chosen_by_it():
    source = feed(
        frequencies="trip_id,start_time,end_time,headway_secs\nnight,6:30:00,7:30:00,1800"
    )
    trips = advisor_json("import", source, "--from", "Birch", "--to", "Cedar")["trips"]
    found = [(trip["id"], trip["departure"], trip["stops"]) for trip in trips]
    assert found == [("night", "06:34:00", 2), ("night@07:00:00", "07:04:00", 2)]
    for name, start in (("night", 23_400), ("night@7:00", 25_200), ("101@07:00:00", 25_200)):
        result, _ = imported(source, "--trip", name, "--limit", 100)
        assert load_scenario("out/scenario.toml").timetable.start == start
        assert not spans(result, "times", "measured")
    assert "nearest is night@07:00:00" in refusal(source, "--trip", "night@7:30")


def test_stops_that_share_a_name_are_one_call_only_if_they_are_one_place():
    def stops(east):
        places = (("A", "Alder", 0), ("B", "Boston", east), ("C", "Boston", 6000))
        rows = ("{},{},{},{}".format(*x[:2], *degrees(x[2], 0)) for x in places)
        return feed(stops="\n".join(["stop_id,stop_name,stop_lat,stop_lon", *rows]))

    words = "--trip", "night", "--limit", 100
    assert len(imported(stops(5950), *words)[1].stops) == 2
    _, line = imported(stops(2200), *words)
    assert line.stop("boston#2").position == line.length == pytest.approx(6010, abs=10)
    assert "stop_id, such as 'C'" in imported("feed", *words, "--to", "Boston")[0]["warnings"][0]
    assert len(imported("feed", *words, "--to", "C")[1].stops) == 3


def test_request_stops_and_approximate_times_are_named():
    times = STOP_TIMES.replace("sequence", "sequence,pickup_type,drop_off_type,timepoint")
    result, _ = imported(
        feed(stop_times=times.replace("B,2", "B,2,3,1,0")), "--trip", 101, "--limit", 100
    )
    assert [
        "request stop: Birch" in x or "(timepoint=0) at Birch" in x for x in result["warnings"]
    ] == [True] * 2
    assert spans(result, "stations", "guessed") == [(2.2, 2.2)]
    assert spans(result, "times", "guessed") == [(0, 2.2)]


@pytest.mark.parametrize("separator", ";\t|")
def test_other_separators(separator):
    expected = imported(feed(), "--trip", 101, "--limit", 100)[1].stops
    for path in Path("feed").iterdir():
        text = path.read_text("utf-8").replace(",", separator)
        path.write_text(text.replace(".", ","), "utf-8")
    assert imported("feed", "--trip", 101, "--limit", 100)[1].stops == expected


def test_a_date_outside_the_feed_is_told_its_dates():
    assert "from 2030-06-02 to 2030-06-03" in refusal(feed(), "--date", "2031-01-01")


def test_a_feed_that_is_padded_is_refused(monkeypatch):
    assert "a row is over" in refusal(feed(stop_times=STOP_TIMES + "," * 200_000))
    monkeypatch.setattr(packing, "MAX_FILE_BYTES", 1_000_000)
    packed = shutil.make_archive("gtfs", "zip", feed(stop_times=STOP_TIMES + "\n" * 5_000_000))
    assert "times its size" in refusal(packed)


def test_a_listing_does_not_keep_the_stop_times():
    def peak(calls):
        rows = "".join(f"night,9:00:00,9:00:00,B,{n}\n" for n in range(11, calls))
        source = Feed(Path(feed(stop_times=STOP_TIMES + rows)), lambda _: None)
        tracemalloc.start()
        assert len(candidates(source, None, None, None)) == 3
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(10_000) < peak(1000) + 100_000
