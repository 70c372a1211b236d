"""Says why a long train runs slower than the line allows, or cannot run at all."""

import math

from advisor.base.units import KN, PER_MILLE
from advisor.model import freight
from advisor.model.forces import drag
from advisor.predict import problems
from advisor.predict.long_train.leg import OVER, LongLeg, LongRun
from advisor.predict.long_train.lever_forces import breakaway_force, strongest_effort
from advisor.predict.long_train.reading import slow_descents, steepest
from advisor.predict.result import Problem
from advisor.predict.route import Route
from advisor.words.measures import shown


def slow_notes(long: LongLeg, run: LongRun) -> list[str]:
    label = long.route.line.posts.label
    why = (
        "any faster, the air would have no time to recharge"
        if run.pace.is_for_safety
        else "any faster, the dynamic brake fades and too little air is left to stop with"
    )
    return [
        f"From {label(start)} to {label(end)} the train keeps down to {shown().speed.text(speed)}, "
        f"for a descent of {-steepest(long.route, start, end) / PER_MILLE:.0f}‰: {why}."
        for start, end, speed in slow_descents(long, run)
    ]


def stand_notes(long: LongLeg, run: LongRun) -> list[str]:
    label = long.route.line.posts.label
    return [f"The train stands at {label(x)}, to release its air safely." for x in run.stands]


def obstacle(long: LongLeg, run: LongRun) -> Problem | None:
    """Why the leg cannot be run, if `run` is its march."""
    route, end = long.route, run.trace.end.position
    if not math.isnan(top := long.envelope.runaway):
        return _runaway(route, top, "the whole air brake cannot be sure to stop the train on")
    if run.is_safe:
        return None
    if run.trace.arrives or run.over > OVER:
        return _runaway(route, run.worst, "the brakes cannot keep the train to its limit on")
    if route.neutral_section(end, end):
        return problems.stall(route, end)
    if run.is_held:
        return _runaway(route, end, "the air, once released, cannot recharge in time to hold")
    return _stall(route, end)


def _stall(route: Route, position: float) -> Problem:
    train, line = route.train, route.line
    under = position - train.length, position
    rolling = drag(train, 0.0, line.grade.mean(*under))
    needed = rolling + breakaway_force(train)
    notches = freight.train_efforts(train, route.table_speeds, route.rail)[:, 0]
    available, when = notches[-1], f"on {route.rail.name} rail"
    if available > max(needed, strongest := strongest_effort(train)):
        available = notches[notches <= strongest].max()
        when = "within the strength of its couplers"
    if available > needed:
        available = notches[notches <= freight.continuous_effort(train)].max()
        when = "once its short-time rating is used up"
    facts = (
        f"at {line.posts.label(position)} on a climb of "
        f"{line.gradient.mean(*under) / PER_MILLE:.0f}‰: it needs {rolling / KN:.0f} kN to keep "
        f"moving and has {available / KN:.0f} kN {when}"
    )
    words = f"stalls {facts}"
    if available > rolling:
        # How many vehicles break away at one time depends on the slack, which nobody knows.
        words = (
            f"may stall {facts}. That reserve is too small to be sure of moving off, which takes "
            f"about {needed / KN:.0f} kN"
        )
    return Problem("stall", position, f"the train {words}. The plan ends there.")


def _runaway(route: Route, position: float, words: str) -> Problem:
    slope = steepest(route, position, position + route.train.length)
    return Problem(
        "runaway",
        position,
        f"{words} the descent of {-slope / PER_MILLE:.0f}‰ at {route.line.posts.label(position)} "
        f"on {route.rail.name} rail. There is no safe way down.",
    )
