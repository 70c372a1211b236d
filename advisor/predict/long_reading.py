"""Reads a long train's run: its phases with their reasons, and what is wrong with it."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.model import freight
from advisor.model.forces import drag
from advisor.model.reasons import Cause, Reason
from advisor.model.regime import Regime
from advisor.model.units import KMH, KN, PER_MILLE
from advisor.predict.long_train import LongLeg, LongRun
from advisor.predict.reasons import reasons_for
from advisor.predict.result import Phase, Problem
from advisor.predict.route import Route
from advisor.predict.trace import REGIMES

_AIM = 7
"""The column of the speed aimed at."""
_NEW_AIM = 4 * KMH
"""A hold whose speed jumps by this is a new one."""


class Reading(NamedTuple):
    phases: list[Phase]
    aims: list[float]
    """The speed that each leads to, about which the train's own wanders."""
    reasons: list[Reason]


def read(long: LongLeg, run: LongRun, destination: Reason) -> Reading:
    """The leg's road must have this run's pace."""
    rows, regimes = run.trace.rows, run.trace.regime
    is_new_hold = (regimes[2:] == REGIMES.index(Regime.HOLD)) & (np.diff(rows[1:, _AIM]) > _NEW_AIM)
    changes = np.flatnonzero((regimes[2:] != regimes[1:-1]) | is_new_hold) + 1
    phases, aimed = [], []
    for first, last in pairwise([0, *changes.tolist(), len(rows) - 1]):
        (x0, w0, t0), (x1, w1, t1) = rows[[first, last], :3].tolist()
        v0, v1, regime = math.sqrt(2 * w0), math.sqrt(2 * w1), REGIMES[int(regimes[last])]
        phases.append(Phase(regime, x0, x1, t0, t1, v0, v1))
        if regime is Regime.BRAKE:
            x1, v1 = long.road.target(x0, v0)
        elif regime is Regime.HOLD:
            v1 = float(np.sort(rows[first + 1 : last + 1, _AIM])[(last - first) // 2])
        aimed.append(phases[-1]._replace(end=x1, end_speed=v1))
    for index, (phase, following) in enumerate(pairwise(aimed)):
        is_held = following.regime is Regime.HOLD
        if phase.regime is Regime.POWER and is_held and following.end_speed > phase.start_speed:
            aimed[index] = phase._replace(end_speed=following.end_speed)
    reasons = reasons_for(aimed, long.route, destination, long.leg.course.end)
    reasons = [_holdable(long, run, p) or r for p, r in zip(aimed, reasons, strict=True)]
    return Reading(phases, [phase.end_speed for phase in aimed], reasons)


def _holdable(long: LongLeg, run: LongRun, phase: Phase) -> Reason | None:
    """The reason for a speed that a descent, and no limit, asks for."""
    if phase.regime not in (Regime.HOLD, Regime.BRAKE) or not phase.end_speed:
        return None
    for start, end, speed in _slow_descents(long, run):
        if start <= phase.end + 20 and phase.start <= end and phase.end_speed > speed - KMH:
            return Reason(Cause.HOLDABLE, amount=_steepest(long, start, end))
    return None


def _slow_descents(long: LongLeg, run: LongRun) -> list[tuple[float, float, float]]:
    whole = (run.pace.position, long.leg.course.end, run.pace.cap)
    return [whole] if run.pace.is_for_safety else long.lowered


def _steepest(long: LongLeg, start: float, end: float) -> float:
    return long.route.line.gradient.least(start - long.route.train.length, end)


def slow_notes(long: LongLeg, run: LongRun) -> list[str]:
    """Where the run is slower than the line allows, and why."""
    label = long.route.line.posts.label
    why = (
        "any faster, the air would have no time to recharge"
        if run.pace.is_for_safety
        else "any faster, the dynamic brake fades and too little air is left to stop with"
    )
    return [
        f"From {label(start)} to {label(end)} the train keeps down to {speed / KMH:.0f} km/h, for "
        f"a descent of {-_steepest(long, start, end) / PER_MILLE:.0f}‰: {why}."
        for start, end, speed in _slow_descents(long, run)
    ]


def stand_notes(long: LongLeg, run: LongRun) -> list[str]:
    label = long.route.line.posts.label
    return [f"The train stands at {label(x)}, to release its air safely." for x in run.stands]


def obstacle(long: LongLeg, run: LongRun) -> Problem | None:
    """Why the leg cannot be run, if `run` is its march."""
    route, end = long.route, run.trace.end.position
    if not math.isnan(top := long.road.runaway):
        return _runaway(long, top, "the whole air brake cannot stop the train on")
    if run.is_safe:
        return None
    if run.trace.arrives:
        return _runaway(long, run.worst, "the brakes cannot keep the train to its limit on")
    if run.is_held:
        return _runaway(long, end, "the air, once released, cannot recharge in time to hold")
    return _stall(route, end)


def _stall(route: Route, position: float) -> Problem:
    train, line = route.train, route.line
    under = position - train.length, position
    needed = drag(train, 0.0, line.grade.mean(*under))
    needed += sum(vehicle.starting_resistance for vehicle in train.vehicles)
    available, when = train.traction(np.zeros(1), route.rail)[0], f"on {route.rail.name} rail"
    if available > needed:
        available = min(freight.continuous_effort(train), available)
        when = "once its short-time rating is used up"
    return Problem(
        "stall",
        position,
        f"the train stalls at {line.posts.label(position)} on a climb of "
        f"{line.gradient.mean(*under) / PER_MILLE:.0f}‰: it needs {needed / KN:.0f} kN to move "
        f"off and has {available / KN:.0f} kN {when}. The plan ends there.",
    )


def _runaway(long: LongLeg, position: float, words: str) -> Problem:
    route = long.route
    slope = _steepest(long, position, position + route.train.length)
    return Problem(
        "runaway",
        position,
        f"{words} the descent of {-slope / PER_MILLE:.0f}‰ at {route.line.posts.label(position)} "
        f"on {route.rail.name} rail. There is no safe way down.",
    )
