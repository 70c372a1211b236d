"""`follow` on random lines, reacting late, in a train that differs from the advisor's model.

python -m benchmarks.closed_loop [RUNS] [BRAKE_PERCENT] [--hands]

The real brake is up to BRAKE_PERCENT weaker or stronger than the model's: by default 15.
Seeds count from 0, and every run is in the figures.
"""

import argparse
import math
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from advisor.base.units import KMH, Floats
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.model.rail import DRY, GREASY, WET
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from advisor.onboard.advice import Status
from advisor.onboard.advisor import Advisor
from advisor.run.session import Session
from advisor.run.state import Outcome
from benchmarks.synthetic import random_scenario
from firmware_sim.plant import perturbed

PUNCTUAL = 5.0
"""Seconds either side of its time within which an arrival has kept it."""
FAIR_NOTICE = 8.0
"""Seconds for which an instruction should have been announced."""


class Change(NamedTuple):
    """A new instruction."""

    time: float
    regime: Regime
    notice: float
    """The seconds for which it had been on show, without a break, as what comes next."""


class Trial(NamedTuple):
    outcome: Outcome
    delays: list[float]
    """Of every arrival in the timetable; infinite for one that was never made."""
    impossible: list[bool]
    """For each, whether it was late and the same driver, flat out in the same train, is too."""
    changes: list[Change]
    worst_status: Status


def watch(session: Session) -> tuple[list[Change], Status]:
    """Runs to the end."""
    changes: list[Change] = []
    shown: dict[Regime, float] = {}
    regime, worst = Regime.STAND, Status.NORMAL
    while not session.finished:
        moment = session.step()
        assert moment is not None
        assert moment.sample.time < 1e5
        time, advice = moment.sample.time, moment.advice
        if advice.now.regime is not regime:
            regime = advice.now.regime
            changes.append(Change(time, regime, time - shown.get(regime, time)))
        coming = [each.regime for each in (advice.next, advice.after_next) if each]
        shown = {each: shown.get(each, time) for each in coming}
        worst = max(worst, advice.status)
    return changes, worst


def case(seed: int, brake_spread: float = 0.0) -> tuple[Scenario, Train]:
    """A line of 3 to 15 km with up to one stop on the way, and the train that really runs it."""
    rng = np.random.default_rng([seed, 1])
    rail = (DRY, DRY, DRY, WET, GREASY)[seed % 5]
    scenario = replace(random_scenario(seed, longest=15e3, most_stops=3), rail=rail)
    mass, resistance = rng.uniform(0.9, 1.1), rng.uniform(0.8, 1.2)
    brake = 1 + rng.uniform(-brake_spread, brake_spread)
    return scenario, perturbed(scenario.train, mass, resistance, brake)


def _delays(advisor: Advisor) -> list[float]:
    made = [visit.delay for visit in advisor.visits]
    calls = sum(len(booked.passes) + 1 for booked in advisor.itinerary.booked_legs)
    return made + [math.inf] * (calls - len(made))


def trial(seed: int, brake_spread: float = 0.0, by_hand: bool = False) -> Trial:
    scenario, plant = case(seed, brake_spread)

    def driven_by(name: str) -> Session:
        driver = scripted_driver(name, scenario, seed, None, by_hand=by_hand)
        return simulated_session(Advisor(scenario), driver, seed, plant)

    session = driven_by("follow")
    changes, worst = watch(session)
    delays = _delays(session.advisor)
    impossible = [False] * len(delays)
    if max(delays) > PUNCTUAL:
        watch(flat_out := driven_by("flat-out"))
        pairs = zip(delays, _delays(flat_out.advisor), strict=True)
        # An arrival that was never made is a failure, whoever else fails too.
        impossible = [min(pair) > PUNCTUAL and max(pair) < math.inf for pair in pairs]
    return Trial(session.outcome(), delays, impossible, changes, worst)


def figures(trials: Sequence[Trial]) -> dict[str, str]:
    outcomes = [each.outcome for each in trials]
    stops = np.array([outcome.stop_error for outcome in outcomes])
    off = np.abs([delay for each in trials for delay in each.delays])
    possible = off[[not flag for each in trials for flag in each.impossible]]
    notices = np.array([change.notice for each in trials for change in each.changes])

    def punctuality(seconds: Floats) -> str:
        if not seconds.size:
            return "None to count"
        share = np.mean(seconds <= PUNCTUAL)
        return f"{share:.1%} of {seconds.size}; the worst is {seconds.max():.1f} s off"

    return {
        "Runs that arrived": f"{sum(outcome.arrived for outcome in outcomes)} of {len(trials)}",
        "Worst overspeed": f"{max(outcome.overspeed for outcome in outcomes) / KMH:.2f} km/h",
        "Interventions": str(sum(outcome.interventions for outcome in outcomes)),
        "Worst stop": f"{stops.max():.1f} m; {np.mean(stops <= 2):.1%} of runs within 2 m",
        f"All arrivals within {PUNCTUAL:.0f} s": punctuality(off),
        f"Impossible arrivals: over {PUNCTUAL:.0f} s late even flat out": str(
            off.size - possible.size
        ),
        f"Arrivals within {PUNCTUAL:.0f} s, with those left out": punctuality(possible),
        f"Instructions shown at least {FAIR_NOTICE:.0f} s ahead": (
            f"{np.mean(notices >= FAIR_NOTICE):.1%} of {notices.size}"
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="?", type=int, default=300)
    parser.add_argument("brake_percent", nargs="?", type=int, default=15)
    parser.add_argument("--hands", action="store_true", help="drive with a person's hands")
    options = parser.parse_args()
    one = partial(trial, brake_spread=options.brake_percent / 100, by_hand=options.hands)
    with ProcessPoolExecutor() as pool:
        trials = list(pool.map(one, range(options.runs)))
    print(
        f"`closed_loop`: {options.runs} simulated runs on random lines, dry, wet and greasy, with "
        f"seeds from 0.\n`follow` has a {'person' if options.hands else 'script'}'s hands and "
        "reacts 1 to 3 s late. The train's mass is off by up to 10%,\n"
        f"its resistance by 20% and its brake by {options.brake_percent}%.\n"
    )
    print("| Figure | Result |\n| --- | --- |")
    for name, result in figures(trials).items():
        print(f"| {name} | {result} |")


if __name__ == "__main__":
    main()
