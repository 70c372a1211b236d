"""`follow` on random lines, reacting late, in a train that differs from the advisor's model.

python -m benchmarks.closed_loop [RUNS] [BRAKE_PERCENT]

The real brake is up to BRAKE_PERCENT weaker or stronger than the model's: by default 15.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.model.rail import DRY, GREASY, WET
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from advisor.model.units import KMH
from advisor.onboard.advice import Status
from advisor.onboard.advisor import Advisor
from advisor.run.session import Session
from advisor.run.state import Outcome
from benchmarks.synthetic import random_scenario
from firmware_sim.plant import perturbed


class Change(NamedTuple):
    """A new instruction."""

    time: float
    regime: Regime
    notice: float
    """The seconds for which it had been on show, without a break, as what comes next."""


class Trial(NamedTuple):
    outcome: Outcome
    delays: list[float]
    """Of each arrival whose time this train could have kept."""
    arrivals: int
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


def trial(seed: int, brake_spread: float = 0.0) -> Trial:
    scenario, plant = case(seed, brake_spread)
    advisor = Advisor(scenario)
    session = simulated_session(
        advisor, scripted_driver("follow", scenario, seed, None), seed, plant
    )
    changes, worst = watch(session)
    delays = [visit.delay for visit in advisor.visits]
    kept = delays
    if max(delays) > 5:
        # Only a time that the same driver misses flat out, in the same train, is out of reach.
        check, flat_out = Advisor(scenario), scripted_driver("flat-out", scenario, seed, None)
        watch(simulated_session(check, flat_out, seed, plant))
        kept = [d for d, fastest in zip(delays, check.visits, strict=True) if fastest.delay <= 0]
    return Trial(session.outcome(), kept, len(delays), changes, worst)


def main(runs: int = 500, brake_percent: int = 15) -> None:
    with ProcessPoolExecutor() as pool:
        trials = list(pool.map(trial, range(runs), [brake_percent / 100] * runs, chunksize=5))
    outcomes = [each.outcome for each in trials]
    delays = np.abs([delay for each in trials for delay in each.delays])
    notices = np.array([change.notice for each in trials for change in each.changes])
    print(f"{runs} runs, {sum(outcome.arrived for outcome in outcomes)} arrived")
    print(f"worst overspeed: {max(outcome.overspeed for outcome in outcomes) / KMH:.2f} km/h")
    print(f"interventions: {sum(outcome.interventions for outcome in outcomes)}")
    stops = np.array([outcome.stop_error for outcome in outcomes])
    print(f"brake: up to {brake_percent}% weaker or stronger")
    print(f"worst stop: {stops.max():.2f} m; {np.mean(stops <= 2):.1%} of runs within 2 m")
    print(
        f"arrivals within 5 s: {np.mean(delays <= 5):.1%} of the {len(delays)} that could be kept "
        f"({sum(each.arrivals for each in trials)} in all); worst {delays.max():.1f} s"
    )
    print(f"instructions shown 8 s ahead: {np.mean(notices >= 8):.1%} of {len(notices)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
