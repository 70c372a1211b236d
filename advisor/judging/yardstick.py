"""The least-energy run that a driven section is set against: the one that takes as long."""

from collections.abc import Sequence
from functools import cached_property

from advisor.predict.leg import Leg
from advisor.predict.orders import TimingPoint
from advisor.predict.refinement import Style
from advisor.predict.trace import State, Trace

PRICED_SECONDS = 10.0
"""At the fastest run the price of time is infinite, so its mean over this long is used."""


class Yardstick:
    """Energies are per unit of inertia, and leave out auxiliary power."""

    def __init__(
        self,
        planner: Leg,
        style: Style,
        start: State,
        arrival: float,
        timing_points: Sequence[TimingPoint] = (),
    ) -> None:
        self.planner, self.start, self.arrival = planner, start, arrival
        self._style, self._timing_points = style, timing_points
        self.march = planner.march(start)
        self.due = max(arrival, self.march.trace.end.time)
        """A driver who broke the limits may have arrived sooner than any plan can."""

    @cached_property
    def run(self) -> Trace:
        return self._best(self.start, self.due)

    def saving(self, seconds: float) -> float:
        """By arriving this much later."""
        return max(self.run.energy - self._best(self.start, self.arrival + seconds).energy, 0.0)

    @cached_property
    def price_of_time(self) -> float:
        if self.due < self.march.trace.end.time + 1:
            return self.saving(self.due - self.arrival + PRICED_SECONDS) / PRICED_SECONDS
        return self.planner.price_of_time(self.march.trace, self.due)

    def rest_from(self, state: State) -> float:
        """The least that the rest needs, with any time that is lost bought back at its price."""
        course = self.planner.course
        position = min(max(state.position, course.start), course.end - 0.01)
        rest = self._best(state._replace(position=position), self.due)
        late = rest.end.time - self.due
        return rest.energy + (self.price_of_time * late if late > 0 else 0)

    def _best(self, start: State, arrival: float) -> Trace:
        end = self.planner.course.end
        ahead = [point for point in self._timing_points if start.position < point.position < end]
        march = self.march if start is self.start else None
        return self.planner.least_energy(start, arrival, ahead, self._style, march).trace
