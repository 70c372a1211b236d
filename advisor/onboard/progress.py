"""Where the train is in its timetable: which stage, and whether it is waiting to leave."""

from typing import NamedTuple

from advisor.model.timetable import Call, Window
from advisor.onboard.advice import Sample
from advisor.onboard.itinerary import Itinerary
from advisor.predict.schedule import Stage

STANDING = 0.05
"""In m/s."""
SHORT_OF_MARK = 15.0
"""A train that stands this many metres short of a stop, plus 1% of its length, has arrived."""
MISSED = 300.0
"""Metres past a stop at which a train that has not stood has missed it."""
LEFT = 5.0
"""Metres that a waiting train must move to have left."""


class Visit(NamedTuple):
    """A call that the train has made, passed or missed."""

    call: Call
    time: float
    delay: float
    """Seconds outside the call's window; negative is early."""


class Progress:
    def __init__(self, itinerary: Itinerary, *, keeps_time: bool) -> None:
        """A train that does not keep time leaves as soon as its dwell is over."""
        self._itinerary, self._keeps_time = itinerary, keeps_time
        self.number = 0
        self.visits: list[Visit] = []
        self.finished = False
        self.is_waiting, self.departure = self.stage.origin.stops, 0.0
        self._held = 0.0
        self._visits_before = 0
        self._stood_at = self._position = self.stage.start
        self.look_ahead()

    @property
    def stage(self) -> Stage:
        return self._itinerary.stages[self.number]

    def look_ahead(self) -> None:
        """Notes the next call to look out for. Needed again when the timetable changes."""
        stage, length = self.stage, self._itinerary.scenario.train.length
        passes = zip(stage.gates, stage.passes, strict=True)
        self._passes = [(gate, call) for gate, call in passes if gate.position > self._position]
        self._mark = stage.end - (SHORT_OF_MARK + 0.01 * length if stage.destination.stops else 0)

    def hold(self, seconds: float) -> None:
        """Puts off the departure that the train is waiting for, or else the next."""
        if self.is_waiting:
            self.departure += seconds
        else:
            self._held += seconds

    def restart(self) -> None:
        """Back to waiting at the start of this stage."""
        del self.visits[self._visits_before :]
        self.is_waiting, self._stood_at = True, self.stage.start
        self._position = self.stage.start
        self.look_ahead()

    def update(self, sample: Sample) -> None:
        time, position, speed, _error = sample
        self._position = position
        while not self.finished:
            if self.is_waiting and (time >= self.departure or position > self._stood_at + LEFT):
                self.is_waiting = False
            while self._passes and position >= self._passes[0][0].position:
                (_, *window), call = self._passes.pop(0)
                self.visits.append(Visit(call, time, Window(*window).miss(time)))
            if self.is_waiting or position < self._mark:
                return
            stage, is_last = self.stage, self.number + 1 == len(self._itinerary.stages)
            is_gone = not stage.destination.stops or (position > stage.end + MISSED and not is_last)
            if speed >= STANDING and not is_gone:
                return
            delay = self._itinerary.window(self.number).miss(time)
            self.visits.append(Visit(stage.destination, time, delay))
            self.finished = is_last
            if not is_last:
                self._begin_next(sample, has_stopped=not is_gone)

    def _begin_next(self, sample: Sample, *, has_stopped: bool) -> None:
        self.number += 1
        stage, time = self.stage, sample.time
        self.is_waiting, self._stood_at = has_stopped, sample.position
        if has_stopped:
            time = stage.leaves(time) if self._keeps_time else time + stage.dwell
        self.departure, self._held = time + has_stopped * self._held, 0.0
        self._visits_before = len(self.visits)
        self.look_ahead()
