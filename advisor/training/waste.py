"""Energy on a leg against the optimum for the time it took, and where the difference arose."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.model.language import _, decimal, later
from advisor.model.regime import Regime
from advisor.model.units import KMH, KWH
from advisor.onboard.journey.journey import stop_tolerance
from advisor.onboard.margins import LONG_NOTCHING, leg_with_margins
from advisor.predict.leg import Leg
from advisor.predict.refinement import IDEAL
from advisor.predict.trace import State
from advisor.training.log import Driven, stretches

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
    """Untranslated, with its fields open."""
    metres: float
    place: str

    def worded(self) -> str:
        kwh = decimal(self.energy / KWH, 1)
        return _(self.text, metres=f"{self.metres:.0f}", place=self.place, kwh=kwh)


class Waste:
    """For a leg that was driven to its end. Each halt divides it, as a stop would."""

    def __init__(self, leg: Driven) -> None:
        firsts = [leg.left, *(rows.stop - 1 for rows in leg.halts)]
        lasts = [*(rows.start for rows in leg.halts), len(leg.time) - 1]
        self._sections = [
            _Section(leg, first, last)
            for first, last in zip(firsts, lasts, strict=True)
            if leg.position[first] + 2 < min(leg.position[last], leg.task.stage.end)
        ]
        self.used = float(leg.energy[-1] - leg.energy[0])
        train = leg.task.route.train
        # No way of driving saves auxiliary power in a given time.
        self.optimum = train.auxiliary_power * float(leg.time[-1] - leg.time[0])
        self.optimum += sum(section.optimum for section in self._sections)
        # An estimate is as uncertain as the energy of the highest speed.
        doubt = (
            train.inertia * float(np.percentile(leg.speed * leg.speed_error, 90)) / train.efficiency
        )
        self.excess = self.used - self.optimum
        self.excess -= min(max(self.excess, 0.0), doubt)
        # A leg downhill draws almost nothing, so the least is the energy of reaching 50 km/h.
        least = train.inertia * (50 * KMH) ** 2 / 2
        self.scale = max(sum(section.drawn for section in self._sections), least)

    def lapses(self, most: float) -> list[Lapse]:
        """Those that cost anything. Together they cost no more than `most` joules."""
        found = [each for section in self._sections for each in section.lapses() if each.energy > 0]
        share = min(most / (sum(each.energy for each in found) or 1.0), 1.0)
        return [each._replace(energy=each.energy * share) for each in found]


class _Section:
    def __init__(self, leg: Driven, first: int, last: int) -> None:
        task, train = leg.task, leg.task.route.train
        self._leg, self._inertia, self._rows = leg, train.inertia, (first, last)
        self._arrival, self._planner = float(leg.time[last]), _planner(leg, last)
        # Standing on after the departure time is lateness, and is not counted again as energy.
        start = State(float(leg.position[first]), float(leg.speed[first]), float(leg.time[first]))
        if start.position < task.stage.start + stop_tolerance(train, 0.0):
            start = start._replace(position=task.stage.start)
        if train.couplers and not start.speed:
            start = start._replace(time=start.time + LONG_NOTCHING)
        gates = [
            g for g in task.stage.gates if start.position < g.position < self._planner.course.end
        ]
        best = self._planner.least_energy(start, self._arrival, gates, STYLE).trace
        energy = best.profile(self._inertia).energy
        self.optimum, self.drawn = float(energy[-1]), float(np.maximum(np.diff(energy), 0).sum())
        self._price = self._planner.price_of_time(self._planner.march(start).trace, self._arrival)

    def lapses(self) -> list[Lapse]:
        """Each stretch driven otherwise than advised, priced by how much it raised the least
        energy with which the leg could still have been finished at the same time."""
        time, (first, last) = self._leg.time, self._rows
        found = [
            (rows, text)
            for rows, text in self._departures()
            if first <= rows.start <= last and time[rows][-1] - time[rows][0] >= SHORTEST
        ]
        found.sort(key=lambda pair: pair[0].start - pair[0].stop)
        return [self._priced(rows, text) for rows, text in found[:MOST_LAPSES]]

    def _departures(self) -> Iterator[tuple[slice, str]]:
        leg = self._leg
        powers, brakes = (way * leg.force > APPLIED + leg.force_error for way in (1, -1))
        coasts = np.abs(leg.force) <= APPLIED
        holding = leg.advised(Regime.HOLD)
        fast = leg.speed - leg.speed_error > leg.target + OFF_SPEED
        slow = leg.speed + leg.speed_error < leg.target - 2 * OFF_SPEED
        to_coast, to_brake = leg.advised(Regime.COAST), leg.advised(Regime.BRAKE)
        to_power = leg.advised(Regime.POWER) | (holding & slow)
        # Power that goes on and on is one lapse, though the advice turns to BRAKE because of it.
        for rows in stretches((to_coast | to_brake) & powers & (leg.speed > 0)):
            yield rows, _COASTED_LATE if to_coast[rows.start] else _POWERED_ON
        kinds = (
            (
                to_brake & coasts,
                later("braked {metres} m late before {place}: {kwh} kWh"),
            ),
            (
                (to_coast | to_power) & brakes & ~self._halting(),
                later("braked for {metres} m without need before {place}: {kwh} kWh"),
            ),
            (
                to_power & coasts,
                later("coasted for {metres} m where power was due, before {place}: {kwh} kWh"),
            ),
            (
                holding & fast,
                later("ran over the advised speed for {metres} m before {place}: {kwh} kWh"),
            ),
        )
        for mask, text in kinds:
            yield from ((rows, text) for rows in stretches(mask & (leg.speed > 0)))

    def _halting(self) -> NDArray[np.bool_]:
        """The rows in which the train slows for the halt that ends this section."""
        leg, last = self._leg, self._rows[1]
        rows = np.zeros(len(leg.time), dtype=bool)
        if last + 1 < len(rows):
            (powered,) = np.nonzero(leg.force[:last] > APPLIED + leg.force_error[:last])
            rows[powered[-1] if len(powered) else 0 : last] = True
        return rows

    def _priced(self, rows: slice, text: str) -> Lapse:
        first, last = rows.start, min(rows.stop - 1, self._rows[1])
        energy = self._best_total(last) - self._best_total(first)
        start, end = self._leg.position[[first, last]].tolist()
        metres = round(end - start, -1 if end - start > 50 else 0)
        return Lapse(energy, start, text, metres, self._leg.posts.label(end))

    def _best_total(self, row: int) -> float:
        """The energy used up to a row, and the least that the rest needed."""
        leg, course = self._leg, self._planner.course
        position = min(max(float(leg.position[row]), course.start), course.end - 0.01)
        state = State(position, float(leg.speed[row]), float(leg.time[row]))
        rest = self._planner.least_energy(state, self._arrival, (), STYLE).trace
        late = max(rest.end.time - self._arrival, 0.0)
        auxiliary = leg.task.route.train.auxiliary_power * (self._arrival - state.time)
        return (
            float(leg.energy[row]) + auxiliary + (rest.energy + self._price * late) * self._inertia
        )


def _planner(leg: Driven, last: int) -> Leg:
    """To the leg's stop, or to the halt at this row."""
    task = leg.task
    if last + 1 == len(leg.time):
        return task.leg
    stage = task.stage.cut_short(max(float(leg.position[last]), task.stage.start + 2), leg.posts)
    return leg_with_margins(task.route, stage, task.leg.dynamics.share, task.allowance)
