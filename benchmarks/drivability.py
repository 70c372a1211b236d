"""What the drivable plan costs over the optimum, and how many short phases it keeps.

python -m benchmarks.drivability [RUNS]
"""

import sys

import numpy as np

from tests.support.drivability import Drivability, measure
from tests.support.synthetic import random_scenario


def main(runs: int = 1000) -> None:
    results = np.array([measure(random_scenario(seed)) for seed in range(runs)])
    total = Drivability(*results.sum(axis=0))
    excess = results[:, 0]
    print(f"{runs} random legs of 3 to 30 km")
    print(f"cost over the optimum: mean {excess.mean():.2%}, worst {excess.max():.2%}")
    print(f"phases: {total.phases:.0f}, against {total.ideal_phases:.0f} in the optimum")
    print(f"under 10 s: {total.short:.0f}, of which not at a limit or a stop: {total.unforced:.0f}")
    print(f"holds off the 5 km/h steps: {total.off_step:.0f}; fallbacks: {total.fell_back:.0f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
