"""A train that runs by a table of speeds, and what sensors report of it."""

import numpy as np

from advisor.onboard.positioning.positioning import Positioning
from advisor.onboard.positioning.report import Report
from tests.builders import make_line, make_scenario

# Stands, runs up to 20 m/s, brakes, and stands again 1800 m on.
STOP_TO_STOP = ((0, 0), (30, 0), (70, 20), (125, 20), (155, 0), (200, 0))
STEADY = ((0, 20), (30, 20))


def motion(speeds, rate=10.0, start=1000.0):
    """Times, positions and signed speeds."""
    fine = np.arange(0, speeds[-1][0], 0.01)
    speed = np.interp(fine, *zip(*speeds, strict=True))
    position = start + np.append(0, np.cumsum((speed[1:] + speed[:-1]) / 200))
    every = round(100 / rate)
    return fine[::every].round(2), position[::every], speed[::every]


def reports(speeds, rate=10.0, start=1000.0):
    rows = zip(*(column.tolist() for column in motion(speeds, rate, start)), strict=True)
    return [Report(time, position, abs(speed)) for time, position, speed in rows]


def estimates(feed, stops=(), drift=0.0, length=10_000):
    positioning = Positioning(make_scenario(make_line(length, stops=stops)))
    positioning.odometry.chosen_drift = drift
    return [positioning.update(report) for report in feed]
