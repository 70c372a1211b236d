"""How long a brake pipe takes to answer, as the predictor reckons it.

The plant follows the air from vehicle to vehicle. Here the pipe is one volume behind one
resistance. Friction grows as the square of the flow, so such a volume nears its new pressure along
a parabola, in a time that goes with the root of the change and with its length to the power 1.5.
The constants are fitted to the plant, and the tests hold the two together.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from advisor.base.units import Floats
from advisor.model.air_brake import CYLINDER_PER_REDUCTION
from advisor.model.train import Vehicle

LONGEST_REACH = 4000.0
"""Metres from a locomotive, beyond which leaks would take too much of the pipe's pressure."""
QUICK_PSI = 3.6
"""The part of a first reduction that the wagons make themselves, as its wave passes."""
SPENT_AT_TAIL, HOLDING_PSI = 1.3, 4.0
"""The tail's reservoirs are short by the first times the mean. A reduction that is not the second
beyond that leaves the pipe above them, and the whole train releases again."""
RETURNED_PSI = 0.6
"""What the reservoirs get back at once, from the air that speeds a release along the train."""
AFTER_EMERGENCY = 1.8
"""How many times as long the recharge takes once the emergency reservoirs were used too."""
DEAD_SHARE, LONGEST_DEAD = 0.3, 3.0
"""The parabola starts after this share of the mean delay, or after these seconds."""

_VALVE_RATE, _SHORTEST_PIPE = 1.8, 10.0
"""In psi/s at the driver's valve, and in metres on one vehicle."""
_WAVE_SPEED, _VALVE_EMPTIES = 240.0, 290.0
"""In m/s: how fast a move travels, and how much pipe a driver's valve alone would level."""
_FRICTION = 8.7e-5
"""Seconds of mean delay for a pipe of 1 m and a change of 1 psi."""
_RESERVOIR, _CHARGING_LAG = 52.0, 15.0
"""A reservoir's volume in metres of pipe, and its choke's time constant."""
_RECHARGE_LAG, _RECHARGE_FRICTION = 0.5, 1.5
"""What the two parts of a flow's delay count for in a recharge, which is slower and goes on to
make good what the emergency reservoirs gave."""
_EMERGENCY_FILL, _RELEASE_AFTER_EMERGENCY = 4.0, 3.5
"""Seconds of mean delay in one cylinder, and how many times as slowly that release travels."""


def remotes(vehicles: Sequence[Vehicle]) -> list[int]:
    """The index of the first of each group of locomotives that is not at the front."""
    return [
        index
        for index in range(1, len(vehicles))
        if vehicles[index].traction and not vehicles[index - 1].traction
    ]


class PipeResponse(NamedTuple):
    """Each is a mean over the vehicles, weighted by their brake force."""

    travel: float
    """Seconds until the first sign of a move arrives."""
    lag: float
    """Seconds that any flow takes: for the radio, and through the driver's valve."""
    friction: float
    """Seconds more for a change of 1 psi."""
    volume: float
    """Of the pipe and its reservoirs, over that of the pipe."""
    reach: float
    """No mean: the most metres of pipe between a vehicle and the valve that feeds it."""

    @classmethod
    def of(cls, vehicles: Sequence[Vehicle], remote_delay: float) -> "PipeResponse":
        lengths = np.maximum([vehicle.length for vehicle in vehicles], _SHORTEST_PIPE)
        middles = np.cumsum(lengths) - lengths / 2
        valves = middles[[0, *remotes(vehicles)]]
        radio = np.append(0.0, np.full(len(valves) - 1, remote_delay))
        # Each valve feeds the pipe half way to the next.
        divides = np.array([0.0, *(valves[1:] + valves[:-1]) / 2, lengths.sum()])
        nearest = divides.searchsorted(middles) - 1
        reach = np.abs(divides[nearest + (middles >= valves[nearest])] - valves[nearest])
        arrivals = radio + np.abs(middles[:, np.newaxis] - valves) / _WAVE_SPEED

        def mean(values: Floats) -> float:
            return float(np.average(values, weights=[v.shoes.force_per_psi for v in vehicles]))

        return cls(
            mean(arrivals.min(axis=1)),
            mean((radio + np.diff(divides) / _VALVE_EMPTIES)[nearest]),
            _FRICTION * mean(reach**1.5),
            1 + _RESERVOIR / float(lengths.mean()),
            float(reach.max()),
        )

    def flow_delay(self, psi: float) -> float:
        """The mean delay of a fall of the pipe by so much, all through the drivers' valves."""
        return psi / (2 * _VALVE_RATE) + self.lag + self.friction * math.sqrt(psi)

    @property
    def quick_delay(self) -> float:
        """The mean delay of the part that the wagons make themselves."""
        return self.travel + QUICK_PSI / (2 * _VALVE_RATE)

    @property
    def quick_wait(self) -> float:
        """Seconds for which the rest waits, until the driver's valve has caught up with that."""
        return QUICK_PSI / _VALVE_RATE

    def first_delay(self, psi: float, spring_psi: float) -> float:
        """The mean delay of the force of a first reduction, quick service and flow together."""
        spring = spring_psi / CYLINDER_PER_REDUCTION
        quick = max(QUICK_PSI - spring, 0.0) / max(psi - spring, QUICK_PSI)
        flow = self.quick_wait + self.flow_delay(max(psi - QUICK_PSI, 0.0))
        return quick * self.quick_delay + (1 - quick) * flow

    def recharge_time(self, psi: float) -> float:
        """The time constant with which reservoirs that are so far short recharge."""
        through_pipe = _RECHARGE_LAG * self.lag + _RECHARGE_FRICTION * self.friction * math.sqrt(
            psi
        )
        return _CHARGING_LAG + self.volume * through_pipe

    @property
    def emergency_delay(self) -> float:
        return self.travel + _EMERGENCY_FILL

    @property
    def emergency_release(self) -> float:
        """Seconds by which a release from an emergency is slower than any other."""
        return _RELEASE_AFTER_EMERGENCY * self.travel


def rise_time(delay: float) -> float:
    """The seconds that the parabola with this mean delay lasts. Its own mean is a third of that."""
    return 3 * (delay - min(DEAD_SHARE * delay, LONGEST_DEAD))
