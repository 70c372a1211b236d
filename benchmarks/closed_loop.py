"""`follow` on random lines, reacting late, in a train that differs from the advisor's model.

python -m benchmarks.closed_loop [RUNS] [BRAKE_PERCENT] [--hands]

The real brake is up to BRAKE_PERCENT weaker or stronger than the model's: by default 15.
Seeds count from 0, and every run is in the figures.
"""

import argparse
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from advisor.base.units import KMH, Floats
from tests.support.closed_loop import PUNCTUAL, Trial, trial

FAIR_NOTICE = 8.0
"""Seconds for which an instruction should have been announced."""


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
