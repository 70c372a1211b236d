"""How a leg's time is used. The advisor has one way; a scripted driver may bring another."""

from collections.abc import Sequence

from advisor.predict.leg import Leg
from advisor.predict.orders import Solution, TimingPoint
from advisor.predict.refinement import Style
from advisor.predict.trace import State


class Pacing:
    """The least energy that keeps the time."""

    keeps_time = True
    """Otherwise the train leaves as soon as its dwell is over, and spares no coupler."""
    is_advised = True
    """It is the advisor's own, and so plans around signals and trades time against energy."""

    def run(
        self, leg: Leg, start: State, due: float, timing_points: Sequence[TimingPoint], style: Style
    ) -> Solution:
        return leg.least_energy(start, due, timing_points, style)


LEAST_ENERGY = Pacing()
