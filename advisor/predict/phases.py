"""Reads the driver's phases off a trace."""

import math
from itertools import pairwise

import numpy as np

from advisor.kernels.motion import SHORTEST_PHASE
from advisor.model.regime import Regime
from advisor.predict.result import Phase
from advisor.predict.trace import REGIMES, Trace

# A phase shorter than this, in seconds, is an accident of where two curves cross.
_SLIVER = 0.1


def phases_of(trace: Trace, build_up: float) -> list[Phase]:
    """The phases in order, without reasons. ext/motion.pyx weighs phases by the same rules."""
    regime = trace.regime
    if len(regime) < 2:
        return []
    ends = [*(np.flatnonzero(regime[2:] != regime[1:-1]) + 1).tolist(), len(regime) - 1]
    x0, w0, t0 = trace.rows[0, :3].tolist()
    v0 = math.sqrt(2 * w0)
    phases: list[Phase] = []
    points = zip(trace.rows[ends, :3].tolist(), regime[ends].tolist(), strict=True)
    for ((x1, w1, t1), number), rows in zip(points, pairwise([0, *ends]), strict=True):
        v1 = math.sqrt(2 * w1)
        if REGIMES[int(number)] is Regime.BRAKE:
            phase = Phase(Regime.BRAKE, x0, x1, t0, t1, v0, v1, "", trace.electric_until(*rows))
            phase = _with_build_up(phases, phase, trace, build_up) if build_up else phase
        else:
            phase = Phase(REGIMES[int(number)], x0, x1, t0, t1, v0, v1)
        _append(phases, phase)
        x0, v0, t0 = x1, v1, t1
    return phases


def _with_build_up(phases: list[Phase], brake: Phase, trace: Trace, build_up: float) -> Phase:
    """Moves the start of a BRAKE back to where the handle must move, cutting `phases` short."""
    x, v, t, *_ = trace.at_time(brake.start_time - build_up)
    while phases and phases[-1].start_time > t - _SLIVER:
        gone = phases.pop()
        if gone.start_time < t:
            x, v, t = gone.start, gone.start_speed, gone.start_time
    if phases:
        phases[-1] = phases[-1]._replace(end=x, end_time=t, end_speed=v)
    return brake._replace(start=x, start_time=t, start_speed=v)


def _append(phases: list[Phase], phase: Phase) -> None:
    if len(phases) > 1 and _is_sag(phases[-2], phases[-1], phase):
        phases.pop()
    elif len(phases) > 1 and phase.regime is Regime.HOLD and _is_touch(phases[-1]):
        _extend(phases, phases.pop())
    if phases and (phases[-1].regime is phase.regime or phase.duration < _SLIVER):
        _extend(phases, phase)
    else:
        phases.append(phase)


def _extend(phases: list[Phase], over: Phase) -> None:
    phases[-1] = phases[-1]._replace(end=over.end, end_time=over.end_time, end_speed=over.end_speed)


def _is_touch(phase: Phase) -> bool:
    """Under a second of power, which is no more than taking up the hold that follows."""
    return phase.regime is Regime.POWER and phase.duration < 1


def _is_sag(before: Phase, middle: Phase, after: Phase) -> bool:
    """A few seconds off a hold, on a hump or in a dip, after which the same hold goes on."""
    return (
        before.regime is after.regime is Regime.HOLD
        and middle.regime is not Regime.BRAKE
        and middle.duration < SHORTEST_PHASE
        and abs(middle.start_speed - middle.end_speed) < 1e-3
    )
