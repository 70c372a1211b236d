"""A planned run's fuel from the notch table, and by two hand methods.

Methods I and II are from "Economia de combustível e aumento de eficiência energética em vagões
graneleiros no Brasil", 30ª Semana de Tecnologia Metroferroviária.
"""

from dataclasses import replace

import numpy as np

from advisor.base.units import DIESEL_LITRE, GRAVITY, KMH, Floats
from advisor.model import freight
from advisor.model.forces import drag, supplied
from advisor.model.levers import NOTCHES
from advisor.model.scenario import Scenario
from advisor.predict.result import Profile

ROLLING_SHARE = 0.0015
"""Method I's share of the weight."""
SPEED_BIN = 5 * KMH
FUEL_STEP = 25.0
"""Metres between the points at which a run is sampled."""


class Duty:
    """A run as short steps, each with its speed, grade and share of every notch."""

    def __init__(self, scenario: Scenario, profile: Profile, rates: Floats) -> None:
        train = self._train = scenario.train
        self._rail, self._rates = scenario.rail, rates
        start, end = profile.position[[0, -1]]
        edges = np.linspace(start, end, max(int((end - start) / FUEL_STEP), 1) + 1)
        self._lengths, squares = np.diff(edges), profile.speed_at(edges) ** 2
        self._speeds = np.maximum(np.sqrt((squares[1:] + squares[:-1]) / 2), 0.1)
        self._seconds = np.diff(profile.time_at(edges))
        self._grades = np.array(
            [scenario.line.grade.mean(x - train.length, x) for x in edges[1:].tolist()]
        )
        for_traction = profile.drawing(-train.auxiliary_power).energy
        self._auxiliary = float(profile.energy[-1] - for_traction[-1]) / DIESEL_LITRE
        work = np.diff(np.interp(edges, profile.position, for_traction)) * train.efficiency
        self._forces = forces = np.maximum(work, 0) / self._lengths
        efforts = freight.train_efforts(train, self._speeds, self._rail)[NOTCHES:]
        # A force between two notches is made by using each for part of the way.
        reached = np.clip((forces - efforts[:-1]) / np.maximum(np.diff(efforts, axis=0), 1.0), 0, 1)
        self._shares = -np.diff(reached, axis=0, prepend=1.0, append=0.0)

    def by_simulation(self) -> float:
        train = replace(self._train, losses=freight.fuel_losses(self._train))
        watts = supplied(train, self._rail, self._forces, self._speeds) * self._speeds
        return float(watts @ self._seconds) / DIESEL_LITRE + self._auxiliary

    def by_method_1(self) -> float:
        """Rolling, drag and the mean grade over a histogram of speeds, at notch 8's litres for
        each joule. It knows nothing of braking."""
        train, bins = self._train, (self._speeds // SPEED_BIN).astype(int)
        distances = np.bincount(bins, self._lengths)
        speeds = np.arange(0.5, len(distances), dtype=np.float64) * SPEED_BIN
        grade = np.average(self._grades, weights=self._lengths)
        forces = train.mass * GRAVITY * (ROLLING_SHARE + grade) + train.resistance.c * speeds**2
        power = (freight.train_efforts(train, speeds, self._rail)[-1] * speeds).max()
        return max(float(forces @ distances * self._rates[-1] / power), 0.0)

    def by_method_2(self) -> float:
        """The distance in each notch over its balancing speed, on the mean grade run in it."""
        train, litres = self._train, 0.0
        speeds = np.linspace(5 * KMH, train.top_speed, 400)
        efforts = freight.train_efforts(train, speeds, self._rail)[NOTCHES:]
        for notch in range(1, NOTCHES + 1):
            if distance := (metres := self._shares[notch] * self._lengths).sum():
                grades = np.full_like(speeds, np.average(self._grades, weights=metres))
                balance = speeds[efforts[notch] >= drag(train, speeds, grades)].max(
                    initial=speeds[0]
                )
                litres += float(distance / balance * self._rates[notch])
        return litres
