"""The score of a run, and what to say about it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from advisor.base.steps import merged
from advisor.base.units import Floats
from advisor.model.timetable import Call
from advisor.onboard.thresholds import BY_SIGHT
from advisor.run.state import Outcome
from advisor.training.deviations import WasteCause
from advisor.training.driven import AT_THE_STOP, Driven
from advisor.training.faults import WEIGHTS, DrivingFault, Part, faults_of, ramp
from advisor.training.log import Findings, Log
from advisor.training.mode import Mode
from advisor.training.next_time import next_time
from advisor.training.record import Header
from advisor.training.waste import Cost, Waste
from advisor.words.language import _
from advisor.words.measures import shown

ENERGY_FREE, ENERGY_WORST = 0.03, 0.20
"""Over the optimum, as shares of the energy that it draws."""
EXAM_MARK = 75.0
"""For an exam on a scenario that is no lesson."""
WORTH_TELLING = 0.2
"""Points."""
CHART_POINTS = 2000


class Remark(NamedTuple):
    points: float
    position: float
    text: str


class LegResult(NamedTuple):
    stop: Call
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
    header: Header
    outcome: Outcome
    parts: dict[Part, float]
    """The points won of each."""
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

    @property
    def excess(self) -> float:
        return sum(self.causes.values())

    @property
    def score(self) -> float:
        return round(sum(self.parts.values()), 1)

    @property
    def pass_mark(self) -> float | None:
        if lesson := self.header.scenario.lesson:
            return lesson.pass_mark
        return EXAM_MARK if self.header.mode is Mode.EXAM else None

    @property
    def passed(self) -> bool | None:
        if self.pass_mark is None:
            return False if self.failure else None
        return self.outcome.arrived and self.score >= self.pass_mark and not self._fails_outright

    @property
    def failure(self) -> str:
        """What ended the run, if anything did."""
        if self.outcome.parted:
            return _("The train parted behind vehicle {number}", number=self.outcome.parted)
        if (signal := self.outcome.signal_passed) is None:
            return ""
        place = self.header.scenario.line.posts.label(signal)
        return _("Failed: passed the signal at {place} at danger", place=place)

    @property
    def caution(self) -> str:
        """What the figures cannot vouch for."""
        if not self.outcome.is_estimated or self.outcome.position_error <= BY_SIGHT:
            return ""
        return _(
            "The position was up to {far} in doubt: faults within that went unseen",
            far=shown().near.text(self.outcome.position_error),
        )

    @property
    def verdict(self) -> str:
        if self._fails_outright:
            return _("Failed: an intervention fails an exam")
        if self.failure:
            return self.failure
        if not self.outcome.arrived:
            return _("Did not arrive")
        if self.pass_mark is None:
            return _("Arrived")
        mark = f"{self.pass_mark:g}"
        return (
            _("Passed (mark {mark})", mark=mark)
            if self.passed
            else _("Not passed (mark {mark})", mark=mark)
        )

    @property
    def _fails_outright(self) -> bool:
        return self.header.mode is Mode.EXAM and self.outcome.interventions > 0


def debrief_of(header: Header, log: Log, outcome: Outcome) -> Debrief:
    """Each leg has an equal share of the points, which it earns only if it is driven to its end.
    Safety is the exception: its faults come off the whole run's points."""
    calls = header.scenario.timetable.calls
    # Legs behind the place where the train was joined are not its driver's.
    behind = log.legs[0].guided.number if log.legs else 0
    share = 1 / (1 + sum(call.stops for call in calls[1:-1]) - behind)
    legs = [Driven(leg) for leg in log.legs]
    done = [(leg, Waste(leg)) for leg in legs if leg.log.is_complete]
    parts = dict.fromkeys(Part, 0.0)
    remarks: dict[Part, list[Remark]] = {part: [] for part in Part}
    every: list[DrivingFault] = []
    for leg in legs:
        faults = faults_of(leg, outcome.overspeeds)
        every += faults
        for part in (Part.PUNCTUALITY, Part.STOPPING, Part.COMFORT):
            own = [fault for fault in faults if fault.part is part]
            remarks[part] += _remarks(own, WEIGHTS[part] * share)
            parts[part] += WEIGHTS[part] * share * max(1 - _loss(own), 0.0) * leg.log.is_complete
    unsafe = [fault for fault in every if fault.part is Part.SAFETY]
    remarks[Part.SAFETY] = _remarks(unsafe, WEIGHTS[Part.SAFETY])
    lost = _loss(unsafe) + (outcome.parted > 0 or outcome.signal_passed is not None)
    parts[Part.SAFETY] = WEIGHTS[Part.SAFETY] * max(len(done) * share - lost, 0.0)
    costs, causes = _costs(done)
    used = sum(waste.used for _leg, waste in done)
    points = WEIGHTS[Part.ENERGY] * len(done) * share
    parts[Part.ENERGY] = points * (1 - _energy_loss([waste for _leg, waste in done]))
    remarks[Part.ENERGY] = _energy_remarks(costs, points - parts[Part.ENERGY], used)
    told = (remark for each in remarks.values() for remark in each)
    worst = sorted((remark for remark in told if remark.points >= WORTH_TELLING), reverse=True)[:3]
    own_losses = {part: sum(remark.points for remark in remarks[part]) for part in Part}
    remedies = {x.part: x.remedy for x in sorted(every, key=lambda fault: fault.loss)}
    results = [
        LegResult(
            leg.guided.booked.destination,
            leg.log.visits[-1].delay,
            float(leg.position[-1]) - leg.guided.booked.end,
            waste.used,
            waste.optimum,
        )
        for leg, waste in done
    ]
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
        next_time(own_losses, remedies, causes, outcome),
        log.findings(),
        not any(np.isnan(leg.handle).all() for leg in legs),
    )


def _excused(legs: list[Driven]) -> float:
    calls = ((visit.delay, leg.excused) for leg in legs for visit in leg.log.visits)
    worst, excusable = max(calls, default=(0.0, 0.0))
    return min(max(worst, 0.0), excusable)


def _loss(faults: list[DrivingFault]) -> float:
    return sum(fault.loss for fault in faults)


def _remarks(faults: list[DrivingFault], points: float) -> list[Remark]:
    """Together they cost no more than the points that there were to lose."""
    each = points / max(_loss(faults), 1.0)
    return [Remark(fault.loss * each, fault.position, fault.text) for fault in faults]


def _energy_loss(wastes: list[Waste]) -> float:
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
    """Errors share out the points lost. Downhill the optimum may return energy, but no error is
    given more than the run used."""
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
    marks = [legs[0].guided.booked.start, *(leg.guided.booked.end for leg in legs)]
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
        on_leg = positions >= leg.guided.booked.start
        advised[on_leg] = leg.advised_speed(positions[on_leg])
    limits = legs[-1].guided.route.posted_limits.at(positions)
    return Speeds(positions, driven, advised, limits, energy, planned, handle)
