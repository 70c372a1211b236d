"""The four trains of the international benchmark of longitudinal train dynamics simulators.

python -m benchmarks.couplers FOLDER

FOLDER has the benchmark as plain train files and scripts (trainN.toml, scriptN.csv and line.csv),
and the published results in wu2018_tables.csv. Each train is given the benchmark's notches,
drawbars and radio delay, as a train file, and run from km 3 in equilibrium. Its draft gear stays
our Mark-50. Nothing is fitted.
"""

import csv
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from advisor.base.units import KM, KMH, KN
from advisor.files import load_line, load_train
from advisor.files.core.source import open_source
from advisor.files.tables.moves import read_moves
from advisor.model.levers import Levers
from advisor.model.rail import DRY
from firmware_sim.long_plant import LongPlant
from firmware_sim.trial import run_trial

AGREEING = ("TABLDSS", "UM", "CRE-LTS", "TDEAS", "TsDyn", "CARS")
COLUMNS = (
    *("max_speed_kmh", "avg_speed_kmh", "largest_tension_kn", "largest_comp_kn"),
    *("mean_max_tension_kn", "mean_max_comp_kn"),
)
START, END = 3 * KM, 50 * KM
SLACK_MM, WAGONS_A_SET, RADIO_DELAY = 10, 2, 3
BRAKE_DIVISORS = (8.7, 8.7, 8.7, 7.5, 7.5, 7.5)
"""Notch n of the dynamic brake has n over this of the whole force. The last two have it all."""
FADES_AT, FASTEST, FALL = 5, 200, 10
"""In km/h, and the newtons that those notches lose for each m/s."""


def with_notches(locomotive: dict[str, Any]) -> dict[str, Any]:
    force, power = locomotive["traction"]["force_kn"], locomotive["traction"]["power_kw"]
    pulls = [{"force_kn": n / 8 * force, "power_kw": (n / 8) ** 2 * power} for n in range(1, 9)]
    whole, speeds = locomotive["electric_brake"], [0, FADES_AT, FASTEST]

    def brake(share: float) -> dict[str, Any]:
        forces = [share * whole["force_kn"][-1] - FALL * kmh * KMH / KN for kmh in speeds[1:]]
        return {**whole, "speed_kmh": speeds, "force_kn": [0, *forces]}

    brakes = [*(brake(n / k) for n, k in enumerate(BRAKE_DIVISORS, 1)), whole, whole]
    return locomotive | {"traction": {"notches": pulls}, "electric_brake": {"notches": brakes}}


def as_specified(train: dict[str, Any]) -> dict[str, Any]:
    vehicles = [
        with_notches(each) if "traction" in each else each | {"drawbar_set": WAGONS_A_SET}
        for each in train["vehicles"]
    ]
    has_remotes = sum("traction" not in each for each in vehicles) > 1
    return train | {
        "couplers": train["couplers"] | {"slack_mm": SLACK_MM},
        "remote_delay_s": RADIO_DELAY * has_remotes,
        "vehicles": vehicles,
    }


def figures(folder: Path, number: int) -> tuple[list[float], tuple[int, int]]:
    """Those of `COLUMNS`, and the couplers of the largest tension and compression."""
    keys = as_specified(tomllib.loads((folder / f"train{number}.toml").read_text("utf-8")))
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "train.toml")).write_text(tomli_w.dumps(keys), "utf-8")
        plant = LongPlant(load_line(folder / "line.csv"), load_train(path), DRY)
    plant.place(START, 0.0, Levers())
    trial = run_trial(plant, read_moves(open_source(folder / f"script{number}.csv", "script")))
    end = min(END, trial.position[-1])
    seconds = np.interp(end, trial.position, trial.time) - trial.time[0]
    speeds = trial.speed[trial.position <= end].max(), (end - START) / seconds
    pulls, pushes = trial.most.max(axis=0) / KN, -trial.least.min(axis=0) / KN
    found = [*np.divide(speeds, KMH), pulls.max(), pushes.max(), pulls.mean(), pushes.mean()]
    return found, (int(pulls.argmax()) + 1, int(pushes.argmax()) + 1)


def main(folder: Path) -> None:
    rows = list(csv.DictReader((folder / "wu2018_tables.csv").read_text("utf-8").splitlines()))
    print("| Train |", " | ".join(COLUMNS), "| at couplers |")
    for number in range(1, 5):
        theirs = [x for x in rows if x["train"] == str(number) and x["simulator"] in AGREEING]
        found, places = figures(folder, number)
        cells = []
        for column, ours in zip(COLUMNS, found, strict=True):
            sizes, digits = [abs(float(x[column])) for x in theirs], 2 * column.endswith("kmh")
            mark = "" if min(sizes) <= round(ours, digits) <= max(sizes) else "**"
            low, high, text = (f"{x:.{digits}f}" for x in (min(sizes), max(sizes), ours))
            cells.append(f"{mark}{text}{mark} ({low} to {high})")
        print(f"| {number} |", " | ".join(cells), f"| {places[0]}, {places[1]} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
