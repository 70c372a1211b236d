"""Looks for faults: every train on every line, and random runs through the planner.

python -m benchmarks.sweep cross [LINE_FILE ...]
python -m benchmarks.sweep planner [COUNT [FIRST_SEED]]

Each prints its faults and a count of outcomes, and exits with 1 if there is a fault.
"""

import faulthandler
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

from advisor.files import built_in_names
from tests.support.traps import FAULT, crossed, planned

LONGEST_CASE = 600
"""Seconds, after which a case has hung."""


def _guarded(job: tuple[Callable[[Any], str], object]) -> str:
    work, case = job
    warnings.simplefilter("error", RuntimeWarning)
    faulthandler.dump_traceback_later(LONGEST_CASE, exit=True)
    try:
        return work(case)
    except Exception as error:
        return f"{FAULT}: {error!r}"
    finally:
        faulthandler.cancel_dump_traceback_later()


def sweep(work: Callable[[Any], str], cases: Iterable[object], chunk: int) -> bool:
    jobs, outcomes = [(work, case) for case in cases], Counter[str]()
    with ProcessPoolExecutor() as pool:
        for (_, case), outcome in zip(jobs, pool.map(_guarded, jobs, chunksize=chunk), strict=True):
            outcomes[FAULT if outcome.startswith(FAULT) else outcome] += 1
            if outcome.startswith((FAULT, "fell")):
                print(case, outcome, flush=True)
    print(f"{len(jobs)} cases:", dict(outcomes.most_common()))
    return not outcomes[FAULT]


def main(kind: str = "planner", *words: str) -> bool:
    if kind == "cross":
        lines = words or built_in_names("line")
        return sweep(
            crossed, product(lines, built_in_names("train"), (False, True), ("dry", "greasy")), 1
        )
    count, first = map(int, (*words, *("20000", "0")[len(words) :]))
    return sweep(planned, range(first, first + count), 50)


if __name__ == "__main__":
    sys.exit(not main(*sys.argv[1:]))
