"""A route keeps to the railway that its train runs on, and reads what the map says of it."""

import gzip
import re
from pathlib import Path

import pytest

from advisor import load_scenario
from advisor.base.units import KMH
from advisor.importing import packing
from advisor.importing.osm.maxspeed import limits_of
from tests.cli.running import advisor, advisor_json
from tests.importing.synthetic import Map, imported, limits, main_line, refusal, spans
from tests.importing.test_gtfs import feed
from tests.importing.test_maps import ENDS, two_ends
from tests.importing.test_rides import record, run

STRAIGHT, ROUND = [(500, 0), (5500, 0)], [(500, 0), (3000, 800), (5500, 0)]


def two_ways(straight, around):
    """6000 m, or 6250 m."""
    ways = ([(0, 0), (500, 0)], {}), ([(5500, 0), (6000, 0)], {})
    return two_ends(*ways, (STRAIGHT, straight), (ROUND, around), last=(6000, 0))


def goes_round(*words):
    return imported(*words, "--limit", 100)[1].length > 6200


def town(kind="tram", **vehicle):
    """A tramway 25 m beside the railway, with stops of the same names and one of its own."""
    drawn = Map()
    drawn.way((0, 0), (2200, 0), (6000, 0), maxspeed="120")
    drawn.way((0, 25), (1000, 25), (6000, 25), railway=kind, maxspeed="50")
    for east, name in ((0, "Alder"), (2200, "Birch"), (6000, "Cedar")):
        drawn.stop((east, 0), name)
    for east, name in ((0, "Alder"), (1000, "Market"), (6000, "Cedar")):
        drawn.node((east, 25), railway="stop", name=name, **vehicle)
    return drawn


@pytest.mark.parametrize(
    ("kind", "tags", "train"),
    [("tram", {}, "tram"), ("light_rail", {"tram": "yes"}, "tram"), ("subway", {}, "metro")],
)
def test_the_stations_and_the_train_choose_the_system(kind, tags, train):
    def names(*words):
        result, line = imported(town(kind, **tags).xml(), *words)
        return result["train"], [stop.name for stop in line.stops], limits(line)

    assert names(*ENDS) == ("emu160", ["Alder", "Birch", "Cedar"], [120])
    assert names(*ENDS, "--train", train) == (train, ["Alder", "Market", "Cedar"], [50])
    assert names("--from", "Market", "--to", "Cedar") == (train, ["Market", "Cedar"], [50])
    assert advisor("plan", "out/scenario.toml").exit_code == 0
    assert "no one system" in refusal("map.osm", "--from", "Market", "--to", "Birch")


@pytest.mark.parametrize(("route_type", "train", "limit"), [(2, "emu160", 120), (900, "tram", 50)])
def test_a_feed_chooses_the_system(route_type, train, limit):
    source = feed(routes=f"route_id,route_type\nr,{route_type}")
    result, line = imported(source, town().xml(), "--trip", "rush")
    assert (result["train"], limits(line)) == (train, [limit])


def test_a_ride_takes_the_limits_of_the_system_that_it_ran_on():
    for north, limit in ((0, 120), (25, 50)):
        assert limits(imported(record(*run((6000, 45)), north=north), town().xml())[1]) == [limit]


def test_a_train_leaves_its_system_only_with_a_warning():
    assert goes_round(two_ways({"railway": "light_rail"}, {}).xml(), *ENDS)
    drawn = two_ways({"railway": "light_rail"}, {"railway": "subway"})
    result, _ = imported(drawn.xml(), *ENDS, "--limit", 80)
    assert "5.0 km of this main line route are on light rail track" in result["warnings"][0]
    assert "no nearer" in refusal(two_ways({"railway": "tram"}, {"railway": "subway"}).xml(), *ENDS)


def test_the_route_is_the_quickest_for_the_train():
    drawn = two_ways({"maxspeed": "70"}, {"maxspeed": "140", "maxspeed__freight": "30"})
    assert goes_round(drawn.xml(), *ENDS)
    assert not goes_round(drawn.xml(), *ENDS, "--train", "u20c")


def test_an_electric_train_keeps_under_the_wires_or_is_told():
    drawn = two_ways({"electrified": "no"}, {"electrified": "contact_line"})
    assert goes_round(drawn.xml(), *ENDS, "--train", "emu160")
    assert not goes_round(drawn.xml(), *ENDS, "--train", "udd450")
    path = two_ways({"electrified": "no"}, {"electrified": "no"}).xml()
    result, _ = imported(path, *ENDS, "--limit", 80)
    assert load_scenario("out/scenario.toml").train.is_diesel
    result, _ = imported(path, *ENDS, "--limit", 80, "--train", "emu160")
    assert "5.0 km of the route are not electrified" in result["warnings"][0]


@pytest.mark.parametrize("tag", ["disused", "construction"])
def test_track_that_is_out_of_use_is_not_taken(tag):
    assert goes_round(two_ways({tag: "yes"}, {}).xml(), *ENDS)


@pytest.mark.parametrize("mark", ["action='delete'", 'visible="false"'])
def test_what_an_editor_has_deleted_is_not_read(mark):
    drawn = two_ways({}, {})
    node = drawn.node((3000, 810), railway="halt", name="Gone")
    text = Path(drawn.xml()).read_text("utf-8").replace('<way id="3"', f'<way {mark} id="3"')
    text = text.replace(f'<node id="{node}"', f'<node id="{node}" {mark}')
    Path("map.osm.gz").write_bytes(gzip.compress(text.encode()))
    _, line = imported("map.osm.gz", *ENDS, "--limit", 80)
    assert (len(line.stops), line.length) == (2, pytest.approx(6250, abs=5))


def test_neutral_sections_switches_and_signals():
    drawn = Map()
    drawn.way((0, 0), (500, 0), (1000, 0), maxspeed="100", electrified="contact_line")
    drawn.way((1000, 0), (1200, 0), maxspeed="100", electrified="contact_line", voltage="0")
    drawn.way((1200, 0), (1500, 0), (2000, 0), (3000, 0), (4000, 0), maxspeed="100")
    drawn.way((3000, 0), (4000, 200), maxspeed="100", service="spur")
    drawn.node((2000, 0), railway="isolated_track_section")
    drawn.node((3000, 0), railway="switch", railway__maxspeed__diverging="60")
    drawn.node((500, 0), railway="signal", ref="A", railway__signal__combined="DE-ESO:ks")
    dead = {"railway__signal__main": "DE-ESO:hp", "railway__signal__main__deactivated": "yes"}
    drawn.node((1500, 0), railway="signal", ref="B", **dead)
    for place, name in (((0, 0), "Alder"), ((4000, 0), "Cedar"), ((4000, 200), "Damson")):
        drawn.stop(place, name)
    _, line = imported(drawn.xml(), *ENDS, "--signals")
    assert [x[:2] for x in line.neutral.spans(4000)] == [(1000, 1200), (1975, 2025)]
    assert ([signal.name for signal in line.signals], limits(line)) == (["A"], [100])
    assert limits(imported("map.osm", "--from", "Alder", "--to", "Damson")[1]) == [100, 60, 100]


@pytest.mark.parametrize(
    ("tags", "kmh", "is_doubted"),
    [
        ("maxspeed=walk", (5, 0, 0, None), False),
        ("maxspeed=20 mph/45 mph", (32, 0, 0, None), False),
        ("maxspeed=45/20 mph", (32, 0, 0, None), False),
        ("maxspeed=80 km/h", (80, 0, 0, None), False),
        ("maxspeed:passenger=120,maxspeed:freight=80", (120, 120, 80, None), False),
        ("maxspeed=120,maxspeed:forward=60,maxspeed:freight=80", (60, 0, 60, None), False),
        ("maxspeed=120,maxspeed:freight:backward=30", (120, 0, 0, None), False),
        ("maxspeed=120,maxspeed:conditional=70 @ freight", (120, 0, 70, None), False),
        ("maxspeed=120,maxspeed:tilting=160,source:maxspeed=Zs 3", (120, 0, 0, None), False),
        ("maxspeed=120,maxspeed:conditional=160 @ (lzb)", (120, 0, 0, None), False),
        ("maxspeed=120,maxspeed:conditional=90 @ (Sa;Su); 50 @ wet", (120, 0, 0, 50), True),
        ("maxspeed=120,maxspeed:diesel=60", (120, 0, 0, None), True),
        ("maxspeed=120,maxspeed:freight=slow", (120, 0, 0, None), True),
        ("maxspeed=about 40", (0, 0, 0, 40), True),
        ("maxspeed=signals", (0, 0, 0, None), True),
    ],
)
def test_what_a_way_says_of_limits(tags, kmh, is_doubted):
    *speeds, doubt, ceiling = limits_of(dict(x.split("=") for x in tags.split(",")), "forward")
    found = [round(speed / KMH) if speed < 1e3 else None for speed in (*speeds, ceiling)]
    assert (tuple(found), bool(doubt)) == (kmh, is_doubted)


def test_a_tag_that_could_lower_a_limit_is_named_and_its_stretch_is_a_guess():
    drawn = two_ends(
        ([(0, 0), (1000, 0)], {"maxspeed": "100", "maxspeed__freight": "60"}),
        ([(1000, 0), (2000, 0)], {"maxspeed": "100", "maxspeed__night": "40"}),
        ([(2000, 0), (3000, 0)], {"maxspeed": "100", "maxspeed__conditional": "50 @ (22:00-6:00)"}),
        ([(3000, 0), (3010, 0)], {}),
        ([(3010, 0), (4000, 0)], {"maxspeed": "120"}),
    )
    result, line = imported(drawn.xml(), *ENDS, "--limit", 30)
    assert spans(result, "limits", "measured") == [(0, 1), (3, 4)]
    assert "maxspeed:night=40" in " ".join(result["warnings"])
    assert limits(line) == [100, 50, 120]
    assert limits(line.for_category("freight")) == [60, 100, 50, 120]


def test_padding_is_refused_before_it_is_unpacked(monkeypatch):
    monkeypatch.setattr(packing, "MAX_FILE_BYTES", 1_000_000)
    Path("map.osm.gz").write_bytes(gzip.compress(b'<osm version="0.6">' + b" " * 20_000_000, 6))
    assert "times its size" in refusal("map.osm.gz", *ENDS)
    monkeypatch.setattr(packing, "MAX_SOURCE_BYTES", 100)
    assert "GB" in refusal(main_line().xml(), *ENDS)


def test_the_sheet_has_the_times_that_the_cab_uses():
    imported(main_line().xml(), *ENDS)
    plan, run = (
        advisor_json(*words, "out/scenario.toml")
        for words in (["plan"], ["drive", "--headless", "--no-record"])
    )
    (stand,) = [phase for phase in plan["phases"] if phase["regime"] == "STAND"]
    assert stand["to_s"] - stand["from_s"] == pytest.approx(30, abs=1)
    assert plan["time_s"] == pytest.approx(run["time_s"], abs=3)
    assert "takes no time" not in advisor("plan", "out/scenario.toml").stdout


def test_the_page_draws_the_route_and_keeps_names_as_text():
    drawn = main_line()
    drawn.way((0, 300), (6000, 300), railway="tram")
    drawn.stop((2200, 0), "<b>$x$")
    result, _ = imported(drawn.xml(), *ENDS, "--html", "out/route.html")
    page = Path(result["files"][-1]).read_text("utf-8")
    assert "&lt;b&gt;$x$" in page
    assert "guessed" in page
    assert re.findall(r'(?:src|href)="(\w+):', page) == ["data", "data"]
    assert "is an input" in refusal("map.osm", *ENDS, "--html", "map.osm")
    assert "no such folder" in refusal("map.osm", *ENDS, "--html", "none/page.html")
