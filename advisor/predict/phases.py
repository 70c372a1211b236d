"""Reads the driver's phases off a trace."""

from advisor.kernels import drivability
from advisor.predict.result import Phase
from advisor.predict.trace import KERNEL_REGIMES, Trace


def phases_of(trace: Trace, build_up: float) -> list[Phase]:
    """The phases in order, without reasons."""
    return drivability.phases(trace.rows, build_up, KERNEL_REGIMES, Phase)
