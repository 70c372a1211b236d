"""Follows a recorded run from call to call, and makes the log and the outcome that it had."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from advisor.link import messages
from advisor.model.regime import Regime
from advisor.model.timetable import Call, Window
from advisor.onboard.advice import Status
from advisor.onboard.journey.journey import Attendance, Visit
from advisor.onboard.learning import Learning
from advisor.onboard.margins import Allowance
from advisor.onboard.positioning.report import Estimate
from advisor.predict.orders import TimingPoint
from advisor.predict.trace import State
from advisor.run.energy import EnergyEstimate
from advisor.training.debrief import Debrief, debrief_of
from advisor.training.format_1.booking import SHORT_OF_MARK, Format1Booking, uncertainty_of
from advisor.training.format_1.decisions import Decisions
from advisor.training.format_1.figures import FirstEnergyEstimate, OutcomeFigures
from advisor.training.format_1.interventions import Interventions
from advisor.training.format_1.samples import RecordedSample, Smoother, samples_of
from advisor.training.header import Header
from advisor.training.log import COLUMNS, REGIMES, Findings, LegLog, PlannedLeg, RunLog, pack_row

STANDING, DRAWING_UP_SPEED = 0.05, 2.8
"""In m/s."""
MISSED, STANDOFF, ANCHOR_ERROR = 300.0, 30.0, 25.0
"""Metres."""
RESTART_WAIT, SPARE, SIGNAL_NOTICE, UNSEEN, DAY = 10.0, 4.0, 9.0, 20.0, 86_400.0
"""Seconds."""
_CHANGES = messages.HoldDeparture | messages.NewRail | messages.NewRestriction | messages.NewTime


def retraced(header: Header, frames: bytes) -> Debrief:
    samples = list(samples_of(header.scenario.line, frames))
    run = _Retrace(header)
    for sample, advice in samples:
        run.take(sample, advice, is_last=sample is samples[-1][0])
    return run.debrief()


class _Retrace:
    def __init__(self, header: Header) -> None:
        self._header, self._booking = header, Format1Booking(header)
        self._is_first_release = self._is_joined = self._booking.is_first_release
        self._smoother = Smoother()
        self._interventions = Interventions(needs_a_command=not self._is_first_release)
        self._learning = Learning(self._booking.route, period=0.0, learns_brake=False)
        self._decisions = Decisions(self._learning)
        estimate = FirstEnergyEstimate if self._is_first_release else EnergyEstimate
        self._estimated, self._meters = estimate(header.scenario), (0.0, 0.0)
        self._figures, self._at_departure = OutcomeFigures(), OutcomeFigures()
        self._legs: list[LegLog] = []
        self._dangers: set[float] = set()
        self._cleared: dict[float, TimingPoint] = {}
        self._number, self._restarts, self._is_finished = 0, 0, False
        self._zero, self._departure, self._held, self._was_held = header.start_time, 0.0, 0.0, False
        self._known = self._seen = Estimate(header.start_time, self._booking.legs[0].start, 0.0)
        """The last state: the true one if a simulator gave it, and the one that the advisor saw."""
        self._seen_at, self._gap = math.inf, (math.inf, math.inf)
        """When the advisor last had a position, and the ends of the last stretch without one."""
        self._correction = self._stood_at = self._plan_energy = self._clear = 0.0

    def debrief(self) -> Debrief:
        findings = Findings(self._learning.learned, self._learning.in_use)
        outcome = self._figures.outcome(self._booking, is_finished=self._is_finished)
        return debrief_of(self._header, RunLog(self._legs, self._restarts, findings), outcome)

    def take(self, sample: RecordedSample, advice: messages.AdviceFrame, *, is_last: bool) -> None:
        if not self._is_joined and advice.regime is not Regime.NONE:
            self._join(sample, advice)
        for message in sample.others:
            self._change(message)
        before, seen = self._seen, self._estimate(sample, advice)
        limit = self._booking.route.limits.value_at(seen.position)
        self._figures.interventions += self._interventions.see(sample, advice, limit)
        self._figures.time = seen.time
        # With no position, supervision permitted no speed.
        is_blind = advice.regime is Regime.NONE and not advice.permitted
        self._seen = replace(before, time=seen.time) if is_blind else seen
        if sample.truth or not is_blind:
            self._measure(sample, seen)
            if self._is_joined:
                self._add_row(sample, advice, limit)
        if self._is_joined and not is_blind:
            if seen.time > self._seen_at + UNSEEN and not self._is_first_release:
                self._gap = before.position, seen.position
            self._seen_at = seen.time
            self._learn(sample, advice)
            self._note_calls(before.position, advice, is_last=is_last)

    def _estimate(self, sample: RecordedSample, advice: messages.AdviceFrame) -> Estimate:
        error, time = advice.error or 0.0, self._zero + sample.elapsed
        if self._is_first_release:
            return Estimate(time, sample.position, sample.speed)
        state = self._smoother.state(sample)
        is_reset = ANCHOR_ERROR <= error < self._seen.error - 1
        if is_reset and self._stood_at and not (sample.has_beacons or sample.is_fix):
            # The error falls when the odometer has been set by the mark of the last stop.
            self._correction = self._booking.legs[self._number].start - self._stood_at
        self._stood_at = self._stood_at if state.speed else state.position
        drift = self._header.installation.drift
        drift = 0.0 if sample.is_fix else sample.drift if drift is None else drift
        return replace(
            state,
            time=time,
            position=state.position + self._correction,
            error=error,
            speed_error=state.speed_noise + drift * state.speed,
            drift=0.0 if sample.has_beacons else drift,
        )

    def _join(self, sample: RecordedSample, advice: messages.AdviceFrame) -> None:
        """Finds the leg on which the first advice was given, and starts the timetable there."""
        booking, header, position = self._booking, self._header, sample.position
        is_slow, self._is_joined = sample.speed < DRAWING_UP_SPEED, True
        short = self._booking.tolerance(advice.error or 0.0) * is_slow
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
            self._number = number
            self._departure = max(booked.departure, time) if is_at_stop else time
            if all(leg.arrival.latest == math.inf for leg in booking.legs):
                booking.dues = [due + time - on_time for due in booking.dues]

    def _change(self, message: messages.Message) -> None:
        is_open, booking = bool(self._legs) and not self._legs[-1].is_complete, self._booking
        if isinstance(message, messages.PutBack):
            self._restart(is_open=is_open)
        elif isinstance(message, messages.SignalState):
            self._signal(message, is_open=is_open)
        elif isinstance(message, _CHANGES):
            late = self._lateness(self._state()) if is_open else 0.0
            if isinstance(message, messages.HoldDeparture):
                is_waiting = self._seen.time < self._departure or not self._legs
                self._departure += message.seconds * is_waiting
                self._held += message.seconds * (not is_waiting)
                self._was_held |= is_waiting
            booking.change(message)
            self._learning.take(booking.route)
            booking.planned_route = self._learning.planned_route
            if is_open:
                self._replan().excused += max(self._lateness(self._state()) - late, 0.0)

    def _restart(self, *, is_open: bool) -> None:
        self._zero += self._departure - RESTART_WAIT - self._seen.time
        self._seen = self._known = Estimate(
            self._departure, self._booking.legs[self._number].start, 0
        )
        self._figures = replace(self._at_departure)
        self._cleared, self._restarts = {}, self._restarts + is_open
        self._legs = self._legs[: len(self._legs) - is_open]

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
        # The optimum must be held up by the signal too. So it may not pass the braking point for
        # the signal until the signal has cleared.
        braking = state.speed * (SIGNAL_NOTICE + state.speed / (1.2 * train.brakes.service))
        place = max(signal - STANDOFF - braking, state.position + SPARE * state.speed)
        self._cleared[signal] = TimingPoint(place, self._seen.time + SPARE, math.inf)
        # Lateness is excused only up to what a train standing at the signal would have lost.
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
        """Seconds by which even the fastest run from this state would be late."""
        booking = self._booking
        march = booking.march(booking.planner(booking.legs[self._number]), state)
        return max(booking.window(self._number).miss(march.end.time), 0.0)

    def _open_leg(self) -> None:
        self._plan_energy += float(self._legs[-1].plans[0].energy[-1]) if self._legs else 0.0
        late = self._lateness(self._state())
        is_estimated = self._figures.is_estimated and not self._is_first_release
        self._legs.append(LegLog(self._planned_leg(), 0.0, [], late, is_estimated))
        self._replan()

    def _planned_leg(self) -> PlannedLeg:
        booking, booked = self._booking, self._booking.legs[self._number]
        waits = (
            x for x in self._cleared.values() if booked.start + 1 < x.position < booked.end - 1
        )
        booked = booked._replace(timing_points=tuple(sorted((*booked.timing_points, *waits))))
        planner_for = partial(booking.planner, allowance=self._allowance())
        at_the_mark = math.inf if self._is_first_release else booking.tolerance(0.0)
        return PlannedLeg(
            self._number,
            booking.planned_route,
            booked,
            planner_for(booked),
            planner_for,
            booking.tolerance(self._known.error),
            at_the_mark,
        )

    def _allowance(self) -> Allowance:
        seen = self._seen
        return Allowance(uncertainty_of(seen.error), seen.drift, seen.position)

    def _replan(self) -> LegLog:
        leg, state, planned = self._legs[-1], self._state(), self._planned_leg()
        booked = planned.booked
        is_set = (
            self._was_held or math.isfinite(booked.departure) or booked.origin.dwell is not None
        )
        leg.planned = planned
        leg.departure = self._departure if is_set or not leg.is_estimated else -math.inf
        ahead = [point for point in booked.timing_points if point.position > state.position + 1]
        plan = planned.planner.least_energy(state, self._booking.due(self._number), ahead).trace
        leg.plans.append(plan.profile(planned.route.train.inertia))
        return leg

    def _learn(self, sample: RecordedSample, advice: messages.AdviceFrame) -> None:
        if self._is_first_release:
            return
        before = self._learning.in_use
        self._decisions.see(self._seen, advice, sample.handle)
        if self._learning.in_use != before:
            self._booking.planned_route = self._learning.planned_route
            self._replan()

    def _measure(self, sample: RecordedSample, seen: Estimate) -> None:
        figures, booking, last = self._figures, self._booking, self._known
        truth, long = sample.truth, sample.long_train
        if truth:
            position = booking.route.line.posts.position(truth.post, seen.position)
            self._known = Estimate(seen.time, position, truth.speed)
        else:
            self._known = seen
            self._estimated.observe(seen)
        # The train's meters run on through a restart, so the figures add up their steps.
        energy, fuel = truth.energy if truth else self._estimated.energy, long.fuel_l if long else 0
        figures.energy += energy - self._meters[0]
        figures.fuel_l += fuel - self._meters[1]
        self._meters, figures.is_estimated = (energy, fuel), not truth
        figures.position_error = max(figures.position_error, seen.error)
        figures.see_speed(booking, self._known)
        figures.see_signals(
            booking, self._dangers, last if self._legs else self._known, self._known
        )
        if long:
            figures.see_couplers(long)

    def _add_row(self, sample: RecordedSample, advice: messages.AdviceFrame, limit: float) -> None:
        if not self._legs or self._legs[-1].is_complete:
            self._open_leg()
        known, long, leg = self._known, sample.long_train, self._legs[-1]
        handle, plan = sample.handle, leg.plans[0]
        if self._is_first_release:
            self._note_leaving(leg)
        leg.rows += pack_row(
            *(known.time, known.position, known.speed, self._figures.energy, limit),
            REGIMES[advice.regime],
            advice.target_speed,
            Status.INTERVENTION if self._interventions.is_on else Status.NORMAL,
            long.peak if long else 0.0,
            *(known.error, known.speed_error, known.speed_noise, False),
            *(math.nan if each is None else each for each in (handle, advice.handle)),
            self._plan_energy + np.interp(known.position, plan.position, plan.energy),
            *((long.reduction_psi, long.tail_psi) if long else (0, math.nan)),
        )

    def _note_leaving(self, leg: LegLog) -> None:
        """The first release took a train to have left once it read 2 m on, even while it stood."""
        if leg.left is None:
            leg.left, self._clear = 0, self._known.position + 2
        if self._known.position > self._clear:
            self._clear = -math.inf
        elif not self._known.speed:
            leg.left = len(leg.rows) // (8 * COLUMNS)

    def _note_calls(self, before: float, advice: messages.AdviceFrame, *, is_last: bool) -> None:
        booking, seen, leg = self._booking, self._seen, self._legs[-1]
        booked, is_last_leg = booking.legs[self._number], self._number + 1 == len(booking.legs)
        for (position, *window), call in zip(booked.timing_points, booked.passes, strict=True):
            if before < position <= seen.position and all(x.call != call for x in leg.visits):
                self._visit(call, Window(*window), Attendance.MADE)
        beyond = seen.position - booked.end
        is_missed = not is_last_leg and beyond > MISSED + uncertainty_of(seen.error)
        is_there = (
            self._stands_at_stop(advice, is_last) if booked.destination.stops else beyond > -1
        )
        # A run stopped recording when it reached its last call, so only the last sample counts.
        if not (is_missed or is_there) or (is_last_leg and not is_last):
            return
        attendance = Attendance.MISSED if is_missed else Attendance.MADE
        self._visit(booked.destination, booking.window(self._number), attendance)
        leg.is_complete, self._is_finished = True, is_last_leg
        if not is_last_leg:
            self._number += 1
            leaves = booking.legs[self._number].leaves(seen.time) + self._held
            self._departure = seen.time if is_missed else leaves
            self._held, self._was_held = 0.0, self._held > 0
            self._at_departure = replace(self._figures)

    def _stands_at_stop(self, advice: messages.AdviceFrame, is_last: bool) -> bool:
        seen, booked = self._seen, self._booking.legs[self._number]
        if seen.position < max(
            booked.end - self._booking.tolerance(seen.error), (booked.start + booked.end) / 2
        ):
            return False
        if self._is_first_release and seen.speed < STANDING:
            return True
        if any(seen.position < signal < booked.end for signal in self._dangers):
            return False
        # The advice shows more surely than our own filter when the train was taken to stand.
        if advice.regime is Regime.STAND:
            return seen.speed < 1 and (is_last or advice.next_regime is not Regime.STAND)
        return seen.speed < STANDING and advice.regime is not Regime.BRAKE

    def _visit(self, call: Call, window: Window, attendance: Attendance) -> None:
        time, mark = self._seen.time, self._booking.scenario.position(call)
        lost, found = self._gap
        is_in_gap = lost - self._booking.tolerance(self._seen.error) <= mark <= found
        if is_in_gap and not (call.stops and attendance is Attendance.MADE):
            self._legs[-1].visits.append(Visit(call, time, 0.0, Attendance.UNSEEN))
            return
        self._legs[-1].visits.append(Visit(call, time, window.miss(time), attendance))
        self._figures.lateness = max(self._figures.lateness, window.miss(time), key=abs)
        if call.stops:
            self._figures.see_stop(self._booking, mark, self._known)
