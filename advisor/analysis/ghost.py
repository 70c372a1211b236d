"""A recorded ride to drive against."""

import math
from bisect import bisect_right

import numpy as np

from advisor.analysis.legs import CALL_REACH, legs_of
from advisor.analysis.matching import match
from advisor.base.errors import InputError
from advisor.base.units import Floats
from advisor.model.ride import Ride
from advisor.model.scenario import Scenario
from advisor.recordings.smoothing import Motion

SAME_STOP = 50.0
"""Metres."""


class Ghost:
    """It leaves each stop when the train does, so that every leg is a race of its own."""

    def __init__(self, ride: Ride, scenario: Scenario) -> None:
        calls, line = scenario.timetable.calls, scenario.line
        self._stops = [scenario.position(call) for call in calls[:-1] if call.stops]
        first, last = scenario.position(calls[0]), scenario.position(calls[-1])

        def shared(motion: Motion) -> float:
            return float(min(motion.position[-1], last) - max(motion.position[0], first))

        motions = [motion for is_reversed, motion in match(ride, line)[0] if not is_reversed]
        if not motions:
            raise InputError("it runs the other way. Turn the run round with --from and --to.")
        # The best on each side of a reversal.
        best = {
            bisect_right(line.reversals, m.position.mean()): m for m in sorted(motions, key=shared)
        }
        parts = [(m, legs_of(m, line, scenario.train.length)) for _, m in sorted(best.items())]
        parts = [x for x in parts if x[1] and shared(x[0]) >= CALL_REACH + scenario.train.length]
        if not parts:
            nearest = max(motions, key=shared).position[[0, -1]].tolist()
            ends = " to ".join(map(line.posts.label, nearest))
            raise InputError(f"it runs from {ends}, which is not part of this run.")
        columns, leaves, now = [], dict[int, float](), -math.inf
        for motion, legs in parts:
            rows = slice(legs[0].sections[0].start, legs[-1].sections[-1].stop)
            # Its passes may have been recorded in another order than the run's.
            time = motion.time + max(now + 1 - motion.time[rows.start], 0.0)
            columns.append((time[rows], motion.position[rows], motion.speed[rows]))
            now = time[rows.stop - 1]
            # A phone is seldom at the mark, so the ghost's call is found by its station.
            leaves |= {leg.start: float(time[leg.sections[0].start]) for leg in legs}
        self._time, position, self._speed = np.hstack(columns)
        self._position = np.maximum.accumulate(position)
        self._departures = [leaves.get(round(stop), self._passes(stop)) for stop in self._stops]
        self._clock = math.nan
        """The ghost's time less the train's."""
        self.position = self.lead = math.nan
        """Where the ghost is, and the seconds that it is ahead by. NaN where it did not run."""

    def follow(self, time: float, position: float, speed: float) -> None:
        """Takes each sample of the train."""
        stop = bisect_right(self._stops, position + SAME_STOP) - 1
        is_waiting = stop >= 0 and not speed and position < self._stops[stop] + SAME_STOP
        if is_waiting:
            self._clock = self._departures[stop] - time
        elif math.isnan(self._clock):
            self._clock = self._passes(position) - time
        now = time + self._clock
        self.position = float(np.interp(now, self._time, self._position))
        passed = self._passes(position)
        # Up to where the ghost stood, the race is timed from its departure.
        is_leaving = stop >= 0 and (
            is_waiting or position < self._position[0] or passed < self._departures[stop]
        )
        self.lead = now - (self._departures[stop] if is_leaving else passed)

    def speed_at(self, positions: Floats) -> Floats:
        """NaN where it did not run."""
        speeds: Floats = np.interp(positions, self._position, self._speed, np.nan, np.nan)
        return speeds

    def _passes(self, position: float) -> float:
        return float(np.interp(position, self._position, self._time, np.nan, np.nan))
