"""A trip that reverses, from each source, and what becomes of it."""

from pathlib import Path

import numpy as np
import pytest

from advisor import load_scenario
from tests.cli.running import advisor, advisor_json
from tests.importing.synthetic import Map, degrees, imported, refusal
from tests.importing.test_gtfs import feed
from tests.importing.test_rides import by_distance, record, run, silent_at_rest

EMU = 75
THERE_AND_BACK = """trip_id,arrival_time,departure_time,stop_id,stop_sequence
night,8:00:00,8:00:00,A,1
night,8:03:00,8:03:00,B,2
night,8:07:00,8:12:00,C,3
night,8:16:00,8:16:00,B,4
"""


def fork():
    """From Alder and from Cedar, the lines meet 1 km before the terminus Birch."""
    drawn = Map()
    drawn.way((0, 0), (2000, 0), (3000, 0), (3050, 0), maxspeed="100")
    drawn.way((2000, 0), (1000, 200), (0, 900), maxspeed="80")
    for place, name in (((0, 0), "Alder"), ((3000, 0), "Birch"), ((0, 900), "Cedar")):
        drawn.stop(place, name)
    return drawn


def shape(*places):
    rows = ("s,{},{},{}".format(n, *degrees(*place)) for n, place in enumerate(places))
    return "\n".join(["shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon", *rows])


@pytest.mark.parametrize("via", [(), ("--via", "Birch")])
def test_a_map_route_reverses_at_a_terminus(via):
    result, line = imported(fork().xml(), "--from", "Alder", "--to", "Cedar", *via)
    assert [stop.name for stop in line.stops] == ["Alder", "Birch", "Cedar"]
    assert result["reversals_km"] == [pytest.approx(3, abs=0.003)]
    assert line.length == pytest.approx(3000 + 1000 + 1020 + 1221, abs=5)
    assert not line.curvature.mean(2500, 3500)
    plan = advisor_json("plan", "out/scenario.toml")
    assert plan["distance_m"] == pytest.approx(line.length - EMU, abs=0.01)
    (stand,) = [phase for phase in plan["phases"] if phase["regime"] == "STAND"]
    assert stand["to_s"] - stand["from_s"] == pytest.approx(180, abs=1)


@pytest.mark.parametrize(
    "places",
    [
        [(0, 0), (6000, 0), (2200, 0)],
        [(0, 0), (6150, 0), (6150, 8), (0, 8)],
        [(0, 0), (9000, 0)],
        [(9000, 0), (0, 0)],
        [],
    ],
)
@pytest.mark.parametrize("has_map", [False, True])
def test_a_feeds_trip_is_imported_whole(places, has_map):
    drawn = Map()
    drawn.way((0, 0), (3000, 0), (9000, 0), maxspeed="120")
    sources = [feed(stop_times=THERE_AND_BACK, shapes=shape(*places)), *[drawn.xml()] * has_map]
    _, line = imported(*sources, "--trip", "night", "--limit", 120)
    assert [stop.name for stop in line.stops] == ["Alder", "Birch", "Cedar", "Birch"]
    assert [stop.position for stop in line.stops] == pytest.approx([0, 2200, 6000, 9800], abs=15)
    assert line.reversals == (line.stops[2].position,)
    call = load_scenario("out/scenario.toml").timetable.calls[2]
    assert (call.arrival.earliest, call.departure.earliest, call.dwell) == (29_220, 29_520, 180)
    assert advisor("plan", "out/scenario.toml").exit_code == 0


def test_a_zigzag_in_a_shape_is_no_reversal():
    source = feed(shapes=shape((0, 0), (2200, 0), (2450, 0), (2200, 5), (6000, 5)))
    result, line = imported(source, "--trip", "night", "--limit", 120)
    assert (result["reversals_km"], line.length) == ([], pytest.approx(6000, abs=15))


def test_a_shape_that_reverses_away_from_any_stop_gets_a_stop_there():
    times = THERE_AND_BACK.replace("night,8:07:00,8:12:00,C,3\n", "")
    source = feed(
        stop_times=times.replace("night,8:03:00,8:03:00,B,2\n", ""),
        shapes=shape((0, 0), (5000, 0), (5000, 9), (2200, 9)),
    )
    result, line = imported(source, "--trip", "night", "--limit", 120)
    assert [stop.name for stop in line.stops] == ["Alder", "Reversal", "Birch"]
    assert result["reversals_km"] == [pytest.approx(5, abs=0.02)]
    assert advisor("plan", "out/scenario.toml").exit_code == 0


@pytest.mark.parametrize("logger", [lambda *columns: columns, silent_at_rest, by_distance])
def test_a_ride_that_turns_back_is_imported_planned_and_analysed_whole(logger):
    time, east, speed = logger(*run((3000, 80), (1200, 60), (900, 60)))
    ride = record(time, 3000 - abs(3000 - east), speed)
    result, line = imported(ride)
    assert [x.position for x in line.stops] == pytest.approx([0, 3000, 4200, 5100], abs=110)
    assert result["reversals_km"] == [result["stations"][1]["km"]]
    assert line.gradient.at([1500, 4000]) == pytest.approx([0.005, -0.005], abs=2e-3)
    assert advisor("plan", "out/scenario.toml").exit_code == 0
    legs = advisor_json("analyse", ride, "--line", "out/line.csv", "--train", "emu160")["legs"]
    assert [leg["from"] for leg in legs] == ["Stop 1", "Stop 2", "Stop 3"]
    assert [leg["distance_m"] for leg in legs] == pytest.approx([3000, 1200, 900], abs=70)


def test_a_tight_loop_and_a_walk_along_the_platform_are_no_reversals():
    time, along, speed = run((4157, 30))
    turn = ((along - 2000) / 50).clip(0, np.pi)
    east = np.minimum(along, 2000) + 50 * np.sin(turn) - (along - 2157).clip(0)
    result, line = imported(record(time, east, speed, north=50 - 50 * np.cos(turn)))
    assert (result["reversals_km"], line.length) == ([], pytest.approx(4157, abs=30))
    time, east, _ = run((3000, 80))
    walk = np.arange(-240.0, 0)
    result, line = imported(record(np.append(walk, time), np.append(-1.3 * walk, east)))
    assert (result["reversals_km"], line.length) == ([], pytest.approx(3000, abs=30))
    assert "walking" in result["warnings"][0]


def test_a_train_longer_than_the_way_out_is_refused():
    drawn = fork()
    drawn.stop((2000, 0), "Junction")
    words = drawn.xml(), "--from", "Alder", "--to", "Cedar", "--train", "ore-104"
    assert "cannot reverse" in refusal(*words)
    assert not Path("out").exists()
