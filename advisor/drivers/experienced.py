"""A good driver with no advisor, who drives by rules of thumb and keeps the time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from advisor.base.units import Floats
from advisor.onboard.guidance.pacing import Pacing
from advisor.predict.leg import Leg
from advisor.predict.orders import TIME_KEPT, BindingPoints, Solution, TimedSection, TimingPoint
from advisor.predict.refinement import Style
from advisor.predict.trace import CRAWL, State

SHUT_OFF = 70.0
"""He shuts off this many seconds, at his cruising speed, short of a stop."""
LEAST_SHARE = 0.7
"""Of his cruising speed: where a climb slows the coasting train to this, he holds it."""
GLIDE = 2
"""The `Manner` of ext/motion.pxd that holds a speed, but lets a descent take the train above it."""
HALVINGS = 16


class Experienced(Pacing):
    """One cruising speed between timing points. He lets descents run up to the limit, and coasts
    before each stop. Short of time, he runs at the limit before he gives up any of the coast."""

    is_advised = False

    def run(
        self, leg: Leg, start: State, due: float, timing_points: Sequence[TimingPoint], style: Style
    ) -> Solution:
        march = leg.march(start)
        if not march.trace.arrives:
            return march
        # Taken from the whole leg, so that his habits are the same wherever he thinks again.
        whole = leg.march(State(leg.envelope.start)).trace
        top = max(float(each.profile(1.0).speed.max()) for each in (whole, march.trace))
        habits, end = _Habits(leg, start, top), TimingPoint(leg.course.end, due, due)
        binding = BindingPoints(start, end)
        while True:
            solution = march
            for section in binding.sections():
                solution = habits.timed(solution.orders, section)
            if not binding.bind_worst_miss(timing_points, solution.trace):
                break
        # Where the slope alone would bring him in early, he has to brake the time away.
        steady = leg.steady(start, due, timing_points)
        return min(solution, steady, key=lambda each: style.miss([*timing_points, end], each.trace))


@dataclass(frozen=True)
class _Habits:
    leg: Leg
    start: State
    top: float
    """The highest speed that the leg allows."""

    def timed(self, orders: Floats, section: TimedSection) -> Solution:
        """The run with the least haste over `section` that ends it on time, or else the fastest."""
        before = orders[orders[:, 0] < section.start]
        slow, fast = 0.0, 2.0
        best = self._driven(before, section, fast)
        for _ in range(HALVINGS):
            if best.trace.time_at(section.end) > section.end_time - TIME_KEPT:
                break
            haste = (slow + fast) / 2
            run = self._driven(before, section, haste)
            if run.trace.arrives and run.trace.time_at(section.end) <= section.end_time:
                fast, best = haste, run
            else:
                slow = haste
        return best

    def _driven(self, before: Floats, section: TimedSection, haste: float) -> Solution:
        """Up to a `haste` of 1 the cruising speed rises, and from there to 2 the coast shrinks."""
        speed = max(min(haste, 1.0) * self.top, CRAWL)
        aims = [(section.start, speed)]
        if section.end == self.leg.course.end and self.leg.end_speed == 0:
            shut_off = section.end - min(2 - haste, 1.0) * SHUT_OFF * speed
            aims += [(max(shut_off, section.start), max(LEAST_SHARE * speed, CRAWL))]
        aims += [(section.end, np.inf)]
        orders = [(position, aim * aim / 2, GLIDE, 1.0) for position, aim in aims]
        return self.leg.follow(np.vstack((before, orders)), self.start)
