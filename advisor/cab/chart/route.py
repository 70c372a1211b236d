"""What is worked out once for a scenario, so that a frame costs the same on any length of line."""

import math

import numpy as np

from advisor.base.units import KMH
from advisor.model.neutral import neutral_for
from advisor.model.scenario import Scenario
from advisor.model.tunnels import tunnel_factors
from advisor.predict.route import Route

_HEADROOM_KMH = 10


class ChartRoute:
    def __init__(self, scenario: Scenario) -> None:
        line = scenario.line
        self.scenario = scenario
        self.limit = Route.of(scenario).posted_limits
        self.full_scale: float = (math.ceil(self.limit.values.max() / KMH) + _HEADROOM_KMH) * KMH
        """The speed at the top of the plot."""
        self.neutral = neutral_for(line, scenario.train)
        self.tunnels = tunnel_factors(line, scenario.train)
        self.knots = np.append(line.gradient.starts, max(line.length, line.gradient.starts[-1]))
        self.altitudes = np.append(0.0, np.cumsum(np.diff(self.knots) * line.gradient.values))
        """Metres above the start of the line, at each of `knots`."""
