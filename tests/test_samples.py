"""Stored formats that no other test opens from a frozen sample."""

import lzma
from pathlib import Path

import pytest

from advisor import load_scenario, load_train
from advisor.base.units import KMH
from advisor.hil.suite import load_suite
from advisor.training.playback import Playback
from advisor.training.record import read_record
from advisor.words.measures import Units
from tests.cli.running import advisor_json
from tests.training.trainee import recorded

SAMPLES = Path(__file__).parent / "samples"


def test_a_suite():
    (case,) = load_suite(SAMPLES / "suite_1.toml")
    assert (case.name, case.scenario.timetable.calls[-1].name) == ("lost frames", "Birch")


def test_a_suite_from_a_search():
    (case,) = load_suite(SAMPLES / "suite_1_search.toml")
    assert (case.driver, case.by_hand, case.expect) == ("steady", True, {"invariants": 1})
    assert case.takeovers == ((25.5, 30.5, -1, True),)


def test_a_long_train_among_others_opens_and_survives_a_record():
    scenario = load_scenario(SAMPLES / "scenario_traffic_1.toml")
    for run in (scenario, recorded(scenario)):
        assert run.train.mass == 180e3 + 4 * 20e3
        assert run.train.couplers == pytest.approx((0.01, 5e6, 1.5e6))
        assert run.train.vehicles[1].shoes == pytest.approx((186.16, 4), rel=1e-4)
        (other,) = run.traffic
        assert (other.name, other.timetable.start, other.priority) == ("X", -300, 2)
        assert (run.priority, run.signalling) == (1, (10, 12, 100))


def test_a_scenario_with_a_real_train_and_speed_hold():
    run = load_scenario(SAMPLES / "scenario_real_train_1.toml")
    assert run.real_train == pytest.approx((1.2, 1.1, 5))
    assert (run.speed_hold, run.units) == (True, Units.IMPERIAL)
    assert (len(run.restrictions), len(run.dormant)) == (1, 1)
    (event,) = run.events
    assert (event.change.mass, run.line.posts.position(event.post)) == (1, 600)


def test_a_record_with_a_device_s_clock_and_drift_and_posts_that_repeat():
    header = read_record(SAMPLES / "record_2.run").header
    run = header.scenario
    assert (header.installation, run.units) == ((0.005, 1.0), Units.IMPERIAL)
    assert run.line.span(run.restrictions[0]) == pytest.approx((850, 950))
    assert run.line.special_limits.categories == ["freight"]
    assert run.line.neutral.spans(2400) == [pytest.approx((1500, 1700, 1))]
    assert run.line.tunnel_factor.at(1800) == 2
    assert (run.train.auxiliary_power, run.train.category) == (5e4, "passenger")
    assert advisor_json("debrief", SAMPLES / "record_2.run")["arrived"]


def unpacked(name, folder):
    path = folder / "record.run"
    path.write_bytes(lzma.decompress((SAMPLES / "records" / f"{name}.run.xz").read_bytes()))
    return path


def test_a_record_of_a_built_in_long_train_keeps_the_formula_that_it_was_made_with(tmp_path):
    record = read_record(unpacked("format_2_long_train", tmp_path))
    then, now = record.header.scenario.train, load_train("ore-44")
    assert (then.name, then.air_brake, now.air_brake) == (now.name, "formula", "pipe")
    playback = Playback(*record[:2])
    while not playback.session.finished:
        playback.session.step()
    assert (playback.answers, playback.differences) == (1424, 0)


def test_a_record_keeps_a_brake_pipe_notches_drawbars_and_a_radio_delay(tmp_path):
    path = unpacked("format_3_pipe", tmp_path)
    kept, train = read_record(path).header.scenario.train, load_train(SAMPLES / "train_pipe_1.toml")
    assert (kept.vehicles, kept.air_brake, kept.remote_delay) == (train.vehicles, "pipe", 3)
    assert kept.brakes.emergency_build_up < kept.brakes.build_up < kept.brakes.rise
    assert advisor_json("debrief", path)["arrived"]


def test_a_record_keeps_a_loss_table_and_a_test_of_route_knowledge(tmp_path):
    path = unpacked("format_3_losses", tmp_path)
    header = read_record(path).header
    assert header.scenario.train.losses.traction.at_one(51 * KMH, 1.0) == pytest.approx(500e3)
    assert (header.mode, advisor_json("debrief", path)["arrived"]) == ("route", True)
