"""Headless runs as a user starts them, against the same command of another version.

python -m benchmarks.run_loop OTHER_ADVISOR

OTHER_ADVISOR is the path of that version's `advisor` command. The two take turns, and each
time is the median of their rounds.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from statistics import median

SCENARIOS, ROUNDS = ("regional", "heavy-haul"), 15


def seconds_of(command: list[str], folder: str) -> tuple[float, float]:
    """By the clock, and of the processor."""
    # An installed package has its bytecode, so the first run is allowed to write it.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    environment["ADVISOR_DATA"] = folder
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, cwd=folder, env=environment)
    waited, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    return waited, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=os.path.abspath)
    versions = [sys.executable, "-m", "advisor"], [parser.parse_args().other]
    with tempfile.TemporaryDirectory() as folder:
        for name in SCENARIOS:
            rounds = [
                [seconds_of([*each, "drive", name, "--headless"], folder) for each in versions]
                for _round in range(ROUNDS)
            ]
            for column, kind in enumerate(("by the clock", "of the processor")):
                ours, other = (median(each[side][column] for each in rounds) for side in (0, 1))
                print(f"{name}, {kind}: {ours:.2f} s against {other:.2f} s, {other / ours:.2f}x")


if __name__ == "__main__":
    main()
