"""The long trains' full-service stops beside the design distances of ARTC's standard ESD-05-03.

python -m benchmarks.stopping FILE

FILE has the columns brake_curve, speed_kph, grade_1_in_x and stopping_distance_m, as digitised in
the repository rafidmorshedi/train-brake-curves. Each class meets the built-in train that is nearest
to it in length. Nothing is fitted.
"""

import csv
import math
import sys
from pathlib import Path

from advisor.base.steps import Steps
from advisor.base.units import KMH
from advisor.files import load_train
from advisor.model.air_brake import FULL_REDUCTION_PSI
from advisor.model.freight import emptied
from advisor.model.levers import Levers
from advisor.model.line import Line
from advisor.model.rail import DRY
from advisor.model.train import Train
from firmware_sim.long_plant import LongPlant

CLASSES = {"GW16": "ore-44", "GW30": "ore-52", "GW40": "grain-80", "GW50": "ore-104"}
SPEEDS = ("40", "80")
GRADES = ("100", "Level", "-100", "-40")
LONGEST = 20_000.0


def stopping_distance(train: Train, speed: float, gradient: float) -> float:
    """By the air alone, from charged reservoirs, on dry rail."""
    level, limit = Steps.constant(0.0), Steps.constant(speed)
    plant = LongPlant(Line("", LONGEST, Steps.constant(gradient), level, limit, ()), train, DRY)
    plant.place(0.0, speed, Levers())
    while max(plant.speed, plant.consist.speeds.mean()) > 0.01:
        plant.work(0.2, Levers(0, FULL_REDUCTION_PSI))
        if plant.position > LONGEST:
            return math.inf
    return plant.position


def main(path: str) -> None:
    rows = csv.reader(Path(path).read_text("utf-8").splitlines())
    designs = {(curve, kmh, grade): metres for curve, kmh, grade, metres in rows}
    for curve, name in CLASSES.items():
        train = load_train(name)
        for kmh in SPEEDS:
            cells = []
            for grade in GRADES:
                gradient = 0.0 if grade == "Level" else 1 / float(grade)
                loaded, empty = (
                    stopping_distance(each, float(kmh) * KMH, gradient)
                    for each in (train, emptied(train))
                )
                cells.append(f"{designs[curve, kmh, grade]} / {loaded:.0f} / {empty:.0f}")
            print(f"| {curve}, `{name}` | {kmh} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main(sys.argv[1])
