"""Fits a leg to the signals ahead: a time to reach each, or else a stop."""

import math
from dataclasses import replace

from advisor.base.units import KMH
from advisor.model.signalling import AT_THE_PLATFORM, STANDOFF
from advisor.model.timetable import Window
from advisor.onboard.guidance.calm import LEAST_NOTICE
from advisor.onboard.guidance.guided_leg import GuidedLeg, Wait
from advisor.onboard.guidance.pacing import Pacing
from advisor.onboard.guidance.replanning import STYLE
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.margins import leg_with_margins, signal_standoff
from advisor.onboard.positioning.report import Estimate
from advisor.predict.braking import BrakingCurve, curve_to
from advisor.predict.orders import TimingPoint
from advisor.predict.trace import State
from advisor.words.reasons import Cause, Reason

SLOWEST_APPROACH = 15 * KMH
"""A signal that needs a lower mean speed than this is stopped at."""
SPARE = 4.0
"""Seconds after a signal should clear that the plan reaches the point of deciding to brake."""
MOST_STRETCH = 1.5
"""Times the fastest run to a signal at which the train must stop anyway."""


class Signals:
    def __init__(self, itinerary: Itinerary, pacing: Pacing) -> None:
        self._itinerary, self._pacing = itinerary, pacing
        self._timing_points: dict[float, TimingPoint] = {}
        self._stops: set[float] = set()
        self._watched: tuple[float, BrakingCurve] | None = None

    def note(self, position: float, now: float) -> None:
        """A signal has changed. If it is clear, its timing point stays, so that the debrief's
        optimum has to wait as the train did."""
        if position not in self._itinerary.dangers:
            known = self._timing_points.get(position)
            place = known.position if known else position - STANDOFF
            self._timing_points[position] = TimingPoint(place, now + SPARE, math.inf)
            self._stops.discard(position)

    def forget_stops(self) -> None:
        self._stops, self._timing_points = set(), {}

    def is_too_near(self, estimate: Estimate) -> bool:
        """Whether the plan runs on for a signal that can be counted on no longer."""
        if self._watched is None:
            return False
        position, curve = self._watched
        if curve.speed_at(estimate.position + LEAST_NOTICE * estimate.speed) >= estimate.speed:
            return False
        self._stops.add(position)
        return True

    def holds(self, guided: GuidedLeg, estimate: Estimate) -> bool:
        """Whether the train stands, and is to stay, for the leg's signal."""
        if guided.signal is None or estimate.speed > 0:
            return False
        ahead, uncertainty = guided.signal - estimate.position, guided.allowance.at(guided.signal)
        is_at_stop = estimate.position < guided.booked.start + STANDOFF + estimate.uncertainty
        near = (
            signal_standoff(guided.route, guided.signal, guided.leg.dynamics.share)
            + 2 * uncertainty
        )
        near += STANDOFF + 0.01 * guided.route.train.length
        return ahead < (max(AT_THE_PLATFORM, near) if is_at_stop else near)

    def fitted(self, guided: GuidedLeg, start: State) -> GuidedLeg:
        dangers, self._watched = self._itinerary.dangers, None
        guided = _with_timing_points(
            guided, *(g for x, g in self._timing_points.items() if x not in dangers)
        )
        ahead = sorted(x for x in dangers if x > start.position)
        if not ahead:
            return guided
        guided = guided._replace(signal=ahead[0])
        for position in ahead:
            if position >= guided.booked.end:
                break
            standoff = signal_standoff(guided.route, position, guided.leg.dynamics.share)
            place = position - standoff - guided.allowance.at(position)
            curve = curve_to(
                guided.leg.dynamics, guided.leg.course, place, 0.0, guided.route.train.top_speed
            )
            if (point := self._timing_point(guided, start, position, curve)) is None:
                self._timing_points.pop(position, None)
                return self._stopping(guided, start, position, place)
            self._timing_points[position], self._watched = point, self._watched or (position, curve)
            wait = Wait(point, self.reason(position))
            guided = _with_timing_points(guided, point)._replace(waits=(*guided.waits, wait))
        return guided

    def reason(self, position: float) -> Reason:
        clears, scenario = self._itinerary.dangers[position], self._itinerary.scenario
        post = scenario.line.posts.post(position)
        if math.isinf(clears):
            return Reason(Cause.SIGNAL_AT_DANGER, post)
        return Reason(Cause.SIGNAL_CLEARS, post, amount=scenario.timetable.start + clears)

    def _timing_point(
        self, guided: GuidedLeg, start: State, position: float, curve: BrakingCurve
    ) -> TimingPoint | None:
        """Where the train would have to be told of braking, and when it may get there. That place
        depends on the speed there, so it is moved back until the plan is slow enough for it."""
        clears = self._itinerary.dangers[position] + SPARE
        if not self._pacing.is_advised or position in self._stops:
            return None
        known = self._timing_points.get(position)
        if known and known.earliest == clears and known.position > start.position:
            return known
        speed, top = SLOWEST_APPROACH, guided.route.train.top_speed
        for _round in range(5):
            place = curve.braking_point(min(speed, top)) - LEAST_NOTICE * speed
            if not place - start.position > max(SLOWEST_APPROACH * (clears - start.time), 1.0):
                return None
            point = TimingPoint(place, clears, math.inf)
            timing_points = [
                g
                for g in _with_timing_points(guided, point).booked.timing_points
                if g.position > start.position + 1
            ]
            trace = guided.leg.least_energy(start, guided.due, timing_points, STYLE).trace
            if (planned := trace.at_time(clears - SPARE / 2)).speed <= speed:
                break
            if (
                curve.speed_at(planned.position + LEAST_NOTICE * planned.speed)
                > planned.speed + 2 * KMH
            ):
                break
            speed = planned.speed + 2 * KMH
        return point

    def _stopping(
        self, guided: GuidedLeg, start: State, position: float, place: float
    ) -> GuidedLeg:
        """The leg as far as the signal."""
        whole, route = guided.leg, guided.route
        place = max(place, start.position + 1.5)
        booked = guided.booked.cut_short(place, route.line.posts)
        name = str(Reason(Cause.SIGNAL, route.line.posts.post(position)))
        booked = booked._replace(
            # The signal may lie before the leg's start, if the train does.
            start=min(booked.start, place - 1),
            destination=replace(booked.destination, name=name),
            timing_points=tuple(
                point for point in guided.booked.timing_points if point.position < place - 1
            ),
        )
        share, first = self._itinerary.brake_share, whole.course.start
        leg = leg_with_margins(route, booked, share, guided.allowance, first)
        fastest = leg.march(start).trace.end.time - start.time
        wanted = fastest * (1 + self._itinerary.scenario.margin)
        if self._pacing.is_advised and position not in self._stops:
            wanted = min(
                max(self._itinerary.dangers[position] - start.time, wanted), MOST_STRETCH * fastest
            )
        rest = whole.march(State(min(place, whole.course.end - 1e-3))).trace.end.time
        return guided._replace(
            booked=booked,
            leg=leg,
            window=Window(latest=guided.window.latest - rest),
            due=start.time + wanted,
            destination=self.reason(position),
        )


def _with_timing_points(guided: GuidedLeg, *more: TimingPoint) -> GuidedLeg:
    booked = guided.booked
    on_leg = (point for point in more if booked.start + 1 < point.position < booked.end - 1)
    return guided._replace(
        booked=booked._replace(timing_points=tuple(sorted((*booked.timing_points, *on_leg))))
    )
