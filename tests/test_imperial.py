"""`--units imperial`: mph and miles in the sheet, the cab and the debrief."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from advisor import Advisor
from advisor.base.units import MPH
from advisor.cab import wording
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.model.regime import Regime
from advisor.words.measures import Units, use_units
from tests.builders import make_line, make_scenario
from tests.cab.driving import driving, synchronous
from tests.cab.fakes import FakeRun, instruction, moment
from tests.cli.running import advisor, advisor_json
from tests.test_physics import UNIT

SAMPLES = Path(__file__).parent / "samples"
METRIC = re.compile(r"\bkm\b|\d m\b")


@pytest.fixture
def _imperial():
    use_units(Units.IMPERIAL)
    yield
    use_units(Units.METRIC)


def test_the_sheet_speaks_mph_and_miles_and_holds_on_fives(tmp_path):
    line = tmp_path / "line.csv"
    line.write_text("miles,limit_mph\n10,75\n30,\n")
    words = ("plan", "--line", line, "--margin", "30")
    sheet = advisor(*words, "--units", "imperial").stdout
    assert not METRIC.search(sheet)
    assert re.search(r"30\.000 +STAND.*\n\n20\.000 mi in", sheet)
    phases = advisor_json("--units", "imperial", *words)["phases"]
    (held,) = {p["end_kmh"] / 3.6 / MPH for p in phases if p["regime"] == "HOLD"}
    assert held == pytest.approx(5 * round(held / 5), abs=0.01)
    assert re.search(rf"HOLD +{held:.0f} ", sheet)
    assert "km/h" in advisor(*words).stdout


def test_live_advice_holds_on_fives():
    run = make_scenario(make_line(length=12_000, gradients=[(0, 5)]), UNIT, margin=0.4)
    run = replace(run, units=Units.IMPERIAL)
    session = simulated_session(Advisor(run), scripted_driver("follow", run, 0, None), 0)
    shown = [session.step().advice.now for _ in range(1200)]
    held = {round(now.target_speed / MPH, 1) for now in shown if now.regime is Regime.HOLD}
    assert {speed % 5 for speed in held} == {0}


@pytest.mark.usefixtures("_imperial")
@pytest.mark.parametrize(("metres", "text"), [(50, "55 yd"), (640, "700 yd"), (2700, "1.7 mi")])
def test_distances(metres, text):
    assert wording.distance(metres) == text


@pytest.mark.usefixtures("_imperial")
@synchronous
async def test_the_cab():
    run = FakeRun()
    async with driving(run) as cab:
        await cab.shows_large("60", "COAST", "55")
        await cab.shows("mph", "permitted 70", "then BRAKE to 19 in 700 yd", "Castelo 1.7 mi")
        stop = {"now": instruction(Regime.BRAKE, 0), "next": instruction(Regime.STAND, 0)}
        run.moment = moment(3863, 50, distance=137.0, **stop)
        await cab.shows_large("BRAKE", "150y")


def test_a_debrief_speaks_as_its_run_did_unless_it_is_told():
    record = SAMPLES / "record_2.run"
    text = advisor("debrief", record).stdout
    assert not METRIC.search(text.replace("km 0.7#2", "the name of its stop"))
    assert all(unit in text for unit in (" mph", " yd", " mi "))
    assert "mph" not in advisor("debrief", record, "--units", "metric").stdout
