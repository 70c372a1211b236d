"""The sizes and settings of a freight train's air brake, as the plant's brake pipe takes them."""

import math
from typing import NamedTuple

import numpy as np

from advisor.base.units import Floats
from advisor.model.air_brake import CYLINDER_PER_REDUCTION

_BORE = 0.03175
_CUBIC_INCH = 0.0254**3 / (math.pi / 4 * _BORE**2)
ATMOSPHERE_PSI = 14.7
AIR_STEP = 1 / 32
"""Seconds."""
SHORTEST_PIPE = 10.0
"""Metres of pipe and hose on the shortest vehicle. Sound must take over a step to cross it."""


class Pneumatics(NamedTuple):
    """Pressures are in psi above the atmosphere, times in seconds, and volumes in metres of pipe.

    The first two are fitted to measured cylinder pressures by `benchmarks.air_brake`, and the third
    is read off the same curves. Nothing else is fitted.
    """

    friction: float = 0.062
    """Darcy's factor, with the hoses, cocks and bends."""
    service_rate: float = 1.8
    """Psi a second by which the driver's valve lowers the pressure that it keeps."""
    quick_service: float = 3.6
    """What a control valve vents from the pipe as it applies. It gives 14% of full pressure."""

    # The usual North American sizes, and air at 15 °C.
    bore: float = _BORE
    auxiliary: float = 2500 * _CUBIC_INCH
    emergency: float = 3500 * _CUBIC_INCH
    cylinder: float = 2500 * _CUBIC_INCH / CYLINDER_PER_REDUCTION
    """With the piston's stroke, which makes it take more air than its size."""
    sound: float = 287.6
    """In m/s, at a constant temperature."""
    viscosity: float = 0.08
    """The share of a slow flow that laminar friction takes in a second."""

    # Assumptions.
    leakage: float = 2 / 60 / 90
    """The share of its pressure that the pipe loses in a second: 2 psi a minute."""
    sensing_lag: float = 0.15
    """The time constant with which a control valve feels the pipe, through its branch."""
    applies_at: float = 0.75
    releases_at: float = 1.5
    """How far the pipe must be under, or over, the auxiliary reservoir to move the valve."""
    quick_release: float = 4.0
    """How far over that reservoir a releasing valve lifts the pipe, from the emergency one."""
    quick_time: float = 1.5
    """For how long a valve vents or lifts the pipe."""
    port_lag: float = 0.1
    """The time constant with which it does so, and with which an emergency vent empties it."""
    bleed_time: float = 60.0
    bleed_lag: float = 3.0
    """The second stage of quick service, which is slow. It takes the air that a pipe which was
    still recharging brings down the train, and which would release the tail."""
    service_lag: float = 0.4
    """The one with which the auxiliary reservoir follows the pipe down."""
    charging_lag: float = 15.0
    """The one with which a reservoir follows it up."""
    chamber_lag: float = 0.5
    vents_at: float = 8.0
    """A chamber follows the pipe with that lag, and this much between them is an emergency."""
    vent_time: float = 10.0
    """For how long the vent then stays open."""
    emergency_rise: float = 10.0
    """Psi a second in the cylinder."""
    dumps_at: float = 20.0
    """After an emergency, the pipe pressure at which the cylinder's air is let back into it."""

    def leakage_drops(self, lengths: Floats, feeders: Floats, psi: float) -> Floats:
        """How far each vehicle's pipe stands under the `psi` that the nearest feeder keeps."""
        middles = np.cumsum(lengths) - lengths / 2
        fed_at = middles[feeders > 0]
        divides = np.array([0.0, *(fed_at[1:] + fed_at[:-1]) / 2, lengths.sum()])
        nearest = divides.searchsorted(middles) - 1
        away = middles - fed_at[nearest]
        reach = np.abs(divides[nearest + (away > 0)] - fed_at[nearest])
        # The flow at a place is what leaks beyond it.
        beyond, leak = reach - np.abs(away), self.leakage * psi
        laminar = self.viscosity * leak * (reach**2 - beyond**2) / 2
        turbulent = self.friction * leak**2 * (reach**3 - beyond**3) / 3
        turbulent /= 2 * self.bore * (psi + ATMOSPHERE_PSI)
        at_valve = leak * np.diff(divides)[nearest] / self.sound
        drops: Floats = at_valve + (laminar + turbulent) / self.sound**2
        return drops
