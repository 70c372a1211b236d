import json
import re
from pathlib import Path

import numpy as np
import pytest

from advisor import load_scenario
from tests.cli.running import advisor, advisor_json
from tests.importing.synthetic import degrees, imported, limits, main_line, refusal, spans

START = 1_900_000_000


def run(*legs, step=1.0):
    """Times, metres and speeds. A leg is metres at a speed, reached and lost at 0.5 m/s²."""
    times, speeds = [0.0, 20.0], [0.0, 0.0]
    for metres, kmh in legs:
        ramp = kmh / 3.6 / 0.5
        times += (times[-1] + np.cumsum([ramp, metres * 3.6 / kmh - ramp, ramp, 40])).tolist()
        speeds += [kmh / 3.6, kmh / 3.6, 0, 0]
    time = np.arange(0, times[-1], step)
    speed = np.interp(time, times, speeds)
    return time, speed.cumsum() * step, speed


def record(time, east, speed=None, north=0.0, name="ride.csv", datum=0.0, noise=2.0):
    """The track climbs eastwards at 5 per mille."""
    scatter = np.random.default_rng(1).normal(0, noise, (3, len(time)))
    columns = {"time": START + time, "height_m": 100 + datum + east / 200 + scatter[2]}
    columns["lat"], columns["lon"] = degrees(east + scatter[0], north + scatter[1])
    columns |= {} if speed is None else {"speed_m_s": speed}
    rows = np.column_stack(list(columns.values()))
    np.savetxt(name, rows, "%.7f", ",", header=",".join(columns), comments="")
    return name


@pytest.mark.parametrize("has_speed", [True, False])
def test_a_ride_gives_track_heights_stops_limits_and_times(has_speed):
    time, east, speed = run((2200, 58), (3800, 98))
    result, line = imported(record(time, east, speed if has_speed else None))
    assert [stop.position for stop in line.stops] == pytest.approx([0, 2200, 6000], abs=15)
    assert line.gradient.values == pytest.approx(0.005, abs=5e-4)
    assert limits(line) == [60, 100]
    assert spans(result, "limits", "guessed") == [(0, 6)]
    assert load_scenario("out/scenario.toml").timetable.start % 86_400 == pytest.approx(
        START % 86_400 + 20, abs=5
    )
    assert advisor("plan", "out/scenario.toml").exit_code == 0


def test_jumps_gaps_and_whole_second_stamps_leave_the_track_straight():
    time, east, _ = run((6000, 98), step=0.4)
    north = 200.0 * ((time > 80) & (time < 95) | (time > 120) & (time < 122))
    north[0] = 50_000
    kept = (time < 160) | (time > 195)
    result, line = imported(record(np.floor(time[kept]), east[kept], north=north[kept], noise=0.5))
    assert line.length == pytest.approx(6000, abs=15)
    assert not line.curvature.values.any()
    assert (3.1, 4.0) in spans(result, "track", "guessed")


def test_several_rides_join_up_and_tell_a_signal_from_a_station():
    first = record(*run((1000, 60), (1200, 60), (1800, 60)), name="held.csv")
    time, east, speed = run((3800, 80), (2200, 80))
    back = record(time, 6000 - east, speed, name="back.csv", datum=45)
    _, line = imported(first, back)
    assert [stop.position for stop in line.stops] == pytest.approx([0, 2200, 6000], abs=20)
    assert line.gradient.values == pytest.approx(0.005, abs=5e-4)
    assert limits(line) == [80]
    elsewhere = record(time, east, speed, north=5000, name="other.csv")
    assert "other shares no track with held" in refusal(first, elsewhere)


def silent_at_rest(time, east, speed):
    kept = speed > 0.5
    return time[kept], east[kept], speed[kept]


def by_distance(time, east, speed):
    kept = np.unique(east // 60, return_index=True)[1]
    return time[kept], east[kept], speed[kept]


@pytest.mark.parametrize("logger", [silent_at_rest, by_distance])
@pytest.mark.parametrize("has_speed", [True, False])
@pytest.mark.parametrize("longer", [0, 900])
def test_a_silent_logger_has_the_same_stands_in_import_and_analyse(logger, has_speed, longer):
    time, east, speed = run((2200, 58), (3800, 98))
    time += longer * (time > 205)
    time, east, speed = logger(time, east, speed)
    ride = record(time, east, speed if has_speed else None)
    _, line = imported(ride)
    assert line.stops[1].position + east[0] == pytest.approx(2200, abs=40)
    assert len(line.stops) == 3
    call = load_scenario("out/scenario.toml").timetable.calls[1]
    assert call.departure.earliest - call.arrival.latest == pytest.approx(40 + longer, abs=15)
    legs = advisor_json("analyse", ride, "--line", "out/line.csv", "--train", "emu160")["legs"]
    assert [(leg["halts"], leg["overspeeds"]) for leg in legs] == [([], [])] * 2
    assert sum(leg["energy_kwh"] for leg in legs) == pytest.approx(36, rel=0.15)


def test_a_tunnel_is_no_stand():
    time, east, speed = run((9000, 98))
    kept = (east < 3000) | (east > 6000)
    assert len(imported(record(time[kept], east[kept], speed[kept]))[1].stops) == 2


def test_a_guessed_limit_is_no_sliver_and_its_ride_does_not_break_it():
    time, east, speed = run((900, 42), (400, 25), (5000, 122), (1500, 62))
    ride = record(time, east, speed)
    _, line = imported(ride)
    assert min(end - start for start, end, _ in line.limit.spans(line.length)) >= 190
    assert max(limits(line)) == 125
    legs = advisor_json("analyse", ride, "--line", "out/line.csv", "--train", "emu160")["legs"]
    assert not any(leg["overspeeds"] for leg in legs)


def test_a_slow_line_with_close_stops_gets_a_tram():
    assert imported(record(*run(*[(600, 45)] * 4)))[0]["train"] == "tram"


def test_import_has_the_options_that_its_errors_advise():
    time, east, _ = run((2000, 60))
    rows = ["date;time;lat;latitude;lon"]
    for second, (north, across) in zip(
        time, zip(*degrees(east, 0 * east), strict=True), strict=True
    ):
        rows.append(f"03/04/2030;10:{second // 60:02.0f}:{second % 60:02.0f};1;{north};{across}")
    Path("ride.csv").write_text("\n".join(rows))
    assert "--ignore-column" in refusal("ride.csv")
    assert "--date-order" in refusal("ride.csv", "--ignore-column", "lat")
    _, line = imported("ride.csv", "--ignore-column", "lat", "--date-order", "dmy")
    assert line.length == pytest.approx(2000, abs=10)


def test_a_ride_that_starts_and_ends_under_way_can_be_planned():
    time, east, speed = (values[90:200] for values in run((6000, 98)))
    imported(record(time, east, speed))
    assert not load_scenario("out/scenario.toml").timetable.calls[-1].stops
    assert advisor("plan", "out/scenario.toml").exit_code == 0


def test_a_map_names_the_stops_and_a_ride_gives_a_map_its_heights():
    ride, drawn = record(*run((2200, 58), (3800, 98))), main_line().xml()
    _, line = imported(ride, drawn)
    assert [stop.name for stop in line.stops] == ["Alder", "Birch", "Cedar"]
    assert np.round(line.limit.at([1000, 3000, 5000]) * 3.6).tolist() == [97, 120, 100]
    _, line = imported(drawn, "--from", "Cedar", "--to", "Alder", "--heights", ride)
    assert line.gradient.values == pytest.approx(-0.005, abs=5e-4)


def test_the_scenario_finds_a_train_file():
    advisor("new", "mine")
    imported(record(*run((2000, 60))), "--train", Path("mine/train.toml"))
    assert (
        load_scenario("out/scenario.toml").train.name
        == load_scenario("mine/scenario.toml").train.name
    )


@pytest.mark.parametrize("step", [10, 30])
def test_sparse_fixes_give_the_limits_and_heights_and_a_guessed_track(step):
    columns = (values[::step] for values in run((4000, 58), (8000, 98)))
    result = advisor("import", record(*columns, noise=0.3), "--output", "out", "--json")
    assert f"a fix only every {step} s" in result.stderr
    assert "jump" not in result.stderr
    line = load_scenario("out/scenario.toml").line
    assert [stop.position for stop in line.stops] == pytest.approx([0, 4000, 12_000], abs=20)
    assert limits(line) == [60, 100]
    assert line.gradient.at([2000, 8000]) == pytest.approx(0.005, abs=1e-3)
    assert any(
        start < 8 < end for start, end in spans(json.loads(result.stdout), "track", "guessed")
    )


def test_fixes_minutes_apart_are_refused():
    assert "only every 90 s" in refusal(record(*(values[::90] for values in run((20_000, 98)))))


def test_a_loggers_stray_times_wrong_speeds_and_heights_of_zero_are_set_aside():
    time, east, speed = run((6000, 98))
    time[[0, 100]] -= 1e9
    path = Path(record(time, east, speed * 3.6))
    rows = [row.split(",") for row in path.read_text().splitlines()]
    for row in rows[120:180]:
        row[1] = "0"
    path.write_text("\n".join(map(",".join, rows)))
    said = advisor("import", path, "--output", "out").stderr
    assert "2 of" in said
    assert re.search(r"3\.(59|60) times", said)
    line = load_scenario("out/scenario.toml").line
    assert limits(line) == [100]
    assert line.gradient.values == pytest.approx(0.005, abs=1e-3)


def test_a_stamp_that_is_a_second_out_raises_no_limit():
    time, east, _ = run((6000, 98))
    assert limits(imported(record(time - (time > 150), east, noise=0.3))[1]) == [100]


def test_a_receiver_at_rest_is_refused():
    assert "hardly moves" in refusal(record(np.arange(300.0), np.zeros(300)))


def test_two_stands_at_one_station_are_one_call():
    time, east, speed = run((2200, 58), (120, 20), (3000, 58))
    imported(record(time, east, speed))
    first, middle, _last = load_scenario("out/scenario.toml").timetable.calls
    assert middle.arrival.earliest - first.departure.earliest == pytest.approx(169, abs=8)
    assert middle.departure.earliest - middle.arrival.earliest == pytest.approx(113, abs=10)


def test_a_tram_s_hairpin_is_not_cut_off():
    time, along, speed = run((2000, 25))
    turn = np.pi * 15
    knots = [0, 600, 1000, 1000 + turn / 2, 1000 + turn, 1400 + turn, 2000]
    east = np.interp(along, knots, [0, 600, 600, 615, 630, 630, 1230 - turn])
    north = np.interp(along, knots, [0, 0, 400, 415, 400, 0, 0])
    _result, line = imported(record(time, east, speed, north, noise=0.5))
    assert line.length == pytest.approx(2000, rel=0.07)


@pytest.mark.parametrize("words", [["ride.gpx"], ["--line", "ride.gpx"]])
def test_a_ride_is_no_line_until_it_is_imported(words):
    Path("ride.gpx").write_text('<gpx version="1.1"></gpx>')
    assert "advisor import" in advisor("plan", *words).output
