"""Follows a recorded run from call to call, and makes the log and the outcome that it had."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from advisor.base.units import DIESEL_LITRE
from advisor.link import messages
from advisor.model.regime import Regime
from advisor.model.timetable import Call, Window
from advisor.onboard.advice import Status
from advisor.onboard.guidance.learning import Learning
from advisor.onboard.journey.journey import Attendance, Visit
from advisor.onboard.positioning.report import Estimate
from advisor.predict.orders import TimingPoint
from advisor.predict.trace import State
from advisor.run.energy import EnergyEstimate
from advisor.run.overspeed import OverspeedWatch
from advisor.run.state import Outcome
from advisor.training.debrief import Debrief, debrief_of
from advisor.training.format_1.booking import POSITION_ERROR, Booking
from advisor.training.format_1.interventions import Interventions
from advisor.training.format_1.samples import RecordedSample, samples_of, speed_noise
from advisor.training.header import Header
from advisor.training.log import REGIMES, Findings, LegLog, PlannedLeg, RunLog, pack_row

STANDING, DRAWING_UP = 0.05, 2.8
"""In m/s."""
SHORT_OF_MARK, OVERRUN, MISSED, STANDOFF, NEAR_A_SIGNAL, ANCHOR_ERROR = 15, 100, 300, 30, 400, 25
"""Metres."""
SETTLING, SPARE, NOTICE, DAY = 10.0, 4.0, 9.0, 86_400.0
"""Seconds."""
_CHANGES = messages.HoldDeparture | messages.NewRail | messages.NewRestriction | messages.NewTime


def retraced(header: Header, frames: bytes) -> Debrief:
    samples = list(samples_of(header.scenario.line, frames))
    run = _Retrace(header, speed_noise([sample for sample, _advice in samples]))
    for sample, advice in samples:
        run.take(sample, advice, is_last=sample is samples[-1][0])
    findings = Findings(run.learning.learned, run.learning.in_use)
    return debrief_of(header, RunLog(run.legs, run.restarts, findings), run.outcome)


class _Retrace:
    def __init__(self, header: Header, noise: float) -> None:
        self._header, self._booking = header, Booking(header)
        self._is_first_release = self._booking.is_first_release
        self._noise = 0.0 if self._is_first_release else noise
        self._interventions = Interventions(needs_a_command=not self._is_first_release)
        self.learning, self._meter = Learning(self._booking.route), EnergyEstimate(header.scenario)
        self.legs: list[LegLog] = []
        self.outcome = Outcome(False, 0.0, 0.0, 0.0, 0.0, 0.0, 0)
        self._watch, self._waited_at = OverspeedWatch(), frozenset[float]()
        self._at_departure = self.outcome, self._watch, self._waited_at
        self._dangers: set[float] = set()
        self._cleared: dict[float, TimingPoint] = {}
        self._number = self.restarts = 0
        self._zero, self._departure, self._held, self._was_held = header.start_time, 0.0, 0.0, False
        self._is_joined, self._has_missed = self._is_first_release, False
        self._known = self._seen = Estimate(header.start_time, self._booking.legs[0].start, 0.0)
        """The last state: the true one if a simulator gave it, and the one that the advisor saw."""
        self._meters, self._correction, self._stood_at, self._planned = (0.0, 0.0), 0.0, 0.0, 0.0

    def take(self, sample: RecordedSample, advice: messages.AdviceFrame, *, is_last: bool) -> None:
        is_blind = advice.regime is Regime.NONE and not advice.permitted
        if not self._is_joined and advice.regime is not Regime.NONE:
            self._join(sample, advice)
        for message in sample.others:
            self._change(message)
        before, seen = self._seen, self._estimate(sample, advice)
        limit = self._booking.route.limits.value_at(seen.position)
        interventions = self.outcome.interventions + self._interventions.see(sample, advice, limit)
        self.outcome = replace(self.outcome, interventions=interventions, time=seen.time)
        self._seen = replace(before, time=seen.time) if is_blind else seen
        if is_blind and not sample.truth:
            return
        self._measure(sample, seen)
        if not self._is_joined:
            return
        if not self.legs or self.legs[-1].is_complete:
            self._open_leg()
        self._add_row(sample, advice, limit)
        if not is_blind:
            self._learn(sample)
            self._note_calls(before.position, advice, is_last=is_last)

    def _estimate(self, sample: RecordedSample, advice: messages.AdviceFrame) -> Estimate:
        error, noise = advice.error or 0.0, self._noise
        has_beacon = any(isinstance(each, messages.Beacon) for each in sample.others)
        is_reset = ANCHOR_ERROR <= error < self._seen.error - 1
        if is_reset and self._stood_at and not (has_beacon or sample.is_fix):
            # The error falls when the odometer has been set by the mark of the last stop.
            self._correction = self._booking.legs[self._number].start - self._stood_at
        self._stood_at = self._stood_at if sample.speed else sample.position
        drift = self._header.installation.drift
        scale_error = (
            0.0 if sample.is_fix or not noise else sample.speed * (0.02 if drift is None else drift)
        )
        time, position = self._zero + sample.elapsed, sample.position + self._correction
        return Estimate(time, position, sample.speed, error, noise + scale_error, noise)

    def _join(self, sample: RecordedSample, advice: messages.AdviceFrame) -> None:
        """The first advice shows where the train was found on its run, which set the clock."""
        booking, header, position = self._booking, self._header, sample.position
        is_slow, self._is_joined = sample.speed < DRAWING_UP, True
        short = self._tolerance(advice.error or 0.0) * is_slow
        number = sum(position >= leg.end - short for leg in booking.legs[:-1])
        booked, timetable = booking.legs[number], header.scenario.timetable
        is_at_stop = is_slow and position < min(
            booked.start + MISSED, (booked.start + booked.end) / 2
        )
        on_time = booking.on_time_at(number, -math.inf if is_at_stop else position, sample.speed)
        if header.installation.utc_offset is not None and sample.utc is not None:
            time = sample.utc + 3600 * header.installation.utc_offset - timetable.start
            self._zero = time - DAY * round((time - on_time) / DAY) - sample.elapsed
        elif not header.start_time:
            self._zero = on_time - sample.elapsed
        if number or not (is_at_stop or position < booked.start + SHORT_OF_MARK):
            time = self._zero + sample.elapsed
            self._number, self._departure = (
                number,
                max(booked.departure, time) if is_at_stop else time,
            )
            if all(leg.arrival.latest == math.inf for leg in booking.legs):
                booking.dues = [due + time - on_time for due in booking.dues]

    def _change(self, message: messages.Message) -> None:
        is_open, booking = bool(self.legs) and not self.legs[-1].is_complete, self._booking
        if isinstance(message, messages.PutBack):
            self._restart(is_open=is_open)
        elif isinstance(message, messages.SignalState):
            self._signal(message, is_open=is_open)
        elif isinstance(message, _CHANGES):
            late = self._lateness(self._state()) if is_open else 0.0
            if isinstance(message, messages.HoldDeparture):
                is_waiting = self._seen.time < self._departure or not self.legs
                self._departure += message.seconds * is_waiting
                self._held += message.seconds * (not is_waiting)
                self._was_held |= is_waiting
            booking.change(message)
            self.learning.take(booking.route)
            if is_open:
                self._replan().excused += max(self._lateness(self._state()) - late, 0.0)

    def _restart(self, *, is_open: bool) -> None:
        self._zero += self._departure - SETTLING - self._seen.time
        self._seen = self._known = Estimate(
            self._departure, self._booking.legs[self._number].start, 0
        )
        self.outcome, self._watch, self._waited_at = self._at_departure
        self._cleared, self.restarts = {}, self.restarts + is_open
        self.legs = self.legs[: len(self.legs) - is_open]

    def _signal(self, message: messages.SignalState, *, is_open: bool) -> None:
        booked, train = self._booking.legs[self._number], self._booking.route.train
        state = self._state()
        signal = round(self._booking.route.line.posts.position(message.post, state.position), 2)
        was_at_danger = signal in self._dangers
        self._dangers = self._dangers - {signal} if message.is_clear else self._dangers | {signal}
        if not (
            message.is_clear and was_at_danger and is_open and state.position < signal < booked.end
        ):
            return
        # The optimum has to wait as the train did, short of where it would have had to brake.
        braking = state.speed * (NOTICE + state.speed / (1.2 * train.brakes.service))
        place = max(signal - STANDOFF - braking, state.position + SPARE * state.speed)
        self._cleared[signal] = TimingPoint(place, self._seen.time + SPARE, math.inf)
        # No more is excused than a train that had waited at the signal would have lost.
        waiting = State(max(signal - STANDOFF, state.position), 0.0, self._seen.time)
        leg = self._replan()
        leg.excused = max(leg.excused, min(self._lateness(state), self._lateness(waiting)))

    def _state(self) -> State:
        seen, booked = self._seen, self._booking.legs[self._number]
        position = min(max(seen.position, booked.start), booked.end - 1e-3)
        return State(
            position, seen.speed, seen.time if seen.speed else max(seen.time, self._departure)
        )

    def _lateness(self, state: State) -> float:
        """Of the fastest run from there."""
        booking = self._booking
        march = booking.march(booking.planner(booking.legs[self._number]), state)
        return max(booking.window(self._number).miss(march.end.time), 0.0)

    def _open_leg(self) -> None:
        self._planned += float(self.legs[-1].plans[0].energy[-1]) if self.legs else 0.0
        late = self._lateness(self._state())
        is_estimated = self.outcome.is_estimated and not self._is_first_release
        self.legs.append(LegLog(self._planned_leg(), 0.0, [], late, is_estimated))
        self._replan()

    def _planned_leg(self) -> PlannedLeg:
        booking, booked = self._booking, self._booking.legs[self._number]
        waits = (
            x for x in self._cleared.values() if booked.start + 1 < x.position < booked.end - 1
        )
        booked = booked._replace(timing_points=tuple(sorted((*booked.timing_points, *waits))))
        planner_for = partial(booking.planner, uncertainty=_uncertainty(self._seen.error))
        tolerances = self._tolerance(self._known.error), self._tolerance(0.0)
        return PlannedLeg(
            self._number,
            booking.planned_route,
            booked,
            planner_for(booked),
            planner_for,
            *((2.0, math.inf) if self._is_first_release else tolerances),
        )

    def _replan(self) -> LegLog:
        leg, state, planned = self.legs[-1], self._state(), self._planned_leg()
        booked = planned.booked
        is_set = (
            self._was_held or math.isfinite(booked.departure) or booked.origin.dwell is not None
        )
        leg.planned, leg.departure = (
            planned,
            self._departure if is_set or not leg.is_estimated else -math.inf,
        )
        ahead = [point for point in booked.timing_points if point.position > state.position + 1]
        plan = planned.planner.least_energy(state, self._booking.due(self._number), ahead).trace
        leg.plans.append(plan.profile(planned.route.train.inertia))
        return leg

    def _learn(self, sample: RecordedSample) -> None:
        if self._is_first_release:
            return
        handle = sample.desk if sample.command is None else sample.command
        self.learning.note_handle(self._seen.time, handle)
        if self.learning.observe(self._seen):
            self._booking.loading = self.learning.in_use
            self._replan()

    def _measure(self, sample: RecordedSample, seen: Estimate) -> None:
        """Adds the sample to the figures of the outcome."""
        outcome, route, truth, long = (
            self.outcome,
            self._booking.route,
            sample.truth,
            sample.long_train,
        )
        last, known = self._known, seen
        if truth:
            known = Estimate(
                seen.time, route.line.posts.position(truth.post, seen.position), truth.speed
            )
        else:
            self._meter.observe(seen)
        meter = truth.energy if truth else self._meter.energy
        before, self._meters = self._meters, (meter, long.fuel_l if long else meter / DIESEL_LITRE)
        if known.speed > route.limits.least(
            known.position - known.error, known.position + known.error
        ):
            self._watch = self._watch.seeing(route.limits.lookup, known)
        elif self._watch.worst:
            self._watch = OverspeedWatch(self._watch.found)
        passed, self._known = outcome.signal_passed, known
        for signal in self._dangers:
            if self.legs and last.position - last.error <= signal < known.position - known.error:
                passed = signal
            elif not known.speed and 0 < signal - known.position < NEAR_A_SIGNAL + known.error:
                stops = (x for leg in self._booking.legs for x in (leg.start, leg.end))
                if all(abs(stop - known.position) > OVERRUN for stop in stops):
                    self._waited_at |= {signal}
        fuel = (outcome.fuel_l or 0.0) + self._meters[1] - before[1]
        self.outcome = replace(
            outcome,
            overspeed=max((each.excess for each in self._watch.found), default=0.0),
            overspeeds=self._watch.found,
            energy=outcome.energy + meter - before[0],
            fuel_l=fuel if route.train.is_diesel else None,
            max_coupler=max(outcome.max_coupler or 0.0, abs(long.peak)) if long else None,
            parted=long.parted if long else 0,
            signal_stops=len(self._waited_at),
            signal_passed=passed,
            is_estimated=not truth,
            position_error=max(outcome.position_error, seen.error),
        )

    def _add_row(self, sample: RecordedSample, advice: messages.AdviceFrame, limit: float) -> None:
        known, long, leg = self._known, sample.long_train, self.legs[-1]
        handle, plan = sample.desk if sample.command is None else sample.command, leg.plans[0]
        leg.rows += pack_row(
            *(known.time, known.position, known.speed, self.outcome.energy, limit),
            REGIMES[advice.regime],
            advice.target_speed,
            Status.INTERVENTION if self._interventions.is_on else Status.NORMAL,
            long.peak if long else 0.0,
            *(known.error, known.speed_error, known.speed_noise, False),
            *(math.nan if each is None else each for each in (handle, advice.handle)),
            self._planned + np.interp(known.position, plan.position, plan.energy),
            *((long.reduction_psi, long.tail_psi) if long else (0, math.nan)),
        )

    def _tolerance(self, error: float) -> float:
        spare = _uncertainty(error)
        return SHORT_OF_MARK + 0.01 * self._booking.route.train.length + spare + min(5 * spare, 50)

    def _note_calls(self, before: float, advice: messages.AdviceFrame, *, is_last: bool) -> None:
        booking, seen, leg = self._booking, self._seen, self.legs[-1]
        booked, is_last_leg = booking.legs[self._number], self._number + 1 == len(booking.legs)
        for (position, *window), call in zip(booked.timing_points, booked.passes, strict=True):
            if before < position <= seen.position and all(x.call != call for x in leg.visits):
                self._visit(call, Window(*window), Attendance.MADE)
        is_missed = not is_last_leg and seen.position > booked.end + MISSED + _uncertainty(
            seen.error
        )
        has_arrived = (
            self._stands_at_stop(advice, is_last=is_last)
            if booked.destination.stops
            else seen.position >= booked.end - 1
        )
        # The record of a run that reached its end ends with that sample.
        if not (is_missed or has_arrived) or (is_last_leg and not is_last):
            return
        attendance = Attendance.MISSED if is_missed else Attendance.MADE
        self._visit(booked.destination, booking.window(self._number), attendance)
        leg.is_complete = True
        self.outcome = replace(self.outcome, arrived=is_last_leg and not self._has_missed)
        if not is_last_leg:
            self._number += 1
            leaves = booking.legs[self._number].leaves(seen.time) + self._held
            self._departure = seen.time if is_missed else leaves
            self._held, self._was_held = 0.0, self._held > 0
            self._at_departure = self.outcome, self._watch, self._waited_at

    def _stands_at_stop(self, advice: messages.AdviceFrame, *, is_last: bool) -> bool:
        seen, booked = self._seen, self._booking.legs[self._number]
        if seen.position < max(
            booked.end - self._tolerance(seen.error), (booked.start + booked.end) / 2
        ):
            return False
        if self._is_first_release and seen.speed < STANDING:
            return True
        if any(seen.position < signal < booked.end for signal in self._dangers):
            return False
        # The filter's speed was not recorded, but the advice shows when it took the train to stand.
        if advice.regime is Regime.STAND:
            return seen.speed < 1 and (is_last or advice.next_regime is not Regime.STAND)
        return seen.speed < STANDING and advice.regime is not Regime.BRAKE

    def _visit(self, call: Call, window: Window, attendance: Attendance) -> None:
        known, delay = self._known, window.miss(self._seen.time)
        self.legs[-1].visits.append(Visit(call, known.time, delay, attendance))
        error = abs(known.position - self._booking.scenario.position(call)) * call.stops
        self._has_missed |= error > max(OVERRUN + known.error, self._tolerance(known.error))
        self.outcome = replace(
            self.outcome,
            lateness=max(self.outcome.lateness, delay, key=abs),
            stop_error=max(self.outcome.stop_error, error),
        )


def _uncertainty(error: float) -> float:
    """The part of a position's error that the plans did not always allow for."""
    return max(min(error, MISSED) - POSITION_ERROR, 0.0)
