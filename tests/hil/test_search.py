import json
from pathlib import Path

import pytest

from advisor.hil import excuses
from advisor.hil.drawing import Given, draw
from advisor.hil.invariants import Invariant
from advisor.hil.search import tried, write_failure
from advisor.hil.suite import load_suite
from tests.cli.running import advisor, advisor_json


def test_a_seed_always_draws_the_same_run_and_another_draws_another():
    assert draw(5, Given()) == draw(5, Given()) != draw(6, Given())


def test_the_draws_reach_every_kind_of_train_sensor_fault_and_event():
    text = json.dumps([draw(seed, Given()) for seed in range(300)])
    words = "couplers etcs gnss tachometer wheel restart reboot freeze jump nospeed join_km signal"
    words += " sensor_fault_s delay_s head_wind_kmh greasy neutral flat-out"
    assert [word for word in words.split() if word not in text] == []


def test_a_search_reports_its_runs(tmp_path):
    result = advisor_json("hil", "--random", 6, "--seed", 3, "--output", tmp_path)
    assert (result["passed"], result["failed"], sum(result["endings"].values())) == (6, 0, 6)
    assert 'name="seed 8"' in (tmp_path / "junit.xml").read_text("utf-8")


def test_a_search_on_the_user_s_line_and_train(tmp_path):
    own = Path(__file__).parents[1] / "samples"
    words = "--line", own / "line.csv", "--train", own / "train_format1_unit.toml"
    result = advisor_json("hil", "--random", 4, *words, "--output", tmp_path)
    assert (result["passed"], result["endings"].get("refused", 0)) == (4, 0)


def test_a_failure_is_shrunk_to_a_suite_that_fails_as_well(tmp_path, monkeypatch):
    """With no allowance for a position that creeps, any run with that fault breaks an invariant."""
    monkeypatch.setattr(excuses.Excuses, "hidden_error", lambda self: 0.0)
    drafts = ((seed, draw(seed, Given())) for seed in range(2000))
    crowded = ((s, d) for s, d in drafts if len(d.case["faults"]) > 2 and d.scenario["events"])
    trials = ((s, tried(d)) for s, d in crowded if "creep" in str(d.case["faults"]) and not d.train)
    seed, trial = next((s, t) for s, t in trials if t.breaches)
    suite = write_failure(seed, Given(), trial, tmp_path, shrinks=True)
    (case,) = load_suite(suite)
    assert len(case.faults) + len(case.scenario.events) == 1
    result = advisor("hil", suite, "--output", tmp_path / "again")
    assert (result.exit_code, trial.breaches[0].invariant) == (1, Invariant.POSITION)
    assert "the position was" in result.output


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--random", 5, "standard"], "Leave out SUITE"),
        (["--random", 5, "--port", "loop://"], "Leave out --port"),
        (["standard", "--seed", 5], "--seed is for a search"),
        (["--random", 5, "--train", "emu161"], "emu160"),
    ],
)
def test_options_that_do_not_go_together_are_refused(words, cause):
    result = advisor("hil", *words)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
