"""Cuts a timetable into legs, and gives every leg a time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from advisor.model.posts import Posts
from advisor.model.scenario import Scenario
from advisor.model.timetable import OPEN, Call, Window
from advisor.predict.leg import Leg
from advisor.predict.orders import TimingPoint
from advisor.predict.trace import Trace

USUAL_DWELL = 30.0
"""Seconds at a stop whose timetable gives none, for a train that is driven."""
LEAST_DWELL = 10.0
"""Seconds that a late train stands, where a booked departure overrules that default."""
SHARING_ROUNDS, EVEN_PRICES = 8, 1.02
"""Time is shared anew at most this often, until its prices on all legs are within this factor."""


class BookedLeg(NamedTuple):
    """The timetable from one stop to the next, in positions and in seconds since its start."""

    origin: Call
    destination: Call
    start: float
    end: float
    departure: float
    """The earliest time to leave."""
    dwell: float
    """The time to stand before leaving."""
    arrival: Window
    timing_points: tuple[TimingPoint, ...]
    passes: tuple[Call, ...]
    """The call of each timing point."""

    def leaves(self, arrived: float) -> float:
        is_booked = self.origin.dwell is None and math.isfinite(self.departure)
        dwell = min(self.dwell, LEAST_DWELL) if is_booked else self.dwell
        return max(self.departure, arrived + dwell)

    def cut_short(self, end: float, posts: Posts) -> "BookedLeg":
        """The leg as far as an unplanned stop, with no times."""
        stop = Call(posts.label(end), posts.post(end))
        return self._replace(destination=stop, end=end, arrival=OPEN, timing_points=(), passes=())


class MarchedLeg(NamedTuple):
    """A leg with the means to run it."""

    booked: BookedLeg
    leg: Leg
    march: Trace
    """From the leg's start at time 0."""


def booked_legs_of(scenario: Scenario, default_dwell: float) -> list[BookedLeg]:
    calls, zero = scenario.timetable.calls, scenario.timetable.start

    def dwell_at(call: Call) -> float:
        if call is calls[0] or call is calls[-1]:
            return 0.0
        if call.dwell is not None:
            return call.dwell
        booked = call.departure.earliest - call.arrival.latest
        if math.isfinite(booked):
            return min(default_dwell, booked if booked > 0 else LEAST_DWELL)
        return default_dwell

    origin = calls[0]
    booked_legs: list[BookedLeg] = []
    passed: list[Call] = []
    for call in calls[1:]:
        if not call.stops and call is not calls[-1]:
            passed.append(call)
            continue
        latest = min(call.arrival.latest, call.departure.latest - dwell_at(call))
        if math.isinf(latest) and math.isfinite(call.departure.earliest):
            latest = call.departure.earliest - dwell_at(call)
        earliest = call.arrival.earliest
        timed = [point for point in passed if point.arrival != OPEN]
        booked_legs.append(
            BookedLeg(
                origin,
                call,
                scenario.position(origin),
                scenario.position(call),
                origin.departure.earliest - zero if booked_legs else 0.0,
                dwell_at(origin),
                Window(earliest - zero, max(earliest, latest) - zero),
                tuple(
                    TimingPoint(
                        scenario.position(p), p.arrival.earliest - zero, p.arrival.latest - zero
                    )
                    for p in timed
                ),
                tuple(timed),
            )
        )
        origin, passed = call, []
    return booked_legs


def due_times(scenario: Scenario, runs: Sequence[MarchedLeg]) -> list[float]:
    """When each leg should end: by the timetable, the running time or the margin, in that order."""
    dues: list[float] = []
    while len(dues) < len(runs):
        ahead = runs[len(dues) :]
        now = dues[-1] if dues else 0.0
        timed = next((i for i, r in enumerate(ahead) if r.booked.arrival.latest < math.inf), None)
        if timed is not None:
            # Untimed stops on the way to a timed one share its slack.
            ahead = ahead[: timed + 1]
            standing = sum(run.booked.dwell for run in ahead[1:])
            total = ahead[-1].booked.arrival.latest - ahead[0].booked.leaves(now) - standing
            durations = _share(ahead, total)
        elif scenario.running_time is not None:
            durations = _share(ahead, scenario.running_time)
        else:
            durations = [run.march.end.time * (1 + scenario.margin) for run in ahead]
        for run, duration in zip(ahead, durations, strict=True):
            now = _not_before(run, run.booked.leaves(now) + duration, scenario.margin)
            dues.append(now)
    return dues


def _not_before(run: MarchedLeg, due: float, margin: float) -> float:
    booked, march = run.booked, run.march
    if booked.arrival.latest < math.inf:
        return booked.arrival.latest
    after_points = (
        point.earliest + (march.end.time - march.time_at(point.position)) * (1 + margin)
        for point in booked.timing_points
    )
    return max(due, booked.arrival.earliest, *after_points)


def _share(runs: Sequence[MarchedLeg], total: float) -> list[float]:
    """Durations that add up to `total`, with a second worth the same energy on every leg."""
    fastest = [run.march.end.time for run in runs]
    slack = total - sum(fastest)
    # A train that cannot start takes no time.
    weights = [max(time, 1e-9) for time in fastest]
    for _ in range(SHARING_ROUNDS if len(runs) > 1 and slack > 0.1 * len(runs) else 0):
        slacks = [slack * weight / sum(weights) for weight in weights]
        prices = [
            run.leg.price_of_time(run.march, least + extra)
            for run, least, extra in zip(runs, fastest, slacks, strict=True)
        ]
        mean = sum(prices) / len(prices)
        if max(prices) <= EVEN_PRICES * min(prices):
            break
        # The price falls about as the slack rises; half of that step is stable.
        weights = [
            extra * math.sqrt(max(price / mean, 0.25))
            for extra, price in zip(slacks, prices, strict=True)
        ]
    return [t + slack * w / sum(weights) for t, w in zip(fastest, weights, strict=True)]
