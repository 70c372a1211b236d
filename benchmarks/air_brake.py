"""The plant's brake pipe beside measured cylinder pressures, and beside another simulator's.

python -m benchmarks.air_brake FOLDER

FOLDER has cylinders_measured.csv, with the columns t_s, p_kPa and curve, and the two files
tps_full_service_N_wagons.csv of lnaz01/train-propulsion-simulator. The rigging and the pressures
differ from ours, so each cylinder is taken as a share of its own full pressure. The two constants
are fitted again, to the measured curves alone, and printed beside those in use.
"""

import csv
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from advisor.base.units import Floats
from advisor.files import load_train
from advisor.model.air_brake import FULL_REDUCTION_PSI, FULL_SERVICE_PSI
from firmware_sim.kernels.pipe_brake import PipeBrake
from firmware_sim.long_plant import air_brake_of
from firmware_sim.pneumatics import Pneumatics
from tests.support.air_brake import MEASURED_PLACES, MEASURED_TRAIN, half_time, pressures

SECONDS = 150


def measured(path: Path) -> list[tuple[Floats, Floats]]:
    """The times, and the shares of full pressure, at the head, the middle and the tail."""
    curves: dict[str, list[tuple[float, float]]] = {}
    for row in csv.DictReader(path.read_text("utf-8").splitlines()):
        curves.setdefault(row["curve"], []).append((float(row["t_s"]), float(row["p_kPa"])))
    full = max(kpa for points in curves.values() for _, kpa in points)
    return [(t, kpa / full) for t, kpa in (np.transpose(points) for points in curves.values())]


def misfits(curves: Sequence[tuple[Floats, Floats]], pneumatics: Pneumatics) -> Floats:
    times, ours = pressures(PipeBrake(MEASURED_TRAIN, [], pneumatics), FULL_REDUCTION_PSI, SECONDS)
    return np.concatenate(
        [
            np.interp(t, times, ours[:, place] / FULL_SERVICE_PSI) - shares
            for (t, shares), place in zip(curves, MEASURED_PLACES, strict=True)
        ]
    )


def print_row(name: str, theirs: Sequence[float], ours: Sequence[float]) -> None:
    cells = (f"{a:.1f}/{b:.1f} ({b / a - 1:+.0%})" for a, b in zip(theirs, ours, strict=True))
    print(f"| {name} |", " | ".join(cells), "|")


def main(folder: Path) -> None:
    curves, used = measured(folder / "cylinders_measured.csv"), Pneumatics()

    def with_constants(constants: Floats) -> Floats:
        return misfits(curves, Pneumatics(*constants))

    fit = least_squares(with_constants, np.array([0.05, 1.3]), diff_step=[0.02, 0.02])
    print(f"friction {fit.x[0]:.4f}, in use {used.friction}")
    print(f"service rate {fit.x[1]:.2f} psi/s, in use {used.service_rate}")
    errors = misfits(curves, used)
    print(
        f"error: {np.sqrt(np.mean(errors**2)):.1%} of full, and {np.abs(errors).max():.0%} at most"
    )

    print("Seconds to half pressure at the head, the middle and the tail, theirs and then ours:")
    times, ours = pressures(PipeBrake(MEASURED_TRAIN, [], used), FULL_REDUCTION_PSI, SECONDS)
    print_row(
        "Measured",
        [half_time(t, shares, 1.0) for t, shares in curves],
        [half_time(times, ours[:, place]) for place in MEASURED_PLACES],
    )
    for wagons in (44, 104):
        path = folder / f"tps_full_service_{wagons}_wagons.csv"
        header, *rows = csv.reader(path.read_text("utf-8").splitlines())
        table, places = np.array(rows, float).T, [int(x.split("_")[-1]) - 1 for x in header[3:]]
        brake = air_brake_of(load_train(f"ore-{wagons}"))
        times, ours = pressures(brake, FULL_REDUCTION_PSI, SECONDS)
        print_row(
            f"Simulator, {wagons} wagons",
            [half_time(table[0], psi) for psi in table[3:]],
            [half_time(times, ours[:, place]) for place in places],
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
