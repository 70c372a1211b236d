"""The long train's plant against the same equations vectorised in NumPy, and by its length.

python -m benchmarks.long_train
"""

from dataclasses import replace
from functools import partial

import numpy as np

from advisor.files import load_line, load_train
from advisor.model.rail import DRY
from benchmarks.speed import least_cpu
from firmware_sim.long_plant import LongPlant
from tests.support.long_train import STEPS, in_cython, in_numpy


def main() -> None:
    line, train = load_line("heavy-haul"), load_train("ore-104")
    plant = LongPlant(line, train, DRY)
    gap = np.abs(in_cython(plant) - in_numpy(line, train)).max()
    ours, theirs = (
        least_cpu(partial(in_cython, plant)),
        least_cpu(partial(in_numpy, line, train), 5),
    )
    print(
        f"106 vehicles: NumPy {theirs / STEPS * 1e6:.0f} us a step, "
        f"ours {ours / STEPS * 1e6:.2f} us = {theirs / ours:.0f}x; the forces agree to {gap:.2g} N"
    )
    for count in (250, 500, 1000):
        vehicles = (train.vehicles * 10)[:count]
        longer = LongPlant(line, replace(train, vehicles=vehicles), DRY)
        ratio = least_cpu(partial(in_cython, longer), 10) / ours
        print(f"{count} vehicles, {count / 106:.1f}x as many: {ratio:.1f}x the time")


if __name__ == "__main__":
    main()
