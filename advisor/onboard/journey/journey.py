"""Reads the events of a journey off the estimates, and keeps its state by the table."""

import math
from enum import Enum, auto
from typing import NamedTuple

from advisor.model.kinds import kind_of
from advisor.model.timetable import Call, Window
from advisor.model.train import Train
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.journey.states import TRANSITIONS, Event, JourneyState
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.thresholds import (
    DRAWING_UP,
    FOUND_BEHIND,
    LEFT,
    MISSED,
    ON_THE_MARK,
    PLATFORM,
    PLATFORM_GROWTH,
    RECEIVER_ERROR,
    SHORT_OF_MARK,
    SHORT_SHARE,
    STANDING,
    UNSEEN,
)
from advisor.predict.schedule import BookedLeg
from advisor.predict.trace import State
from advisor.words.reasons import NO_REASON, Cause, Reason


class Attendance(Enum):
    MADE = auto()
    MISSED = auto()
    UNSEEN = auto()
    """The train went by while its position was lost, and may well have stopped."""


class Visit(NamedTuple):
    """A call that the train has left behind, or stands at."""

    call: Call
    time: float
    delay: float
    """Seconds outside the call's window; negative is early."""
    attendance: Attendance = Attendance.MADE


def stop_tolerance(train: Train, uncertainty: float) -> float:
    """Metres short of a mark at which a standing train has arrived."""
    return SHORT_OF_MARK + SHORT_SHARE * train.length + platform_spare(uncertainty)


def platform_spare(uncertainty: float) -> float:
    """The part of a stop's tolerance that allows for the position's error."""
    return uncertainty + min(PLATFORM_GROWTH * uncertainty, PLATFORM)


class Journey:
    def __init__(self, itinerary: Itinerary, *, keeps_time: bool) -> None:
        """A train that does not keep time leaves as soon as its dwell is over."""
        self._itinerary, self._keeps_time = itinerary, keeps_time
        self.state, self.number = JourneyState.JOINING, 0
        self.visits: list[Visit] = []
        self.departure = 0.0
        """When the train may start this leg."""
        self.why_not_joined = NO_REASON
        self.beginnings = 0
        """Counts each time that a leg is begun, or begun again."""
        self._held, self._was_held = 0.0, False
        self._visits_before, self._is_approaching = 0, False
        self._last = Estimate(0.0, self.booked.start, 0.0)
        self._furthest = self._stood_at = self.booked.start
        self._run, self._unseen = 0.0, (math.inf, math.inf)

    @property
    def booked(self) -> BookedLeg:
        return self._itinerary.booked_legs[self.number]

    @property
    def is_waiting(self) -> bool:
        """At a stop, or not yet seen on a run that starts from one."""
        is_unseen = self.state is JourneyState.JOINING and self.booked.origin.stops
        return self.state is JourneyState.AT_STOP or is_unseen

    @property
    def has_begun(self) -> bool:
        """Until the timetable starts, a change counts as if the scenario had always had it."""
        return self._last.time > 0 or self.number > 0

    @property
    def is_departure_set(self) -> bool:
        """By the timetable or by a hold, and not only by the dwell that we assume."""
        booked = self.booked
        return self._was_held or math.isfinite(booked.departure) or booked.origin.dwell is not None

    def hold(self, seconds: float) -> None:
        """Puts off the departure that the train is waiting for, or else the next."""
        if self.is_waiting:
            self.departure, self._was_held = self.departure + seconds, True
        else:
            self._held += seconds

    def restart(self) -> None:
        """Back to waiting at the start of this leg."""
        del self.visits[self._visits_before :]
        self.state = TRANSITIONS[self.state, Event.PUT_BACK]
        self._last = Estimate(self.departure, self.booked.start, 0.0)
        self._furthest = self._stood_at = self.booked.start
        self._run = 0.0

    def update(self, estimate: Estimate) -> None:
        last, self._last = self._last, estimate
        if estimate.speed < STANDING or estimate.is_rolling_back:
            self._stood_at, self._run = estimate.position, 0.0
        else:
            self._run += estimate.least_speed * max(estimate.time - last.time, 0.0)
        if estimate.time > last.time + UNSEEN:
            self._unseen = last.position, estimate.position
        # This ends: every event moves the journey on, except FOUND_BEHIND, which cannot repeat.
        while event := self._event(estimate):
            self.state = TRANSITIONS[self.state, event]
            self._act(event, estimate)

    def locate(self, estimate: Estimate) -> tuple[int, Event | None]:
        """The leg that a train found here is on, and how it joins; None if it is not on the run."""
        booked_legs, position, uncertainty = (
            self._itinerary.booked_legs,
            estimate.position,
            estimate.uncertainty,
        )
        short, is_standing = self._tolerance(estimate), estimate.least_speed < STANDING
        first = booked_legs[0]
        if not first.origin.stops:
            short = MISSED
        elif is_standing or estimate.least_speed < DRAWING_UP:
            short = MISSED + uncertainty
        # A train that runs in to its first stop is yet to call there.
        is_running_in = self._is_approaching and first.origin.stops and not is_standing
        if position < first.start + (MISSED + uncertainty if is_running_in else -short):
            return 0, None
        for number, booked in enumerate(booked_legs):
            reach = self._reach(booked, estimate) if is_standing else booked.end
            # However short the first leg, a train at its start has not run it yet.
            reach = max(reach, first.start + 2 * RECEIVER_ERROR)
            if position < reach:
                is_there = position < min(
                    booked.start + MISSED + uncertainty, (booked.start + reach) / 2
                )
                is_waiting = is_there and booked.origin.stops and estimate.least_speed < DRAWING_UP
                return number, Event.FOUND_AT_STOP if is_waiting else Event.FOUND_RUNNING
        return len(booked_legs) - 1, None

    def _event(self, estimate: Estimate) -> Event | None:
        if self.state is JourneyState.RUNNING:
            booked = self.booked
            if booked.passes:
                self._note_passes(estimate)
            return self._running(booked, estimate)
        if self.state is JourneyState.AT_STOP:
            if estimate.time >= self.departure:
                return Event.TIME_TO_LEAVE
            return Event.MOVED_OFF if self._has_left(estimate) else None
        return self._joining(estimate) if self.state is JourneyState.JOINING else None

    def _joining(self, estimate: Estimate) -> Event | None:
        number, event = self.locate(estimate)
        booked = self._itinerary.booked_legs[number]
        if event:
            self.number, self.why_not_joined = number, NO_REASON
        elif number == 0 and estimate.position < (booked.start + booked.end) / 2:
            self._is_approaching = True
            self.why_not_joined = Reason(Cause.BEFORE_THE_RUN, name=booked.origin.name)
        elif not self._is_approaching or number:
            self.why_not_joined = Reason(Cause.BEYOND_THE_RUN, name=booked.destination.name)
        return event

    def _has_left(self, estimate: Estimate) -> bool:
        if self._run < LEFT:
            return False
        clear = LEFT if estimate.least_speed > DRAWING_UP else self._tolerance(estimate)
        return estimate.position > max(self.booked.start, self._stood_at) + clear

    def _running(self, booked: BookedLeg, estimate: Estimate) -> Event | None:
        position = estimate.position
        if estimate.speed >= STANDING and booked.start <= position < booked.end:
            return None
        is_last = self.number + 1 == len(self._itinerary.booked_legs)
        if position < booked.start - FOUND_BEHIND - estimate.uncertainty:
            return Event.FOUND_BEHIND
        if not booked.destination.stops:
            return Event.REACHED_END if position >= booked.end else None
        if position > booked.end + MISSED + estimate.uncertainty and not is_last:
            return Event.RAN_THROUGH
        if estimate.speed >= STANDING or position < self._reach(booked, estimate):
            return None
        # A signal at danger before the mark is why the train stands, and it will draw up after.
        if any(position < signal < booked.end for signal in self._itinerary.dangers):
            return None
        return Event.REACHED_END if is_last else Event.STOOD_AT_STOP

    def _tolerance(self, estimate: Estimate) -> float:
        return stop_tolerance(self._itinerary.scenario.train, estimate.uncertainty)

    def _reach(self, booked: BookedLeg, estimate: Estimate) -> float:
        """From where a standing train is at the leg's stop. It must run half of a short leg, unless
        that is less than it can be moved by."""
        if not booked.destination.stops:
            return booked.end
        train = self._itinerary.scenario.train
        least_move = ON_THE_MARK if kind_of(train).can_inch else stop_tolerance(train, 0.0)
        # A receiver does not show so short a move until it is made.
        least_move += min(estimate.uncertainty, RECEIVER_ERROR / 2)
        half = max((booked.end - booked.start) / 2, least_move)
        return booked.end - min(self._tolerance(estimate), half)

    def _note_passes(self, estimate: Estimate) -> None:
        for (position, *window), call in zip(
            self.booked.timing_points, self.booked.passes, strict=True
        ):
            if self._furthest < position <= estimate.position:
                self._visit(call, position, Window(*window), Attendance.MADE)
        self._furthest = max(self._furthest, min(estimate.position, self.booked.end))

    def _visit(self, call: Call, position: float, window: Window, attendance: Attendance) -> None:
        time, (lost, found) = self._last.time, self._unseen
        is_made_here = call.stops and attendance is Attendance.MADE
        if lost - self._tolerance(self._last) <= position <= found and not is_made_here:
            self.visits.append(Visit(call, time, 0.0, Attendance.UNSEEN))
        else:
            self.visits.append(Visit(call, time, window.miss(time), attendance))

    def _act(self, event: Event, estimate: Estimate) -> None:
        booked, time = self.booked, estimate.time
        if event in (Event.STOOD_AT_STOP, Event.RAN_THROUGH, Event.REACHED_END):
            attendance = Attendance.MISSED if event is Event.RAN_THROUGH else Attendance.MADE
            window = self._itinerary.window(self.number)
            self._visit(booked.destination, booked.end, window, attendance)
        match event:
            case Event.FOUND_AT_STOP | Event.FOUND_RUNNING:
                self._join(estimate, is_at_stop=event is Event.FOUND_AT_STOP)
            case Event.STOOD_AT_STOP:
                self.number += 1
                leaves = self.booked.leaves(time) if self._keeps_time else time + self.booked.dwell
                self._begin_leg(leaves + self._held)
            case Event.RAN_THROUGH:
                self.number += 1
                self._begin_leg(time)

    def _join(self, estimate: Estimate, *, is_at_stop: bool) -> None:
        time, position, speed = estimate.time, estimate.position, estimate.speed
        self._furthest, self._stood_at, self._run = position, position, 0.0
        self._unseen, self._is_approaching = (math.inf, math.inf), False
        is_at_start = is_at_stop or position < self.booked.start + self._tolerance(estimate)
        if self.number == self.beginnings == 0 and is_at_start:
            self.beginnings += abs(position - self.booked.start) > LEFT or speed > 0
            return
        state = State(position, 0.0 if is_at_stop else speed, time)
        self._itinerary.join(self.number, state)
        held = self.departure if self.beginnings == 0 else 0.0
        self._begin_leg(max(self.booked.departure, time) + held if is_at_stop else time)

    def _begin_leg(self, departure: float) -> None:
        self.departure, self._held, self._was_held = departure, 0.0, self._held > 0
        self._visits_before = len(self.visits)
        self.beginnings += 1
