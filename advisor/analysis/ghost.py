"""A recorded ride to drive against."""

import math
from bisect import bisect_right

import numpy as np

from advisor.analysis.ride import motions_of
from advisor.analysis.smoothing import Motion
from advisor.analysis.stands import CALL_REACH, legs_of
from advisor.base.errors import InputError
from advisor.base.units import Floats
from advisor.model.ride import Ride
from advisor.model.scenario import Scenario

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

        motions = [m for m in motions_of(ride, line)[0] if not m.is_reversed]
        if not motions:
            raise InputError("it runs the other way. Turn the run round with --from and --to.")
        motion = max(motions, key=shared)
        legs = legs_of(motion, line, scenario.train.length)
        if not legs or shared(motion) < CALL_REACH + scenario.train.length:
            ends = " to ".join(map(line.posts.label, motion.position[[0, -1]].tolist()))
            raise InputError(f"it runs from {ends}, which is not part of this run.")
        rows = slice(legs[0].sections[0].start, legs[-1].sections[-1].stop)
        self._time, self._position = motion.time[rows], motion.position[rows]
        self._speed = motion.speed[rows]
        # A phone is seldom at the mark, so the ghost's call is found by the station's name.
        leaves = {leg.origin: float(motion.time[leg.sections[0].start]) for leg in legs}
        self._departures = [
            leaves.get(call.name, self._passes(scenario.position(call)))
            for call in calls[:-1]
            if call.stops
        ]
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
        return np.interp(positions, self._position, self._speed, np.nan, np.nan)

    def _passes(self, position: float) -> float:
        return float(np.interp(position, self._position, self._time, np.nan, np.nan))
