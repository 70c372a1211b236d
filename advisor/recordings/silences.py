"""Finds the stands of a logger that pauses at rest, or that logs by distance."""

import numpy as np

from advisor.model.silence import SHORTEST_SILENCE, silent_stand
from advisor.recordings.readings import Readings


def silent_stands(readings: Readings) -> np.ndarray:
    """The seconds, from the first reading, in which the train must have stood."""
    known = np.isfinite(readings.position)
    time, position = readings.time[known] - readings.time[0], readings.position[known]
    speed, pace = readings.speed[known], np.diff(position) / np.diff(time)
    # Beside a silence, the step on its other side shows the speed best.
    entry = np.where(np.isnan(speed[:-1]), np.append(0.0, pace[:-1]), speed[:-1])
    leaving = np.where(np.isnan(speed[1:]), np.append(pace[1:], 0.0), speed[1:])
    seconds = [np.zeros(0, np.intp)]
    for gap in np.flatnonzero(np.diff(time) >= SHORTEST_SILENCE).tolist():
        step = time[gap + 1] - time[gap], position[gap + 1] - position[gap]
        if stand := silent_stand(*step, entry[gap], leaving[gap]):
            seconds.append(np.arange(int(time[gap] + stand[0]) + 1, int(time[gap] + stand[1])))
    return np.concatenate(seconds)
