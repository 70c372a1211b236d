"""Imports a route from a synthetic country's extract, at two sizes, and measures the memory.

python -m benchmarks.country_map [MILLIONS OF NODES]

The railways are the same at both sizes: 25,000 km, in a million nodes. The baseline is osmium
reading the same file with every node's place in memory, as a one-pass reader would.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium
from osmium.io import FileBuffer, Reader

LINES, LINE_NODES, WAY_NODES = 50, 20_000, 25
HIGHEST_ID = 12_000_000_000
"""As in the real map, the railway's ids are spread over the whole range."""
BASELINE = """import osmium, sys
for way in osmium.FileProcessor(sys.argv[1]).with_locations().with_filter(
    osmium.filter.KeyFilter("railway")): pass"""


def write_country(path: Path, nodes: int) -> None:
    """Parallel lines of 500 km with a station every 10 km, among buildings of ten nodes."""
    rail, random = LINES * LINE_NODES, np.random.default_rng(0)
    every, stride = nodes // rail, HIGHEST_ID // nodes
    slots = random.permutation(rail)
    places = slots.argsort().tolist()
    with osmium.SimpleWriter(str(path)) as writer:

        def write(lines: list[str]) -> None:
            with Reader(FileBuffer("\n".join([*lines, ""]).encode(), "opl")) as reader:
                osmium.apply(reader, writer)

        for first in range(0, rail, 5000):
            lines = []
            for slot in range(first, first + 5000):
                line, along = divmod(places[slot], LINE_NODES)
                tags = "" if along % 400 else f"railway=stop,name=L{line}S{along // 400}"
                east, north = 6 + along * 3.5e-4, 48 + line * 0.1 + 0.01 * np.sin(along / 100)
                lines.append(f"n{1 + slot * every * stride} T{tags} x{east:.7f} y{north:.7f}")
                lines += [
                    f"n{1 + (slot * every + n) * stride} x7.{x} y50.{y}"
                    for n, (x, y) in enumerate(
                        random.integers(10**6, 10**7, (every - 1, 2)).tolist(), 1
                    )
                ]
            write(lines)
        ids, number = (1 + slots * every * stride).reshape(LINES, LINE_NODES), 0
        for track in ids.tolist():
            lines = []
            for start in range(0, LINE_NODES - 1, WAY_NODES):
                refs = ",".join(f"n{node}" for node in track[start : start + WAY_NODES + 1])
                lines.append(f"w{(number := number + 1)} Trailway=rail,maxspeed=160 N{refs}")
            for _ in range(nodes // 10 // LINES):
                number += 1
                refs = ",".join(f"n{1 + (number * 10 + n) % nodes * stride}" for n in range(10))
                lines.append(f"w{number} Tbuilding=yes N{refs}")
            write(lines)


def measure(*words: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a process."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *words], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(words)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    most = int(sys.argv[1]) if len(sys.argv) > 1 else 60
    for millions in (max(most // 4, 1), most):
        with tempfile.TemporaryDirectory() as folder:
            path = f"{folder}/country.osm.pbf"
            # By another process, since a child's peak counts its parent's memory.
            writing = f"b.write_country(b.Path({path!r}), {millions}_000_000)"
            measure("-c", f"import benchmarks.country_map as b; {writing}")
            route = "--from", "L20S0", "--to", "L20S30", "--output", folder
            seconds, peak = measure("-m", "advisor", "import", path, *route)
            base_seconds, base_peak = measure("-c", BASELINE, path)
            print(
                f"{millions} million nodes, {Path(path).stat().st_size / 1e6:.0f} MB: "
                f"{seconds:.0f} s, {seconds / base_seconds:.1f} times the baseline; "
                f"peak {peak:.0f} MB against {base_peak:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
