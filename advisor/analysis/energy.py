"""The energy that a smoothed motion needs, and how well that is known."""

import math
from typing import NamedTuple

import numpy as np

from advisor.base.stretches import stretches
from advisor.base.units import Floats
from advisor.model.forces import drag, effort
from advisor.model.train import Train
from advisor.onboard.positioning.report import Estimate
from advisor.predict.result import Profile
from advisor.predict.route import Route
from advisor.recordings.readings import NOISE_AT_REST
from advisor.recordings.smoothing import Motion
from advisor.run.energy import LEAST_DRAW_UP, EnergyEstimate

MASS_ERROR, RESISTANCE_ERROR = 0.025, 0.1
"""Assumed standard deviations of a train file's figures on the day, as shares."""
SMOOTHING_ERROR = 0.007
"""The share of the energy drawn and returned that is lost or made by handle movements too quick
to be seen: a standard deviation, measured on simulated runs."""
PULLING = 0.015
"""In m/s²: less effort than this is coasting."""
RIPPLE = 3.0
"""Standard deviations of the energy of motion, within which a spell of power or brake is noise."""
PASSING_ERROR = 0.5
"""The share of the smoothed speed's error that the meter takes for noise. On simulated runs, more
counts too little energy, and less too much."""
UNCERTAIN_SPELL = 20
"""Seconds over which an error in the smoothed speed lasts."""


class Work(NamedTuple):
    """One section as it was driven. Forces are for the steps between its rows."""

    profile: Profile
    force: Floats
    net: Floats
    """The force that was counted, which leaves out what noise can explain."""
    air: Floats
    """The factor that tunnels put on the square term of resistance."""
    pulls: list[slice]
    """The steps under power, where there is clearly more of it than noise."""
    sensor_error: float
    """The standard deviation of the energy that comes from the readings."""
    mass_error: float
    resistance_error: float
    """What the energy changes by with one standard deviation of each."""


def work_of(motion: Motion, rows: slice, route: Route) -> Work:
    train = route.train
    position, speed = motion.position[rows], motion.speed[rows].copy()
    speed[[0, -1]] *= speed[[0, -1]] > NOISE_AT_REST
    metres, mean = np.diff(position), (speed[1:] + speed[:-1]) / 2
    time, noise = motion.time[rows], PASSING_ERROR * motion.speed_error[rows]
    energy, (net, grade, air) = _metered(route, time, position, speed, noise)
    # By the work done, so that the energy of motion adds up whatever the line's own metres are.
    acceleration = np.diff(speed**2) / (2 * np.maximum(metres, 1e-3))
    force = effort(train, mean, acceleration, grade, air)
    uncertainty = train.inertia * speed * motion.speed_error[rows]
    drawn = (np.diff(energy) - train.auxiliary_power) / np.maximum(metres, 1e-3)
    # What one more joule at the wheel would cost in each step.
    price = np.divide(drawn, net, out=np.zeros_like(net), where=net != 0).clip(
        0, 1 / train.efficiency
    )
    running = float((price * metres) @ drag(train, mean, np.zeros_like(mean), air))
    unsure = _sensor_error(uncertainty, price, motion.is_seen[rows], train)
    pulls = [
        steps
        for steps in stretches(net > PULLING * train.inertia)
        if net[steps] @ metres[steps] > 2 * RIPPLE * uncertainty[steps].max()
    ]
    return Work(
        Profile(position, speed, time, energy),
        force,
        net,
        air,
        pulls,
        math.hypot(unsure, SMOOTHING_ERROR * float(np.abs(drawn) @ metres)),
        MASS_ERROR * (float(drawn @ metres) - running),
        RESISTANCE_ERROR * running,
    )


def _metered(route: Route, *columns: Floats) -> tuple[Floats, Floats]:
    """By the meter of a live run, from the times, positions, speeds and their noise: the energy at
    each row, and the force, the grade and the tunnels' factor in each step."""
    meter, rows = EnergyEstimate(route, LEAST_DRAW_UP), []
    for time, position, speed, noise in np.column_stack(columns).tolist():
        meter.observe(Estimate(time, position, speed, speed_noise=noise))
        rows.append((meter.energy, meter.force, meter.grade, meter.air))
    found = np.array(rows).T
    return found[0], found[1:, 1:]


def _sensor_error(uncertainty: Floats, price: Floats, is_seen: np.ndarray, train: Train) -> float:
    """An error in the speed costs nothing while the train goes on pulling, as the work is only
    done sooner or later. It counts where the price of work changes, at the ends, and in a gap."""
    at_turns = uncertainty * np.abs(np.diff(price, prepend=0.0, append=0.0))
    spells = np.maximum.reduceat(at_turns, np.arange(0, len(uncertainty), UNCERTAIN_SPELL))
    loss = 1 / train.efficiency - train.regeneration
    in_gaps = [loss * uncertainty[gap].max() for gap in stretches(~is_seen)]
    return math.hypot(*spells, *in_gaps)
