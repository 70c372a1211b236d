import csv
from pathlib import Path

import numpy as np
import osmium
import pytest

from advisor import load_scenario
from advisor.importing.osm import extract
from advisor.importing.osm.places import station_hint
from tests.cli.running import advisor
from tests.importing.synthetic import Map, imported, limits, main_line, refusal, spans

ENDS = ("--from", "Alder", "--to", "Cedar")


def converted(drawn, name):
    with osmium.SimpleWriter(name) as writer:
        osmium.apply(drawn.xml(), writer)
    return name


@pytest.mark.parametrize(
    "write",
    [
        Map.xml,
        Map.overpass,
        Map.geojson,
        lambda drawn: drawn.xml(sign=-1),
        lambda drawn: converted(drawn, "map.osm.pbf"),
        lambda drawn: converted(drawn, "map.osm.gz"),
    ],
)
def test_every_format_gives_the_same_line(write):
    result, line = imported(write(main_line()), *ENDS, "--signals")
    assert [stop.name for stop in line.stops] == ["Alder", "Birch", "Cedar"]
    assert [stop.position for stop in line.stops] == pytest.approx([0, 2200, 6000], abs=3)
    assert limits(line) == [97, 120, 100]
    assert [signal.name for signal in line.signals] == ["forward"]
    assert spans(result, "limits", "guessed") == [(2.0, 2.4)]


def test_a_pbf_is_read_in_pieces(monkeypatch):
    drawn = Map()
    drawn.way(*((east, 0) for east in range(9000)), maxspeed="100")
    drawn.way(*((east, 0) for east in range(8999, 18_000)), maxspeed="100")
    monkeypatch.setattr(extract, "PIECE_BYTES", 1)
    shares = []
    network = extract.read_extract(Path(converted(drawn, "map.pbf")), "pbf", shares.append)
    assert len(network.ends) == 17_999
    assert len(shares) > 6
    assert 0.8 < sum(shares) <= 1


def test_limits_and_signals_are_those_of_the_direction():
    _, line = imported(main_line().xml(), "--from", "cedar", "--to", "ALDER", "--signals")
    assert limits(line) == [100, 80, 97]
    assert [signal.name for signal in line.signals] == ["backward"]


def test_the_file_has_the_credit_and_marks_its_guesses():
    imported(main_line().xml(), *ENDS, "--limit", 70)
    text = Path("out/line.csv").read_text("utf-8").splitlines()
    assert "OpenStreetMap contributors" in text[0]
    rows = list(csv.DictReader(text[2:]))
    assert len(rows) == 6
    assert "limits guessed" in next(row for row in rows if row["limit_kmh"] == "70")["note"]
    assert [row["tunnel_factor"] for row in rows if row["tunnel_factor"]] == ["1", "1.5", "1"]
    assert "assumed" in next(row for row in rows if row["tunnel_factor"] == "1.5")["note"]
    assert advisor("plan", "out/scenario.toml").exit_code == 0


def two_ends(*ways, first=(0, 0), last=(4000, 0)):
    drawn = Map()
    for places, tags in ways:
        drawn.way(*places, **tags)
    drawn.stop(first, "Alder")
    drawn.stop(last, "Cedar")
    return drawn


def test_a_train_does_not_turn_back_at_a_switch():
    ways = ([(0, 0), (2000, 0), (3000, 0)], {}), ([(2000, 0), (1000, 200), (0, 900)], {})
    assert "without reversing" in refusal(two_ends(*ways, last=(0, 900)).xml(), *ENDS)


def test_a_train_changes_lines_at_a_slip_and_not_at_a_diamond():
    ways = ([(0, 0), (2000, 0), (4000, 0)], {}), ([(0, -600), (2000, 0), (4000, 600)], {})
    drawn = two_ends(*ways, last=(4000, 600))
    drawn.node((2000, 0), railway="railway_crossing")
    assert "no route" in refusal(drawn.xml(), *ENDS)
    drawn.node((2000, 0), railway="switch")
    assert imported(drawn.xml(), *ENDS, "--limit", 80)[1].length == pytest.approx(4088, abs=3)


def test_the_main_line_is_taken_before_a_shorter_siding_unless_asked():
    drawn = two_ends(
        ([(0, 0), (1000, 0), (2000, 300), (3000, 0), (4000, 0)], {"maxspeed": "100"}),
        ([(1000, 0), (2000, 0), (3000, 0)], {"service": "siding"}),
    )
    drawn.stop((2000, 0), "Yard")
    assert limits(imported(drawn.xml(), *ENDS)[1]) == [100]
    assert limits(imported(drawn.xml(), *ENDS, "--via", "Yard")[1]) == [100, 40, 100]


def test_a_gap_in_the_map_is_located():
    ways = ([(0, 0), (1000, 0)], {}), ([(2000, 0), (4000, 0)], {})
    assert "no nearer than 50.50000,11.514" in refusal(two_ends(*ways).xml(), *ENDS)


def test_a_curve_has_its_radius():
    arc = [(1000 + 600 * np.sin(a), 600 - 600 * np.cos(a)) for a in np.linspace(0, np.pi / 2, 30)]
    drawn = two_ends(([(0, 0), *arc, (1600, 2000)], {"maxspeed": "90"}), last=(1600, 2000))
    _, line = imported(drawn.xml(), *ENDS)
    assert line.curvature.values.tolist() == pytest.approx([0, 1 / 600, 0], rel=0.15)
    assert line.curvature.mean(0, line.length) * line.length == pytest.approx(np.pi / 2, rel=0.03)


def test_a_station_beside_the_track_and_coordinates_are_places():
    drawn = Map()
    drawn.way((0, 0), (4000, 0), maxspeed="100")
    drawn.node((3000, 50), railway="station", name='=Odd, "name"\n#1')
    _, line = imported(drawn.xml(), "--from", "odd name 1", "--to", "50.5,11.51")
    assert line.length == pytest.approx(3000 - 709, abs=3)
    assert line.stops[0].name == '\'=Odd, "name" #1'
    assert load_scenario("out/scenario.toml").name.startswith('=Odd, "name" #1')


def test_a_shortened_name_suggests_the_station():
    names = ["Halle (Saale) Hauptbahnhof", "Halle Südstadt", "Erfurt Hbf"]
    assert station_hint("Halle Hbf", names) == "Did you mean 'Halle (Saale) Hauptbahnhof'?"
    assert station_hint("sudstadt", names) == "Did you mean 'Halle Südstadt'?"
    assert station_hint("", [f"Halt {n}" for n in range(100)]).endswith(" and 60 more.")


def test_mistakes_are_named():
    path = main_line().xml()
    assert "Did you mean 'Cedar'?" in refusal(path, "--from", "Alder", "--to", "Ceder")
    assert "Alder, Birch, Cedar" in refusal(path)
    assert "twice" in refusal(path, "--from", "Alder", "--to", "alder")
    assert "GTFS" in refusal(path, *ENDS, "--trip", "1")
    assert "--limit" in refusal(two_ends(([(0, 0), (4000, 0)], {})).xml(), *ENDS)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "empty"),
        (b'<osm version="0.6"></osm>', "no track"),
        (b'<osm version="0.6"><node', "damaged"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x7f", "damaged"),
        (b'{"elements": [{"type": "node", "id": 1, "lat": "x", "lon": 1}]}', "item 1"),
        (b'{"geometry": {"type": "Point", "coordinates": [600000, 5e6]}}', "WGS 84"),
        (b'{"elements": [', "not valid JSON"),
    ],
)
def test_bad_files_are_refused(content, complaint):
    Path("bad").write_bytes(content)
    assert complaint in refusal("bad", *ENDS)


def test_an_earlier_import_is_kept():
    imported(main_line().xml(), *ENDS)
    assert "--force" in advisor("import", "map.osm", *ENDS, "--output", "out").stderr
