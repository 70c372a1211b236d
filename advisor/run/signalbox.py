"""Works a scenario's signals for the driven train, by the frames that a real box would send."""

import math
from typing import NamedTuple

import numpy as np

from advisor.base.units import Floats
from advisor.link.frames import as_sent
from advisor.link.messages import Message, NewRestriction, SignalState
from advisor.model.scenario import Scenario
from advisor.model.signalling import STANDOFF
from advisor.traffic.dispatch import Dispatcher

PERIOD = 1.0
AHEAD = 6.0
"""Seconds by which a block's booking is extended while the driven train is still in it."""


class Path(NamedTuple):
    """Another train, in the driven train's positions."""

    name: str
    time: Floats
    position: Floats


class Signalbox:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._told = scenario, dict[int, float | None]()
        self._begin()

    def _begin(self) -> None:
        self._dispatcher, self._time = Dispatcher(self._scenario), -math.inf
        self._clears = np.array([step.clear for step in self._dispatcher.own.steps])
        self._note_times()

    def opening(self, time: float) -> list[Message]:
        """The turnouts that the train is to take, and the first aspects."""
        turnouts = self._dispatcher.own.turnouts()
        frames = [as_sent(NewRestriction(0, r.from_post, r.to_post, r.limit)) for r in turnouts]
        return frames + self._news(time)

    def update(self, time: float, position: float) -> list[Message]:
        if time < self._time:
            self._begin()
        if time < self._time + PERIOD:
            return []
        self._time, own = time, self._dispatcher.own
        soonest = time + (self._clears - position) / self._scenario.train.top_speed
        is_late = (self._clears > position) & (own.ends < soonest + AHEAD / 2)
        if is_late.any():
            own.ends[is_late] = soonest[is_late] + AHEAD
            self._dispatcher.retime(time)
            self._note_times()
        return self._news(time)

    def _note_times(self) -> None:
        self._clearing, line = self._dispatcher.clearing_times(), self._scenario.line
        paths = []
        for other in self._dispatcher.movements[1:]:
            places, is_opposed = (
                other.profile.position,
                other.run.line.posts.heading != line.posts.heading,
            )
            paths.append(
                Path(other.name, other.profile.time, line.length - places if is_opposed else places)
            )
        self.paths = tuple(paths)

    def _news(self, time: float) -> list[Message]:
        frames: list[Message] = []
        own, posts = self._dispatcher.own, self._scenario.line.posts
        for step, clears in sorted(self._clearing.items()):
            state = float(math.ceil(clears)) if time < clears else None
            if state != self._told.get(step):
                self._told[step] = state
                # The block that the train starts in has a signal just ahead of it.
                place = own.steps[step].entry if step else own.profile.position[0] + STANDOFF
                frames.append(as_sent(SignalState(0, posts.post(place), state is None, state)))
        return frames
