"""A plan as the sheet that a driver reads."""

from collections.abc import Iterator

import numpy as np

from advisor.base.units import KWH
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.model.timetable import OPEN, Call
from advisor.predict.result import Phase, Plan
from advisor.predict.schedule import USUAL_DWELL
from advisor.report.table import Page, TextTable
from advisor.words.measures import clock, shown
from advisor.words.posts import mark_of


def sheet(scenario: Scenario, plan: Plan) -> Page:
    calls, train, units = scenario.timetable.calls, scenario.train, shown()
    title = (scenario.timetable.service, train.name, f"{calls[0].name} > {calls[-1].name}")
    yield "  ".join(filter(None, title)) + f"  ({scenario.rail.name} rail)\n"
    headers = units.post.symbol, "action", units.speed.symbol, "reason", "time"
    yield TextTable("", headers, list(_rows(scenario, plan)), "><><>")
    margin = f", {plan.time / plan.min_time - 1:.1%} over the fastest run" if plan.min_time else ""
    yield (
        f"\n{units.far.text(plan.distance, 3)} in {duration(plan.time)} ({plan.time:.1f} s)"
        f"{margin}. Energy: {plan.energy / KWH:.1f} kWh."
    )
    yield from plan.notes
    if any(_has_no_dwell(call) for call in scenario.timetable.calls[1:-1]):
        yield (
            f"A stop with no dwell of its own takes no time here, and {USUAL_DWELL:g} s in the cab."
        )


def _has_no_dwell(call: Call) -> bool:
    return call.stops and call.dwell is None and call.departure == OPEN


def duration(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes} min {second:02d} s"


def _rows(scenario: Scenario, plan: Plan) -> Iterator[tuple[str, ...]]:
    def row(position: float, action: str, speeds: str, reason: str, time: float) -> tuple[str, ...]:
        post = scenario.line.posts.post(position)
        place = shown().post.figure(post, 3) + mark_of(post)
        return place, action, speeds, reason, clock(start + time)

    start = scenario.timetable.start
    for phase, after in zip(plan.phases, (*plan.phases[1:], None), strict=False):
        for action, part in _actions(phase, plan):
            yield row(part.start, action, _speeds(part), part.reason, part.start_time)
        ends_at_rest = phase.end_speed < 0.2 and phase.regime is not Regime.STAND
        if after is None or (ends_at_rest and after.regime is not Regime.STAND):
            reason = phase.reason if phase.regime is Regime.BRAKE else "end of the plan"
            speed = shown().speed.figure(phase.end_speed)
            yield row(
                phase.end, Regime.STAND if ends_at_rest else "end", speed, reason, phase.end_time
            )


def _actions(phase: Phase, plan: Plan) -> list[tuple[str, Phase]]:
    """A phase is one action, unless it starts with the electric brake alone."""
    place, percent = phase.electric_until, round(100 * phase.load)
    if percent < 100:
        return [
            (f"{phase.regime} {percent}%" + " electric" * (phase.regime is Regime.BRAKE), phase)
        ]
    if place is None:
        return [(phase.regime, phase)]
    if place >= phase.end:
        return [("BRAKE electric", phase)]
    speed, time = plan.profile.speed_at(np.array([place])), plan.profile.time_at(np.array([place]))
    return [
        ("BRAKE electric", phase._replace(end_speed=speed[0])),
        ("BRAKE full", phase._replace(start=place, start_speed=speed[0], start_time=time[0])),
    ]


def _speeds(phase: Phase) -> str:
    start, end = map(shown().speed.figure, (phase.start_speed, phase.end_speed))
    return end if phase.regime in (Regime.HOLD, Regime.STAND) else f"{start} to {end}"
