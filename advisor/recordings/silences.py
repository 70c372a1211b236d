"""Finds the stands of a logger that pauses at rest, or that logs by distance."""

import numpy as np

from advisor.recordings.readings import BRISK, Readings

SHORTEST_SILENCE = 10.0
"""Seconds."""
USUAL_RATE = 0.3
"""In m/s². A train that stops and starts does so at about this rate, or faster."""
UNLOGGED = 100.0
"""Metres that a train may run from a stand before its logger wakes."""


def silent_stands(readings: Readings) -> np.ndarray:
    """The seconds, from the first reading, in which the train must have stood: those of a silence
    that are left when it has slowed to rest and started again over the distance between its ends.
    Where that distance is long for its speeds, as in a tunnel, nothing is assumed."""
    known = np.isfinite(readings.position)
    time, position = readings.time[known] - readings.time[0], readings.position[known]
    speed, pace = readings.speed[known], np.diff(position) / np.diff(time)
    # Beside a silence, the step on its other side shows the speed best.
    entry = np.where(np.isnan(speed[:-1]), np.append(0.0, pace[:-1]), speed[:-1])
    leaving = np.where(np.isnan(speed[1:]), np.append(pace[1:], 0.0), speed[1:])
    seconds = [np.zeros(0, np.intp)]
    for gap in np.flatnonzero(np.diff(time) >= SHORTEST_SILENCE).tolist():
        metres = max(position[gap + 1] - position[gap], 1.0)
        ends = np.maximum([entry[gap], leaving[gap]], (USUAL_RATE * min(metres, UNLOGGED)) ** 0.5)
        if (rate := ends @ ends / (2 * metres)) >= USUAL_RATE / 2:
            slowing, starting = ends / min(rate, BRISK)
            first, last = time[gap] + slowing, time[gap + 1] - starting
            if last - first >= SHORTEST_SILENCE / 2:
                seconds.append(np.arange(int(first) + 1, int(last)))
    return np.concatenate(seconds)
