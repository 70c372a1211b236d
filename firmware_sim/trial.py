"""Runs a long train through a script of moves, and keeps what its couplers did."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from advisor.base.units import KMH, KN, Floats, figure
from advisor.model.air_brake import CHARGED_PSI
from advisor.model.levers import Move
from firmware_sim.long_plant import LongPlant

TRIAL_STEP = 0.1
MOST_ROWS = 2000


class Trial(NamedTuple):
    """A row for each time, and a column for each coupler from the front."""

    time: Floats
    position: Floats
    speed: Floats
    least: Floats
    most: Floats
    """Of the force since the row before."""

    @property
    def forces(self) -> Floats:
        return np.where(self.most > -self.least, self.most, self.least)


def run_trial(plant: LongPlant, moves: Sequence[Move]) -> Trial:
    """To the last move's time, or until a coupler parts."""
    times, consist = [move.time for move in moves], plant.consist
    ticks = max(round((times[-1] - times[0]) / TRIAL_STEP), 1)
    every = -(-ticks // MOST_ROWS)
    rows = [(times[0], plant.position, plant.speed, *consist.take_extremes())]
    for tick in range(1, ticks + 1):
        now = times[0] + tick * TRIAL_STEP
        levers = moves[bisect_right(times, now - TRIAL_STEP / 2) - 1].levers
        plant.work(TRIAL_STEP, levers, emergency=levers.reduction_psi >= CHARGED_PSI)
        if tick % every == 0 or tick == ticks or consist.parted:
            rows.append((now, plant.position, plant.speed, *consist.take_extremes()))
        if consist.parted:
            break
    return Trial._make(map(np.array, zip(*rows, strict=True)))


def trial_json(trial: Trial, plant: LongPlant) -> dict[str, Any]:
    return {
        "time_s": figure(trial.time[-1] - trial.time[0], 1),
        "distance_m": figure(trial.position[-1] - trial.position[0], 1),
        "end_kmh": figure(trial.speed[-1] / KMH, 1),
        "fuel_l": figure(plant.fuel, 1),
        "max_coupler_kn": figure(np.abs(trial.forces).max() / KN, 0),
        "parted_behind": plant.consist.parted or None,
        "couplers": _couplers(trial),
    }


def _couplers(trial: Trial) -> list[dict[str, float]]:
    return [
        {
            "behind": index + 1,
            "tension_kn": figure(max(most.max(), 0) / KN, 0),
            "tension_s": figure(trial.time[most.argmax()], 1),
            "compression_kn": figure(max(-least.min(), 0) / KN, 0),
            "compression_s": figure(trial.time[least.argmin()], 1),
        }
        for index, (least, most) in enumerate(zip(trial.least.T, trial.most.T, strict=True))
    ]
