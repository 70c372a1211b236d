"""Energy on a leg against the optimum for the time it took, and where the difference arose."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from advisor.model.language import _, decimal, later
from advisor.model.regime import Regime
from advisor.model.units import KMH, KWH
from advisor.onboard.margins import LONG_NOTCHING
from advisor.predict.refinement import IDEAL
from advisor.predict.trace import State
from advisor.training.faults import stretches
from advisor.training.log import Driven

STYLE = IDEAL._replace(staged_braking=False)
"""The optimum brakes as the advice does: at one rate, with a driver's reserve."""
APPLIED = 0.025
"""In m/s²: less than this is coasting."""
OFF_SPEED = 3 * KMH
SHORTEST = 3.0
"""Seconds. A shorter lapse is reaction time."""
MOST_LAPSES = 40
_COASTED_LATE = later("coasted {metres} m late before {place}: {kwh} kWh")
_POWERED_ON = later("powered for {metres} m where braking was due, before {place}: {kwh} kWh")


class Lapse(NamedTuple):
    energy: float
    position: float
    text: str


class Waste:
    """For a leg that was driven to its end."""

    def __init__(self, leg: Driven) -> None:
        self._leg, self._inertia = leg, leg.task.route.train.inertia
        self._arrival = float(leg.time[-1])
        self.used = float(leg.energy[-1] - leg.energy[0])
        # Standing on after the departure time is lateness, and is not counted again as energy.
        start = State(leg.task.stage.start, float(leg.speed[leg.left]), float(leg.time[leg.left]))
        if leg.task.route.train.couplers and not start.speed:
            start = start._replace(time=start.time + LONG_NOTCHING)
        best = leg.task.leg.least_energy(start, self._arrival, leg.task.stage.gates, STYLE).trace
        energy = best.profile(self._inertia).energy
        self.optimum = float(energy[-1])
        drawn = float(np.maximum(np.diff(energy), 0).sum())
        # A leg downhill draws almost nothing, so the least is the energy of reaching 50 km/h.
        self.scale = max(drawn, self._inertia * (50 * KMH) ** 2 / 2)
        self._price = leg.task.leg.price_of_time(leg.task.leg.march(start).trace, self._arrival)

    def lapses(self) -> list[Lapse]:
        """Each stretch driven otherwise than advised, priced by how much it raised the least
        energy with which the leg could still have been finished at the same time."""
        time = self._leg.time
        found = [
            (rows, text)
            for rows, text in self._departures()
            if time[rows][-1] - time[rows][0] >= SHORTEST
        ]
        found.sort(key=lambda pair: pair[0].start - pair[0].stop)
        return [self._priced(rows, text) for rows, text in found[:MOST_LAPSES]]

    def _departures(self) -> Iterator[tuple[slice, str]]:
        leg = self._leg
        powers, brakes = leg.force > APPLIED, leg.force < -APPLIED
        holding = leg.advised(Regime.HOLD)
        fast, slow = leg.speed > leg.target + OFF_SPEED, leg.speed < leg.target - 2 * OFF_SPEED
        to_coast, to_brake = leg.advised(Regime.COAST), leg.advised(Regime.BRAKE)
        to_power = leg.advised(Regime.POWER) | (holding & slow)
        # Power that goes on and on is one lapse, though the advice turns to BRAKE because of it.
        for rows in stretches((to_coast | to_brake) & powers & (leg.speed > 0)):
            yield rows, _COASTED_LATE if to_coast[rows.start] else _POWERED_ON
        kinds = (
            (
                to_brake & ~powers & ~brakes,
                later("braked {metres} m late before {place}: {kwh} kWh"),
            ),
            (
                (to_coast | to_power) & brakes,
                later("braked for {metres} m without need before {place}: {kwh} kWh"),
            ),
            (
                to_power & ~powers & ~brakes,
                later("coasted for {metres} m where power was due, before {place}: {kwh} kWh"),
            ),
            (
                holding & fast,
                later("ran over the advised speed for {metres} m before {place}: {kwh} kWh"),
            ),
        )
        for mask, text in kinds:
            yield from ((rows, text) for rows in stretches(mask & (leg.speed > 0)))

    def _priced(self, rows: slice, text: str) -> Lapse:
        first, last = rows.start, rows.stop - 1
        energy = self._best_total(last) - self._best_total(first)
        start, end = self._leg.position[[first, last]].tolist()
        metres = round(end - start, -1 if end - start > 50 else 0)
        place, kwh = self._leg.posts.label(end), decimal(energy / KWH, 1)
        return Lapse(energy, start, _(text, metres=f"{metres:.0f}", place=place, kwh=kwh))

    def _best_total(self, row: int) -> float:
        """The energy used up to a row, and the least that the rest needed."""
        leg, course = self._leg, self._leg.task.leg.course
        position = min(max(float(leg.position[row]), course.start), course.end - 0.01)
        state = State(position, float(leg.speed[row]), float(leg.time[row]))
        rest = leg.task.leg.least_energy(state, self._arrival, (), STYLE).trace
        late = max(rest.end.time - self._arrival, 0.0)
        return float(leg.energy[row]) + (rest.energy + self._price * late) * self._inertia
