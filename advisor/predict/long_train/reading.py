"""Reads a long train's run as phases, each with the speed that it leads to and its reason."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.base.units import KMH, PER_MILLE, Floats
from advisor.model.levers import Levers, agrees
from advisor.model.regime import Regime
from advisor.predict.long_train.leg import AIM_COLUMN, NOTCH_COLUMN, PSI_COLUMN, LongLeg, LongRun
from advisor.predict.reasons import reasons_for
from advisor.predict.result import Phase
from advisor.predict.route import Route
from advisor.predict.trace import KERNEL_REGIMES
from advisor.words.reasons import Cause, Reason

BRIEF_PHASE = 8.0
"""Seconds. A shorter phase is only the handle passing through, and joins a neighbour if it can."""
_NEW_AIM = 4 * KMH
"""A hold whose speed rises by this is a new one."""
_REACHED = 20.0
"""Metres before a slow descent within which braking is for that descent."""


class PhaseList(NamedTuple):
    phases: list[Phase]
    aims: list[float]
    """The speed that each leads to, about which the train's own wanders."""
    reasons: list[Reason]


class _Span(NamedTuple):
    """From one row to another."""

    regime: Regime
    first: int
    last: int


def read(long: LongLeg, run: LongRun, destination: Reason) -> PhaseList:
    """The leg's envelope must have this run's pace."""
    rows, phases, aimed = run.trace.rows, [], []
    for regime, first, last in _calmed(_spans(run), rows):
        (x0, w0, t0), (x1, w1, t1) = rows[[first, last], :3].tolist()
        v0, v1 = math.sqrt(2 * w0), math.sqrt(2 * w1)
        phases.append(Phase(regime, x0, x1, t0, t1, v0, v1))
        if regime is Regime.BRAKE:
            # A target is the place of a cell, which may lie just behind the train.
            place, v1 = long.envelope.target(x0, v0)
            x1 = max(place, x0)
        elif regime is Regime.HOLD:
            v1 = float(np.sort(rows[first + 1 : last + 1, AIM_COLUMN])[(last - first) // 2])
        elif regime is Regime.POWER:
            # On a climb the speed falls under full power, and nobody is to power down to it.
            v1 = math.sqrt(2 * rows[first : last + 1, 1].max())
        aimed.append(phases[-1]._replace(end=x1, end_speed=v1))
    for index, (phase, following) in enumerate(pairwise(aimed)):
        is_held = following.regime is Regime.HOLD
        if phase.regime is Regime.POWER and is_held and following.end_speed > phase.end_speed:
            aimed[index] = phase._replace(end_speed=following.end_speed)
    reasons = [
        _holdable(long, run, phase) or _placed(long.route, phase, reason)
        for phase, reason in zip(
            aimed, reasons_for(aimed, long.route, destination, long.leg.course.end), strict=True
        )
    ]
    return PhaseList(phases, [phase.end_speed for phase in aimed], reasons)


def _spans(run: LongRun) -> list[_Span]:
    rows, regimes = run.trace.rows, run.trace.regime
    is_new_hold = (regimes[2:] == KERNEL_REGIMES.index(Regime.HOLD)) & (
        np.diff(rows[1:, AIM_COLUMN]) > _NEW_AIM
    )
    changes = np.flatnonzero((regimes[2:] != regimes[1:-1]) | is_new_hold) + 1
    return [
        _Span(KERNEL_REGIMES[int(regimes[last])], first, last)
        for first, last in pairwise([0, *changes.tolist(), len(rows) - 1])
    ]


def _calmed(spans: list[_Span], rows: Floats) -> list[_Span]:
    """A brief span joins the next, or else the one before, if its levers agree with that."""

    def joins(span: _Span, other: _Span) -> bool:
        levers = (
            rows[span.first + 1 : span.last + 1, NOTCH_COLUMN : PSI_COLUMN + 1].astype(int).tolist()
        )
        return rows[span.last, 2] - rows[span.first, 2] < BRIEF_PHASE and all(
            agrees(other.regime, Levers(*each)) for each in levers
        )

    calm: list[_Span] = []
    for span in spans:
        while calm and joins(calm[-1], span):
            span = span._replace(first=calm.pop().first)
            if calm and calm[-1].regime is span.regime is not Regime.HOLD:
                span = span._replace(first=calm.pop().first)
        if len(calm) > 1 and joins(calm[-1], calm[-2]):
            calm[-2:] = [calm[-2]._replace(last=calm[-1].last)]
        calm.append(span)
    return calm


def _placed(route: Route, phase: Phase, reason: Reason) -> Reason:
    """A hill is named by its steepest gradient that the train meets in the phase, and not by the
    mean, since a long train's phase can cover many."""
    if reason.cause not in (Cause.CLIMB, Cause.DESCENT):
        return reason
    gradient, direction = route.line.gradient, 1 if reason.cause is Cause.CLIMB else -1
    met = range(gradient.index_at(phase.start), gradient.index_at(phase.end) + 1)
    start, slope = max(
        ((gradient.rows.starts[i], gradient.rows.values[i]) for i in met),
        key=lambda row: round(direction * row[1] / PER_MILLE),
    )
    return reason._replace(post=route.line.posts.post(max(start, 0.0)), amount=slope)


def _holdable(long: LongLeg, run: LongRun, phase: Phase) -> Reason | None:
    """The reason for a speed that a descent, and no limit, asks for."""
    if phase.regime not in (Regime.HOLD, Regime.BRAKE) or not phase.end_speed:
        return None
    for start, end, speed in slow_descents(long, run):
        if start <= phase.end + _REACHED and phase.start <= end and phase.end_speed > speed - KMH:
            return Reason(Cause.HOLDABLE, amount=steepest(long.route, start, end))
    return None


def slow_descents(long: LongLeg, run: LongRun) -> list[tuple[float, float, float]]:
    """The start, end and speed of each stretch on which the brakes set the speed."""
    whole = (run.pace.position, long.leg.course.end, run.pace.cap)
    return [whole] if run.pace.is_for_safety else long.lowered


def steepest(route: Route, start: float, end: float) -> float:
    """The lowest gradient under the train while its front runs between two places."""
    return route.line.gradient.least(start - route.train.length, end)
