import csv
import re
from pathlib import Path

import pytest

from tests.analysis.journeys import planned, recorded, run
from tests.cli.running import advisor, advisor_json
from tests.support.phone import as_gpx

ON = ("--line", "regional", "--train", "ute2240")
KEYS = {"distance_m", "time_s", "energy_kwh", "optimum_kwh", "saving_percent"}


@pytest.fixture(scope="module")
def recordings():
    margins = {"a": 0.05, "b": 0.1, "=<b>$x$": 0.2}
    truths = {n: planned(run(), m, brake_share=1 if n == "b" else 0.3) for n, m in margins.items()}
    return {name: as_gpx(recorded(truth, run())) for name, truth in truths.items()}


@pytest.fixture(autouse=True)
def _rides(tmp_path, monkeypatch, recordings):
    monkeypatch.chdir(tmp_path)
    Path("bare.csv").write_text("km,gradient_permille,limit_kmh\n0,0,100\n5,0,100\n")
    for name, text in recordings.items():
        Path(f"{name}.gpx").write_text(text)


def test_one_ride():
    result = advisor_json("analyse", "a.gpx", *ON, "--fit")
    (leg,) = result["legs"]
    assert (leg["from"], leg["to"]) == ("Ribeira", "Vale Verde")
    assert {key: result[key] for key in KEYS} == {key: leg[key] for key in KEYS}
    saving = 100 * (1 - leg["optimum_kwh"] / leg["energy_kwh"])
    assert leg["saving_percent"] == pytest.approx(saving, abs=0.1)
    assert not result["fit"]["can_tell"]
    text = advisor("analyse", "a.gpx", *ON, "--fit").stdout
    assert "Ribeira > Vale Verde" in text
    assert "cannot tell the resistance" in text


def test_several_rides_with_one_that_is_no_use():
    Path("empty.gpx").write_text("")
    names = ("a.gpx", "empty.gpx", "b.gpx", "=<b>$x$.gpx")
    outputs = ("--csv", "legs.csv", "--html", "rides.html")
    result = advisor_json("analyse", *names, *ON, *outputs, exit_code=1)
    assert result["best_ride"] == "b"
    assert result["spread"][0]["rides"] == 3
    assert "empty.gpx" in result["errors"][0]
    rows = list(csv.DictReader(Path("legs.csv").read_text().splitlines()))
    assert [row["ride"] for row in rows] == ["a", "b", "'=<b>$x$"]
    assert sum(float(r["energy_kwh"]) for r in rows) == pytest.approx(
        result["energy_kwh"], abs=0.01
    )
    page = Path("rides.html").read_text("utf-8")
    assert "=&lt;b&gt;$x$" in page
    assert "<b>" not in page
    assert re.findall(r'(?:src|href)="(\w+):', page) == ["data", "data"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("analyse", "none.gpx", *ON), "none.gpx"),
        (("analyse", "a.gpx", *ON, "--line", "mountain-diesel"), "a.gpx: it does not run along"),
        (("analyse", "a.gpx", *ON, "--line", "bare.csv"), "has no coordinates"),
        (("analyse", "a.gpx", *ON, "--csv", "a.gpx"), "is an input"),
        (("drive", "--ghost", "a.gpx", "--headless"), "Leave out --headless"),
        (("drive", "mountain-diesel", "--ghost", "a.gpx"), "a.gpx: it does not run along"),
    ],
)
def test_errors(words, message):
    result = advisor(*words)
    assert result.exit_code == 2
    assert message in result.stderr
    assert result.stderr.count("\n") == 1


def test_a_ride_that_runs_past_the_end_of_a_whole_number_of_kilometres():
    whole = run().line
    places = [(x / 1000, *whole.geography.place(x)) for x in range(0, 5001, 100)]
    rows = (f"{km},100,{north},{east}" for km, north, east in places)
    Path("line.csv").write_text("\n".join(["km,limit_kmh,lat,lon", *rows]))
    result = advisor_json("analyse", "a.gpx", *ON, "--line", "line.csv")
    assert max(place["to_km"] for place in result["places"]) == 5
