"""The benchmarks' arithmetic, on synthetic outcomes."""

import math

from advisor.base.units import KWH
from advisor.model.regime import Regime
from advisor.onboard.advice import Status
from advisor.run.state import Outcome
from benchmarks.closed_loop import figures
from benchmarks.saving import Case, Run, comparison, contrast
from tests.support.closed_loop import Change, Trial


def outcome(kwh: float = 1.0, arrived: bool = True, fuel_l: float = 0.0) -> Outcome:
    return Outcome(arrived, 0.0, 0.5, 1.0, kwh * KWH, 100.0, 0, fuel_l=fuel_l)


def test_every_arrival_counts_and_the_impossible_ones_are_numbered() -> None:
    changes = [Change(0.0, Regime.POWER, 9.0)]
    found = figures(
        [
            Trial(outcome(), [1.0, 30.0], [False, True], changes, Status.NORMAL),
            Trial(outcome(arrived=False), [-2.0, math.inf], [False] * 2, changes, Status.NORMAL),
        ]
    )
    assert found["Runs that arrived"] == "1 of 2"
    assert found["All arrivals within 5 s"].startswith("50.0% of 4")
    assert found["Impossible arrivals: over 5 s late even flat out"] == "1"
    assert found["Arrivals within 5 s, with those left out"].startswith("66.7% of 3")


def test_the_range_spans_both_hands_and_the_drivers_who_keep_time() -> None:
    used = {"follow": 90, "experienced": 100, "steady": 120, "flat-out": 180}
    outcomes = {
        Run(Case("line"), by_hand, name, 0): outcome(96 if by_hand and kwh == 90 else kwh, fuel_l=2)
        for by_hand in (False, True)
        for name, kwh in used.items()
    }
    text = "\n".join(comparison(outcomes))
    assert "| `line` | A person's | 96.0 | 4.0% | 20.0% | 46.7% |" in text
    assert "saves 4.0% to 25.0%" in text
    assert "| `line` | A script's | 2.0 l, 100 s |" in "\n".join(contrast(outcomes))
