"""Stored formats that no other test opens from a frozen sample."""

import json
from pathlib import Path

import pytest

from advisor import load_scenario
from advisor.hil.suite import load_suite
from advisor.training.scenario_json import from_json, to_json

SAMPLES = Path(__file__).parent / "samples"


def test_a_suite():
    (case,) = load_suite(SAMPLES / "suite_1.toml")
    assert (case.name, case.scenario.timetable.calls[-1].name) == ("lost frames", "Birch")


def test_a_long_train_among_others_opens_and_survives_a_record():
    scenario = load_scenario(SAMPLES / "scenario_traffic_1.toml")
    for run in (scenario, from_json(json.loads(json.dumps(to_json(scenario))))):
        assert run.train.mass == 180e3 + 4 * 20e3
        assert run.train.couplers == pytest.approx((0.01, 5e6, 1.5e6))
        assert run.train.vehicles[1].shoes == pytest.approx((186.16, 4), rel=1e-4)
        (other,) = run.traffic
        assert (other.name, other.timetable.start, other.priority) == ("X", -300, 2)
        assert (run.priority, run.signalling) == (1, (10, 12, 100))
