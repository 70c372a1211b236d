"""How drivers with no advisor use a leg's time."""

from collections.abc import Sequence

from advisor.drivers.experienced import Experienced
from advisor.kernels.program import FLAT_OUT
from advisor.onboard.guidance.pacing import LEAST_ENERGY, Pacing
from advisor.predict.leg import Leg
from advisor.predict.orders import Solution, TimingPoint
from advisor.predict.refinement import Style
from advisor.predict.trace import State


class Steady(Pacing):
    is_advised = False

    def run(
        self, leg: Leg, start: State, due: float, timing_points: Sequence[TimingPoint], style: Style
    ) -> Solution:
        return leg.steady(start, due, timing_points)


class FlatOut(Pacing):
    keeps_time = is_advised = False

    def run(
        self, leg: Leg, start: State, due: float, timing_points: Sequence[TimingPoint], style: Style
    ) -> Solution:
        return leg.follow(FLAT_OUT, start)


STYLES = {
    "follow": LEAST_ENERGY,
    "experienced": Experienced(),
    "steady": Steady(),
    "flat-out": FlatOut(),
}
