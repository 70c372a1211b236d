"""Headless runs as a user starts them, against the same command of another version.

python -m benchmarks.run_loop OTHER_ADVISOR

OTHER_ADVISOR is the path of that version's `advisor` command. The two take turns.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile

SCENARIOS, ROUNDS = ("regional", "heavy-haul"), 7


def processor_time(command: list[str], folder: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = {**os.environ, "ADVISOR_DATA": folder}
    subprocess.run(command, check=True, capture_output=True, cwd=folder, env=environment)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=os.path.abspath)
    versions = [sys.executable, "-m", "advisor"], [parser.parse_args().other]
    with tempfile.TemporaryDirectory() as folder:
        for name in SCENARIOS:
            rounds = [
                [processor_time([*each, "drive", name, "--headless"], folder) for each in versions]
                for _round in range(ROUNDS)
            ]
            ours, other = map(min, zip(*rounds, strict=True))
            print(f"{name}: {ours:.2f} s against {other:.2f} s, {other / ours:.1f} times as fast")


if __name__ == "__main__":
    main()
