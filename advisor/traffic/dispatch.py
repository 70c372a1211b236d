"""Orders meets and overtakes by priority, and keeps that order when a train runs late."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from advisor.model.scenario import Scenario
from advisor.traffic.movement import BlockTrack, Movement

TOUCHING = 1e-3
"""Seconds by which two blocking times may overlap through rounding."""


class Booking(NamedTuple):
    movement: Movement
    step: int

    @property
    def start(self) -> float:
        return float(self.movement.starts[self.step])

    @property
    def end(self) -> float:
        return float(self.movement.ends[self.step])


def movements_of(scenario: Scenario) -> list[Movement]:
    """The scenario's own train and then the others, each as if it were alone."""
    zero, name = scenario.timetable.start, scenario.timetable.service or scenario.train.name
    runs = [(name, scenario), *((other.name, scenario.run_of(other)) for other in scenario.traffic)]
    return [Movement(name, run, scenario.signalling, zero) for name, run in runs]


class Dispatcher:
    """Each train in turn, highest priority first, is fitted around those before it, and waits at
    its origin if nowhere else will do. So there is always a plan, and no deadlock."""

    def __init__(self, scenario: Scenario) -> None:
        self.movements = movements_of(scenario)
        self.orders: dict[BlockTrack, list[Booking]] = defaultdict(list)
        priorities = [scenario.priority, *(other.priority for other in scenario.traffic)]
        turns = sorted(
            zip(priorities, self.movements, strict=True),
            key=lambda pair: (-pair[0], pair[1].profile.time[0]),
        )
        for _priority, movement in turns:
            while self._settle_first_conflict(movement):
                pass
            for step in range(len(movement.steps)):
                self.orders[movement.track(step)].append(Booking(movement, step))
        for bookings in self.orders.values():
            bookings.sort(key=lambda booking: booking.start)

    @property
    def own(self) -> Movement:
        return self.movements[0]

    def retime(self, now: float) -> None:
        """Holds the other trains for as long as those ahead of them now need. The order was one
        that could be run, so it still is at any delay."""
        is_settled = False
        while not is_settled:
            is_settled = True
            for bookings in self.orders.values():
                for ahead, behind in pairwise(bookings):
                    if behind.movement is not self.own and behind.start < ahead.end - TOUCHING:
                        behind.movement.hold(behind.step, ahead.end, now)
                        is_settled = False

    def clearing_times(self) -> dict[int, float]:
        """For each of the own train's steps that another train is to use first."""
        return {
            behind.step: ahead.end + self.own.signalling.setting
            for bookings in self.orders.values()
            for ahead, behind in pairwise(bookings)
            if behind.movement is self.own
        }

    def _settle_first_conflict(self, movement: Movement) -> bool:
        for index, step in enumerate(movement.steps):
            if not (in_the_way := self._clashes(movement, index, movement.track(index))):
                continue
            free = [max(booking.end for booking in in_the_way)]
            if step.loop and step.loop.holds(movement.run.train.length):
                is_siding = index in movement.sidings
                beside = self._clashes(movement, index, BlockTrack(step.block, not is_siding))
                if not (beside or is_siding):
                    movement.take_siding(index)
                    return True
                free += [max(booking.end for booking in beside)] if beside else []
            movement.hold(index, min(free))
            return True
        return False

    def _clashes(self, movement: Movement, index: int, track: BlockTrack) -> Sequence[Booking]:
        start, end = movement.starts[index] + TOUCHING, movement.ends[index] - TOUCHING
        return [b for b in self.orders[track] if b.start < end and start < b.end]
