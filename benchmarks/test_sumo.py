"""The SUMO benchmark's arithmetic, and its runs on our own plant. None of this needs SUMO."""

import pytest

from advisor.base.units import KMH, KWH
from advisor.files import load_train
from advisor.model.line import straight_line
from advisor.run.state import Outcome
from benchmarks.sumo import DRIVERS, OURS, SUMO, Result, Run, comparison, drive, timed_scenario


def result(kwh: float, delay: float = 0.0, arrived: bool = True) -> Result:
    outcome = Outcome(arrived, 0.0, 0.5, delay, kwh * KWH, 100.0, 0)
    return Result(outcome, [delay] if arrived else [], [KWH])


def printed(*followed: Result) -> str:
    """Against drivers who use 100 kWh and are on time."""
    results = {
        Run("line", "unit", SUMO, driver, seed): each if driver == "follow" else result(100)
        for driver in DRIVERS
        for seed, each in enumerate(followed)
    }
    return "\n".join(comparison(results))


def test_a_late_driver_does_not_look_cheaper() -> None:
    text = printed(result(90), result(90, delay=6.0))
    assert "| 90.0 | 7.0% (4.0%; 10.0%) | 7.0% (4.0%; 10.0%) | +3.0 (+6.0) | +0.0 (+0.0) |" in text


def test_a_run_that_does_not_arrive_gives_no_saving() -> None:
    text = printed(result(90), result(10, arrived=False))
    assert "%" not in text
    assert "| SUMO | 5 of 6 |" in text


def test_the_price_of_time_makes_up_for_a_slower_run(monkeypatch: pytest.MonkeyPatch) -> None:
    line, train = straight_line(3000, 0.0, 100 * KMH), load_train("ute2240")
    run = Run("line", "unit", OURS, "follow", 0)
    usual = drive(run, timed_scenario(line, train))
    monkeypatch.setattr("benchmarks.sumo.MARGIN", 0.13)
    slower = drive(run, timed_scenario(line, train))
    late = usual._replace(
        outcome=slower.outcome,
        delays=[usual.delays[0] + slower.outcome.time - usual.outcome.time],
    )
    gained = usual.outcome.energy - slower.outcome.energy
    assert gained > 0.02 * usual.outcome.energy
    assert late.punctual_energy == pytest.approx(usual.punctual_energy, abs=gained / 3)
