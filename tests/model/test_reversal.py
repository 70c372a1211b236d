"""A train changes ends at a stop, and its front moves by its length."""

from dataclasses import replace

import numpy as np
import pytest

from advisor import Advisor, InputError, Restriction, load_line, load_train, plan
from advisor.analysis.ghost import Ghost
from advisor.base.units import KMH
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.files import assemble
from advisor.model.geography import METRES_PER_DEGREE
from advisor.model.regime import Regime
from advisor.model.scenario import OtherTrain
from advisor.run.headless import run_to_end
from firmware_sim.firmware import Equipment
from tests.analysis.journeys import analysed, recorded
from tests.cli.running import advisor, advisor_json
from tests.support.phone import simulate

KM_EAST = 1000 / METRES_PER_DEGREE
LINE = f"""km,gradient_permille,limit_kmh,limit_freight_kmh,station,reverse,signal,lat,lon
0,10,80,,Alder,,,0,0
1,,,,Birch,,,,
2,-10,,,Cedar,yes,,0,{2 * KM_EAST}
2.05,,,,,,Beside,,
2.5,,60,40,,,Beyond,,
3,,,,Birch,,,,
3.6,,,,Damson,,,0,{0.4 * KM_EAST}
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "line.csv").write_text(LINE)
    return str(tmp_path / "line.csv")


def test_the_front_moves_by_the_trains_length(path):
    line = assemble(line=path, train="emu160").line
    assert [stop.position for stop in line.stops] == [0, 1000, 2000, 2925, 3525]
    assert [line.posts.post(x) for x in (1999, 2000, 2001)] == [1999, 2000, 2076]
    east = [line.geography.place(x)[1] / KM_EAST for x in (2000, 2001)]
    assert east == pytest.approx([2, 1.924], abs=1e-4)
    assert [(signal.name, signal.position) for signal in line.signals] == [("Beyond", 2425)]
    assert line.limit.starts.tolist() == [0, 2425]
    # Damson is 400 m from Alder, up 10 per mille.
    assert line.gradient.mean(0, line.length) * line.length == pytest.approx(4)


def test_the_line_follows_a_train_that_is_put_in_anothers_place(path):
    run = replace(assemble(line=path, train="emu160"), train=load_train("u20c"))
    length = run.train.length
    places = [run.position(call) for call in run.timetable.calls]
    assert places == pytest.approx([0, 1000, 2000, 3000 - length, 3600 - length])
    assert run.line.limit.at([3500 - length]) == pytest.approx(40 * KMH)


@pytest.mark.parametrize(
    ("first", "last", "metres"),
    [
        ("Damson", "Alder", 3525),
        ("Damson", "Cedar", 1600),
        ("Cedar", "Alder", 1925),
        ("Cedar", "Damson", 1525),
        ("Birch#2", "Birch#1", 1925),
    ],
)
def test_any_part_may_be_run_either_way(path, first, last, metres):
    made = plan(assemble(line=path, train="emu160", first=first, last=last))
    assert (made.distance, made.problems) == (pytest.approx(metres), ())


def test_a_timetable_cannot_pass_a_reversal(path, tmp_path):
    (tmp_path / "calls.csv").write_text("station\nDamson\nAlder\n")
    run = assemble(line=path, train="emu160", timetable=str(tmp_path / "calls.csv"))
    (stand,) = [phase for phase in plan(run).phases if phase.regime is Regime.STAND]
    assert (stand.start, stand.duration) == pytest.approx((1600, 180))
    assert stand.reason == "change ends at Cedar"


def test_a_restriction_is_placed_by_its_posts(path):
    run = replace(assemble(line=path, train="emu160"), restrictions=(Restriction(2200, 2300, 5),))
    assert run.line.span(run.restrictions[0]) == (2125, 2225)


def test_what_cannot_be_done_is_refused(path, tmp_path):
    run = assemble(line=path, train="emu160")
    with pytest.raises(InputError, match="other trains"):
        replace(run, traffic=(OtherTrain("other", run.train, run.timetable),))
    assert "lists some track twice" in advisor("capacity", "--line", path).stderr
    (tmp_path / "bad.csv").write_text(LINE.replace("Cedar", ""))
    with pytest.raises(InputError, match="Give this row a station"):
        load_line(tmp_path / "bad.csv")


def test_it_is_driven_recorded_and_replayed(path, tmp_path):
    record = tmp_path / "run.run"
    words = "--line", path, "--train", "emu160", "--headless", "--record", record
    result = advisor_json("drive", *words)
    assert result["arrived"]
    assert result["stop_error_m"] < 5
    assert result["score"] > 95
    assert advisor_json("debrief", record)["score"] == result["score"]
    assert advisor("replay", record, "--headless").exit_code == 0


def test_it_is_driven_by_a_receiver_though_the_ways_in_and_out_share_a_track(path):
    run, equipment = assemble(line=path, train="emu160"), Equipment(sensor="gnss")
    session = simulated_session(
        Advisor(run), scripted_driver("follow", run, 0, None), 0, None, equipment
    )
    assert run_to_end(session) == ""
    outcome = session.outcome()
    assert (outcome.arrived, outcome.interventions, outcome.untrusted) == (True, 0, 0)
    assert outcome.stop_error < 10


@pytest.mark.parametrize("stays", [True, False])
def test_it_is_analysed_and_raced_wherever_the_receiver_goes(path, stays):
    run = assemble(line=path, train="emu160")
    truth = simulate(run, "follow", 0)
    there = truth.time[np.abs(truth.position - 2000) < 5]
    # The driver carries it through the train in a minute, or leaves it in the first cab.
    walked = 75 * ((truth.time - there[0] - 30) / 60).clip(0, 1) * (not stays)
    ride = recorded(
        truth._replace(position=truth.position + walked),
        replace(
            run, train=replace(run.train, vehicles=(replace(run.train.vehicles[0], length=0),))
        ),
    )
    found = analysed(ride, run)
    assert [leg.destination for leg in found.legs] == ["Birch", "Cedar", "Birch", "Damson"]
    assert not any(leg.is_reversed or leg.halts or leg.overspeeds for leg in found.legs)
    assert found.figures.distance == pytest.approx(3525, abs=40)
    assert found.figures.energy == pytest.approx(truth.energy[-1], rel=0.04)
    assert np.isfinite(Ghost(ride, run).speed_at(np.array([500.0, 3200.0]))).all()
