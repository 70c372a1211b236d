"""A line whose posts jump and turn round, wherever a post is shown or sent."""

import base64
import contextlib
import csv
import re
import sqlite3
from pathlib import Path

import pytest

from advisor import Advisor
from advisor.cab.chart.landmarks import draw_posts
from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.grid import TextGrid
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.files import assemble, load_line
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import NewRestriction, Odometry
from advisor.report.profiles import line_figure
from advisor.run.changes import apply_change
from advisor.words.posts import Repeated
from firmware_sim.firmware import Equipment
from tests.analysis.journeys import planned, recorded
from tests.cli.running import advisor, advisor_json

SAMPLES = Path(__file__).parent / "samples"
LINE = SAMPLES / "line_jumps.csv"


def test_the_sheet_and_its_json_say_which_post():
    assert re.search(r"0\.700#2 +STAND", advisor("plan", "--line", LINE).stdout)
    phases = advisor_json("plan", "--line", LINE, "--start-km", "0.6#2")["phases"]
    assert (phases[0]["from_km"], phases[0]["from_which"], phases[-1]["to_km"]) == (0.6, 2, 9.3)
    assert (phases[0]["start_kmh"], phases[-1]["to_m"]) == (0, pytest.approx(1500))
    assert "ambiguous" in advisor("plan", "--line", LINE, "--start-km", "0.6").stderr


def test_check_lists_the_jumps_and_the_special_limits():
    found = advisor_json("check", LINE)
    assert [(jump["from_km"], jump["to_km"]) for jump in found["jumps"]] == [(0.8, 0.5), (1.4, 10)]
    assert {"category": "freight", "to": "Alder", "limits_kmh": [50, 50]} in found["special_limits"]
    assert found["stops"][1] == {"name": "Birch", "km": 0.7, "which": 2}


def test_the_cab_and_the_plots_count_the_posts_as_they_stand():
    line, row = load_line(LINE), TextGrid(60, 1)
    draw_posts(row, Viewport(0.0, 40.0, 60), line.posts)
    assert row.lines()[0].split() == ["╵0.0", "╵0.5", "≠", "╵1.0", "≠", "╵9.5"]
    axis = line_figure(line, line.limit).axes[2]
    ticks = dict(
        zip((t.get_text() for t in axis.get_xticklabels()), axis.get_xticks(), strict=True)
    )
    assert (ticks["1"], ticks["9.5"]) == pytest.approx((1.3, 2.2))
    assert [text.get_text().strip() for text in axis.texts] == ["km 0.8 = 0.5", "km 1.4 = 10"]


def test_a_frame_says_which_post_after_its_other_fields():
    sent = NewRestriction(1, 100.0, Repeated(600.0, 2), 10.0)
    assert b",#,#2*" in encode(sent)
    assert list(Framer().feed(encode(sent))) == [pytest.approx(sent)]


def test_a_restriction_on_the_wire_that_does_not_say_covers_both():
    onboard = Advisor(assemble(line=str(LINE)))
    apply_change(onboard, NewRestriction(1, 550.0, 650.0, 10.0))
    (added,) = onboard.scenario.restrictions
    assert onboard.scenario.line.span(added) == pytest.approx((550, 950))


@pytest.mark.parametrize(
    ("sensor", "ends"),
    [("odometer", (None, None)), ("plain", ("Cedar", "Alder")), ("gnss", (None, None))],
)
def test_a_train_is_followed_over_the_jumps(monkeypatch, sensor, ends):
    if sensor == "plain":
        # A device that knows nothing of `#2`.
        def plain(seq, t_ms, post, speed):
            return Odometry(seq, t_ms, float(post), speed)

        monkeypatch.setattr("firmware_sim.sensors.Odometry", plain)
    run = assemble(line=str(LINE), first=ends[0], last=ends[1])
    equipment = Equipment(sensor.replace("plain", "odometer"), period_ms=500)
    driver = scripted_driver("follow", run, 0, None)
    session = simulated_session(Advisor(run), driver, 0, equipment=equipment)
    misses = []
    while not session.finished:
        if moment := session.step():
            misses.append(abs(moment.sample.position - moment.truth.position))
    assert session.outcome().arrived
    assert max(misses) < 15


def test_a_study_prices_like_posts_apart_from_a_store_of_version_2(tmp_path):
    store, table = tmp_path / "store", tmp_path / "rows.csv"
    with contextlib.closing(sqlite3.connect(store)) as database:
        database.executescript((SAMPLES / "restrictions_2.sql").read_text())
    words = ("restrictions", "--line", LINE, "--store", store)
    found = advisor_json(*words, "--csv", table, "--lift", "0.6#1")
    lost = {row.get("from_which"): row["lost_s"] for row in found["restrictions"]}
    assert lost[1] > lost[2] > 0
    assert found["what_if"]
    with table.open() as file:
        assert sorted(row["from_which"] for row in csv.DictReader(file)) == ["", "1", "2"]
    assert "ambiguous" in advisor(*words, "--lift", "0.6").stderr


def test_an_analysis_names_the_places_by_their_posts(tmp_path):
    run = assemble(line=str(LINE), first="Birch")
    ride = recorded(planned(run), run)
    rows = zip(ride.time, ride.latitude, ride.longitude, ride.speed, strict=True)
    path = tmp_path / "ride.csv"
    path.write_text("time,lat,lon,speed_m_s\n" + "".join("{},{},{},{}\n".format(*r) for r in rows))
    words = ("--line", LINE, "--train", "ute2240", "--html", tmp_path / "page.html")
    (leg,) = advisor_json("analyse", path, *words)["legs"]
    assert (leg["from"], leg["distance_m"]) == ("Birch", pytest.approx(1400, abs=20))
    assert leg["coasts"][-1]["to_km"] == pytest.approx(9.5, abs=0.25)
    charts = re.findall(r"base64,([^\"]+)", (tmp_path / "page.html").read_text())
    assert any(b"km 1.4 = 10" in base64.b64decode(chart) for chart in charts)
