"""Reads the driver's phases off a trace."""

from math import isnan

from advisor.kernels import drivability
from advisor.predict.result import Phase
from advisor.predict.trace import REGIMES, Trace


def phases_of(trace: Trace, build_up: float) -> list[Phase]:
    """The phases in order, without reasons."""
    rows = drivability.phases(trace.rows, build_up).tolist()
    return [
        Phase(REGIMES[int(regime)], x0, x1, t0, t1, v0, v1, "", None if isnan(until) else until)
        for regime, x0, t0, v0, x1, t1, v1, until in rows
    ]
