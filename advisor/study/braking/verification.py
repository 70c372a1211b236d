"""Proves a train's braking curves on its own line, at every lower limit and every stop."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.base.steps import Steps
from advisor.base.units import KMH, PER_MILLE
from advisor.model.etcs import MOST_PERCENT, Bands, BrakeModel
from advisor.model.line import Restriction
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from advisor.predict.etcs_rates import shortfalls
from advisor.predict.limits import Limits, TargetCurves, Tolerances
from advisor.predict.problems import Target, lower_limits
from advisor.predict.route import Route
from advisor.predict.target_curves import curves_for
from advisor.study.braking.interventions import LEAST_SLACK, Intervention, PlantMaker, intervene
from advisor.words.reasons import Cause, Reason

SPEEDS = 5
"""At each target, evenly up to the highest that supervision lets the train come at."""
ORDER, PROMISE, PLANT = "order", "promised rates", "plant"


@dataclass
class Property:
    name: str
    cases: int = 0
    failures: list[str] = field(default_factory=list)


class Margin(NamedTuple):
    """The worst intervention at one target."""

    target: Target
    intervention: Intervention


@dataclass
class Verification:
    properties: dict[str, Property] = field(default_factory=dict)
    margins: list[Margin] = field(default_factory=list)

    @property
    def least(self) -> Margin | None:
        return min(self.margins, key=lambda each: each.intervention.margin, default=None)

    @property
    def passed(self) -> bool:
        return not any(each.failures for each in self.properties.values())

    def note(self, name: str, holds: bool, failure: str) -> None:
        tested = self.properties.setdefault(name, Property(name))
        tested.cases += 1
        if not holds:
            tested.failures.append(failure)


def verify(
    scenario: Scenario, make: PlantMaker, advance: Callable[[float], None] = lambda _share: None
) -> Verification:
    """`advance` is called with each share of the work."""
    route, found = Route.of(scenario), Verification()
    if route.train.etcs:
        for shortfall in shortfalls(route) or [""]:
            found.note(PROMISE, not shortfall, shortfall)
    changes, targets = list(_changes(route)), _targets(scenario)
    for target in targets:
        curves = curves_for(route, target)
        speeds = _speeds(route, curves)
        _check_curves(found, curves, changes, speeds)
        runs = [
            intervene(route, curves, make, speed, emergency=emergency)
            for speed in speeds
            for emergency in (False, True)
        ]
        for run in runs:
            found.note(PLANT, run.passed, _missed(target, run))
        found.margins.append(Margin(target, min(runs, key=lambda run: run.margin)))
        advance(1 / len(targets))
    return found


def _targets(scenario: Scenario) -> list[Target]:
    """With those of the restrictions that an event brings on the way."""
    route, (first, *calls) = Route.of(scenario), scenario.timetable.calls
    span = scenario.position(first), scenario.position(calls[-1])
    later = (event.change for event in scenario.events if isinstance(event.change, Restriction))
    restricted = replace(route, restrictions=(*route.restrictions, *later))
    label = scenario.line.posts.label
    stops = [(call.name, scenario.position(call)) for call in calls if call.stops]
    return sorted(
        {
            *lower_limits(route, *span),
            *lower_limits(restricted, *span),
            *(Target(x, 0.0, Reason(Cause.STOP, name=f"{name} ({label(x)})")) for name, x in stops),
        },
        key=lambda target: target[:2],
    )


def _speeds(route: Route, curves: TargetCurves) -> list[float]:
    target, limits = curves.target, route.limits
    lowest = Tolerances.over(target.speed).emergency
    reach = slice(limits.index_at(curves.start), limits.index_at(target.position) + 1)
    highest = max(Tolerances.over(max(limits.rows.values[reach])).service, lowest + KMH)
    highest = min(highest, Tolerances.over(route.train.top_speed).emergency - 0.01)
    speeds: list[float] = np.linspace(lowest, highest, SPEEDS + 1)[1:].tolist()
    return speeds


def _check_curves(
    found: Verification,
    curves: TargetCurves,
    changes: list[tuple[str, Route, bool]],
    speeds: list[float],
) -> None:
    others = [(name, curves_for(route, curves.target), better) for name, route, better in changes]
    for speed in speeds:
        limits = curves.limits(speed)
        where = f"{speed / KMH:.0f} km/h to the {curves.target.reason}"
        in_order = all(later >= earlier for later, earlier in pairwise(limits))
        found.note(ORDER, in_order, f"the limits are out of order from {where}")
        pairs = [
            (name, other.limits(speed), limits) if better else (name, limits, other.limits(speed))
            for name, other, better in others
        ]
        pairs += [
            ("position error", limits, curves.limits(speed, position_error=10.0)),
            ("speed error", limits, curves.limits(speed, speed_error=2 * KMH)),
            ("acceleration", limits, curves.limits(speed, acceleration=0.3)),
        ]
        for name, later, earlier in pairs:
            failure = f"a limit moves the wrong way with the {name}, from {where}"
            found.note(name, _is_no_later(earlier, later), failure)


def _is_no_later(these: Limits, those: Limits) -> bool:
    return all(this <= that + LEAST_SLACK for this, that in zip(these, those, strict=True))


def _changes(route: Route) -> Iterator[tuple[str, Route, bool]]:
    """The route with one thing changed, and whether that makes it easier to brake."""
    line, train, rail = route.line, route.train, route.rail
    yield "brake", replace(route, train=_stronger(train)), True
    steeper = Steps(line.gradient.starts, line.gradient.values - PER_MILLE)
    yield "gradient", replace(route, line=replace(line, gradient=steeper)), False
    worse = replace(rail, adhesion=0.9 * rail.adhesion, brake_factor=0.97 * rail.brake_factor)
    yield "adhesion", replace(route, rail=worse), False
    # The simple curves take the mean gradient under the train, which length may move either way.
    if data := train.etcs:
        room = math.inf if isinstance(data.brake, BrakeModel) else data.position.longest_train
        *front, last = train.vehicles
        longer = replace(last, length=last.length + min(50.0, room - train.length))
        yield "length", replace(route, train=replace(train, vehicles=(*front, longer))), False


def _stronger(train: Train, factor: float = 1.1) -> Train:
    if (data := train.etcs) is None:
        service, emergency = factor * train.brakes.service, factor * train.brakes.emergency
        return replace(train, brakes=replace(train.brakes, service=service, emergency=emergency))
    if not isinstance(model := data.brake, BrakeModel):
        return replace(train, etcs=replace(data, brake=min(factor * model, MOST_PERCENT)))

    def raised(rates: Bands) -> Bands:
        return rates._replace(values=tuple(factor * rate for rate in rates.values))

    model = replace(model, emergency=raised(model.emergency), service=raised(model.service))
    return replace(train, etcs=replace(data, brake=model))


def _missed(target: Target, run: Intervention) -> str:
    brake = "emergency" if run.emergency else "service"
    outcome = run.trouble or f"the train is {-run.margin:.1f} m too late"
    return (
        f"{brake} intervention from {run.speed / KMH:.0f} km/h for the {target.reason}: {outcome}"
    )
