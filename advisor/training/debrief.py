"""The score of a run, and what to say about it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from advisor.base.steps import merged
from advisor.base.units import Floats
from advisor.onboard.journey.journey import Attendance
from advisor.run.state import Outcome
from advisor.training.deviations import WasteCause
from advisor.training.driven import AT_THE_STOP, Driven
from advisor.training.faults import WEIGHTS, DrivingFault, Part, faults_of, ramp
from advisor.training.header import Header
from advisor.training.log import Findings, RunLog
from advisor.training.mode import Mode
from advisor.training.next_time import next_time
from advisor.training.phrase import Phrase
from advisor.training.route_knowledge import MissedPlace, missed_places
from advisor.training.verdict import caution_of, failure_of, verdict_of
from advisor.training.waste import Cost, Waste

ENERGY_FREE, ENERGY_WORST = 0.03, 0.20
"""The excess that costs no points, and that which costs all of them, as shares of the energy that
the optimum draws."""
WORTH_TELLING = 0.2
"""Points."""
CHART_POINTS = 2000


class Remark(NamedTuple):
    points: float
    position: float
    phrase: Phrase

    @property
    def text(self) -> str:
        return str(self.phrase)


class LegResult(NamedTuple):
    stop: str
    delay: float
    stop_error: float
    energy: float
    optimum: float


class Speeds(NamedTuple):
    """By position along the run. `driven` is NaN where the train did not get to."""

    position: Floats
    driven: Floats
    advised: Floats
    limit: Floats
    energy: Floats
    plan_energy: Floats
    """What the plan made at each departure would have used."""
    handle: Floats
    """From -1 to 1. Where it is unknown, the force that the motion shows, on that scale."""


@dataclass(frozen=True, eq=False)
class Debrief:
    """A record stores every field but the header, so a new one needs a default."""

    header: Header
    outcome: Outcome
    parts: dict[Part, float]
    """The points won for each part of the score."""
    moments: list[Remark]
    """The three that cost most, costliest first."""
    legs: list[LegResult]
    speeds: Speeds
    restarts: int
    excused: float
    """The part of the worst lateness that was not the driver's doing."""
    causes: dict[WasteCause, float]
    """Joules, which add up to the excess over the optimum on the legs that were driven."""
    haste: float
    """Joules that arriving early cost. They are in the optimum, and so not in the excess."""
    next_time: str
    """Untranslated."""
    findings: Findings
    has_handle: bool
    stops_reached: int
    calls_timed: int
    """Stops and timing points at which the time was taken."""
    passed: bool | None
    """None for a run that has no pass mark, and did not fail."""
    verdict: Phrase
    failure: Phrase | None
    """What ended the run, if anything did."""
    caution: Phrase | None
    """What the figures cannot vouch for."""
    missed: tuple[MissedPlace, ...] = ()
    """In route mode, the limits and stops that the driver did not remember in time."""

    @property
    def excess(self) -> float:
        return sum(self.causes.values())

    @property
    def score(self) -> float:
        return _score(self.parts)


def debrief_of(header: Header, log: RunLog, outcome: Outcome) -> Debrief:
    """Each leg has an equal share of the points, which it earns only if it is driven to its end.
    Safety is the exception: its faults come off the whole run's points."""
    share, legs = leg_share(header, log), [Driven(leg) for leg in log.legs]
    done = [(leg, Waste(leg)) for leg in legs if leg.log.is_complete]
    parts = dict.fromkeys(Part, 0.0)
    remarks: dict[Part, list[Remark]] = {part: [] for part in Part}
    every: list[DrivingFault] = []
    for leg in legs:
        faults = faults_of(leg, outcome.overspeeds)
        every += faults
        for part in (Part.PUNCTUALITY, Part.STOPPING, Part.COMFORT):
            found = [fault for fault in faults if fault.part is part]
            remarks[part] += _remarks(found, WEIGHTS[part] * share)
            parts[part] += WEIGHTS[part] * share * max(1 - _loss(found), 0.0) * leg.log.is_complete
    unsafe = [fault for fault in every if fault.part is Part.SAFETY]
    remarks[Part.SAFETY] = _remarks(unsafe, WEIGHTS[Part.SAFETY])
    own = _own_outcome(outcome, legs)
    lost = _loss(unsafe) + (own.parted > 0 or own.signal_passed is not None)
    parts[Part.SAFETY] = WEIGHTS[Part.SAFETY] * max(len(done) * share - lost, 0.0)
    costs, causes = _costs(done)
    used = sum(waste.used for _leg, waste in done)
    points = WEIGHTS[Part.ENERGY] * len(done) * share
    parts[Part.ENERGY] = points * (1 - energy_loss([waste for _leg, waste in done]))
    remarks[Part.ENERGY] = _energy_remarks(costs, points - parts[Part.ENERGY], used)
    told = (
        remark for each in remarks.values() for remark in each if remark.points >= WORTH_TELLING
    )
    worst = sorted(told, key=lambda remark: remark[:2], reverse=True)[:3]
    own_losses = {part: sum(remark.points for remark in remarks[part]) for part in Part}
    remedies = {x.part: x.remedy for x in sorted(every, key=lambda fault: fault.loss)}
    results = [
        LegResult(
            leg.planned.booked.destination.name,
            leg.log.visits[-1].delay,
            float(leg.position[-1]) - leg.planned.booked.end,
            waste.used,
            waste.optimum,
        )
        for leg, waste in done
    ]
    visits = [x for leg in log.legs for x in leg.visits if x.attendance is not Attendance.UNSEEN]
    return Debrief(
        header,
        outcome,
        parts,
        worst,
        results,
        _speeds(header, legs),
        log.restarts,
        _excused(legs),
        causes,
        sum(waste.haste() for _leg, waste in done),
        next_time(own_losses, remedies, causes, own),
        log.findings,
        not any(np.isnan(leg.handle).all() for leg in legs),
        sum(visit.call.stops for visit in visits),
        len(visits),
        *verdict_of(header, replace(outcome, interventions=own.interventions), _score(parts)),
        failure_of(header, outcome),
        caution_of(outcome),
        missed_places(legs, header.scenario.timetable) if header.mode is Mode.ROUTE else (),
    )


def leg_share(header: Header, log: RunLog) -> float:
    # A run that was joined part of the way along is scored only from there.
    behind = log.legs[0].planned.number if log.legs else 0
    return 1 / (1 + sum(call.stops for call in header.scenario.timetable.calls[1:-1]) - behind)


def _score(parts: dict[Part, float]) -> float:
    return round(sum(parts.values()), 1)


def _own_outcome(outcome: Outcome, legs: list[Driven]) -> Outcome:
    """The outcome without the faults that a change at short notice left no time to avoid."""
    if not legs:
        return outcome
    was_surprised = legs[-1].was_surprised
    braked = (leg.time[row] for leg in legs for row in leg.interventions)
    own = (each.excess for each in outcome.overspeeds if not was_surprised(each.time))
    interventions = max(outcome.interventions - sum(map(was_surprised, braked)), 0)
    outcome = replace(outcome, overspeed=max(own, default=0.0), interventions=interventions)
    return (
        replace(outcome, parted=0, signal_passed=None) if was_surprised(outcome.time) else outcome
    )


def _excused(legs: list[Driven]) -> float:
    calls = ((visit.delay, leg.excused) for leg in legs for visit in leg.log.visits)
    worst, excusable = max(calls, default=(0.0, 0.0))
    return min(max(worst, 0.0), excusable)


def _loss(faults: list[DrivingFault]) -> float:
    return sum(fault.loss for fault in faults)


def _remarks(faults: list[DrivingFault], points: float) -> list[Remark]:
    """Scaled so that together they cost no more than `points`."""
    each = points / max(_loss(faults), 1.0)
    return [Remark(fault.loss * each, fault.position, fault.phrase) for fault in faults]


def energy_loss(wastes: list[Waste]) -> float:
    excess, scale = sum(each.excess for each in wastes), sum(each.scale for each in wastes)
    return ramp(excess / scale, ENERGY_FREE, ENERGY_WORST) if scale else 0.0


def _costs(
    done: list[tuple[Driven, Waste]],
) -> tuple[list[tuple[Driven, Cost]], dict[WasteCause, float]]:
    """The excess in parts, and their sums by cause. A leg under its optimum offsets the others."""
    wastes = [waste for _leg, waste in done]
    excess = max(sum(waste.used - waste.optimum for waste in wastes), 0.0)
    charged = max(sum(waste.excess for waste in wastes), 0.0)
    over = sum(max(waste.excess, 0.0) for waste in wastes)
    costs = [
        (leg, cost)
        for leg, waste in (done if charged else ())
        for cost in waste.costs(waste.excess * charged / over)
    ]
    causes = {x: sum(cost.energy for _leg, cost in costs if cost.cause is x) for x in WasteCause}
    return costs, causes | {WasteCause.SENSOR_ERROR: max(excess - charged, 0.0)}


def _energy_remarks(costs: list[tuple[Driven, Cost]], lost: float, used: float) -> list[Remark]:
    """The deviations share the points lost. Downhill the excess can be more than the energy used,
    since the optimum returns some, so their energies are scaled to stay within it."""
    whole = sum(cost.energy for _leg, cost in costs)
    return [
        Remark(
            lost * cost.energy / whole,
            *cost._replace(energy=cost.energy * min(used / whole, 1.0)).worded(leg),
        )
        for leg, cost in costs
        if cost.deviation and lost and used > 0
    ]


def _speeds(header: Header, legs: list[Driven]) -> Speeds:
    scenario = header.scenario
    if not legs:
        ends = np.array([scenario.position(scenario.timetable.calls[i]) for i in (0, -1)])
        return Speeds(ends, *np.full((6, 2), np.nan))
    marks = [legs[0].planned.booked.start, *(leg.planned.booked.end for leg in legs)]
    positions = merged(np.linspace(marks[0], marks[-1], CHART_POINTS), marks)
    reached = np.maximum.accumulate(np.concatenate([leg.position for leg in legs]))
    first = np.nan if reached[0] > marks[0] + AT_THE_STOP else None
    driven, energy, planned = (
        np.interp(positions, reached, np.concatenate(column), left=first, right=np.nan)
        for column in zip(*((leg.speed, leg.energy, leg.plan_energy) for leg in legs), strict=True)
    )
    # The mean between points, so that a handle that moves often is not caught at random.
    handles = np.concatenate([leg.handle_for(leg.force) for leg in legs])
    area = np.cumsum(handles * np.diff(reached, prepend=reached[0]))
    handle = np.gradient(np.interp(positions, reached, area), positions)
    handle = np.where(np.isnan(driven), np.nan, np.clip(handle, -1, 1))
    advised = np.zeros_like(positions)
    for leg in legs:
        on_leg = positions >= leg.planned.booked.start
        advised[on_leg] = leg.advised_speed(positions[on_leg])
    limits = legs[-1].planned.route.posted_limits.at(positions)
    # Rounded, because the record stores them as text.
    curves = (positions, driven, advised, limits, energy.round(-1), planned.round(-1), handle)
    return Speeds._make(curve.round(3) for curve in curves)
