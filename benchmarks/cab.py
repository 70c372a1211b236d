"""The share of a core that a cab takes, in real time on a terminal, against another checkout's.

python -m benchmarks.cab [OTHER_CHECKOUT] [--seconds 120]

The cabs run side by side, so that both meet the same load. Linux only.
"""

import argparse
import contextlib
import os
import pty
import select
import subprocess
import sys
import termios
import time
from collections.abc import Iterator
from pathlib import Path

CASES = {
    "regional": (80, 24),
    "single-track": (160, 48),
    "lesson-1-stop": (120, 34),
    "lesson-6-long-train": (120, 34),
}
STARTING = 10.0
"""Seconds from the first frame to the departure, which are left out."""


def cpu_seconds(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@contextlib.contextmanager
def cab(checkout: Path, scenario: str) -> Iterator[tuple[int, int]]:
    """Its process and its terminal, once it has drawn."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, CASES[scenario][::-1])
    words = ["-m", "advisor", "drive", scenario, "--mode", "demo", "--no-record"]
    environment = os.environ | {"PYTHONPATH": str(checkout), "COLORTERM": "truecolor"}
    with subprocess.Popen(
        [sys.executable, *words],
        cwd=checkout,
        env=environment,
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
    ) as process:
        os.close(theirs)
        try:
            while b"kWh" not in os.read(ours, 1 << 16):
                pass
            yield process.pid, ours
        finally:
            process.kill()
            os.close(ours)


def watch(terminals: list[int], seconds: float) -> None:
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        for terminal in select.select(terminals, [], [], left)[0]:
            os.read(terminal, 1 << 16)


def measure(checkouts: list[Path], scenario: str, seconds: float) -> str:
    with contextlib.ExitStack() as stack:
        cabs = dict(stack.enter_context(cab(each, scenario)) for each in checkouts)
        watch(list(cabs.values()), STARTING)
        before = {process: cpu_seconds(process) for process in cabs}
        watch(list(cabs.values()), seconds)
        ours, *other = ((cpu_seconds(process) - before[process]) / seconds for process in cabs)
    against = "".join(f" = {ours / each:.2f} of the other's {each:.1%}" for each in other)
    columns, rows = CASES[scenario]
    return f"{scenario} at {columns}x{rows}: {ours:.1%} of a core{against}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", nargs="?", type=Path)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--scenario", choices=CASES, action="append")
    options = parser.parse_args()
    checkouts = [Path(__file__).parents[1], *filter(None, [options.other])]
    for scenario in options.scenario or CASES:
        print(measure(checkouts, scenario, options.seconds), flush=True)
    print(f"Load average: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()
