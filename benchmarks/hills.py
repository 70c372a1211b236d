"""Every long train, loaded and empty, on random hills, driven by a person's hands.

python -m benchmarks.hills [RUNS] [FIRST_SEED]

Gradients run from -25 to +12 per mille, with restrictions and stops anywhere on them. The driver
acts 1 to 3 s late and looks once a second. The lines are synthetic.
"""

import sys
from collections import Counter

import numpy as np

from advisor.onboard.advisor import Advisor
from tests.support.hills import case, drive, is_borne_out


def main(runs: int = 140, first: int = 0) -> None:
    refusals: Counter[str] = Counter()
    trials = []
    for seed in range(first, first + runs):
        advisor = Advisor(case(seed))
        lead = f"{seed} {advisor.scenario.train.name}:"
        if advisor.problems:
            problem = advisor.problems[0]
            kind: str = "doubtful start" if "may stall" in problem.message else problem.kind
            kind = "no time to recharge" if "recharge" in problem.message else kind
            is_true = is_borne_out(advisor.scenario, problem)
            refusals[kind + ("" if is_true else ", not borne out")] += 1
            print(lead, "refused:", problem.message, flush=True)
            continue
        trials.append(trial := drive(advisor, seed))
        outcome = trial.outcome
        print(
            f"{lead} {outcome.time:.0f} s, {outcome.lateness:+.0f} s, {outcome.stop_error:.0f} m, "
            f"{trial.changes} instructions, {trial.rolled_back:.0f} m back",
            *trial.failures,
            flush=True,
        )
    outcomes = [trial.outcome for trial in trials]
    print(f"{runs} runs; refused: {dict(refusals)}; driven: {len(trials)}")
    print("failures:", dict(Counter(name for trial in trials for name in trial.failures)))
    print(f"runs with none: {sum(not trial.failures for trial in trials)}")
    print(f"worst stop: {max(outcome.stop_error for outcome in outcomes):.1f} m")
    print(f"rolled back over 1 m: {sum(trial.rolled_back > 1 for trial in trials)}", end="; ")
    print(f"worst {max(trial.rolled_back for trial in trials):.1f} m")
    lateness = np.abs([outcome.lateness for outcome in outcomes])
    print(f"within 30 s: {np.mean(lateness <= 30):.1%}; worst {lateness.max():.0f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
