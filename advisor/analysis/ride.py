"""One ride, leg by leg."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.analysis.energy import Work, work_of
from advisor.analysis.legs import RideLeg, legs_of
from advisor.analysis.matching import match
from advisor.analysis.meter import Meter, meter_of, remarks_on
from advisor.analysis.optimum import Coast, Optimum, optima_of
from advisor.analysis.overspeed import RideOverspeed, overspeeds
from advisor.analysis.resistance import Coasted, coasted
from advisor.base.errors import InputError
from advisor.base.steps import Steps
from advisor.base.stretches import stretches
from advisor.base.units import Floats
from advisor.model.reversal import turned
from advisor.model.ride import Ride
from advisor.predict.route import Route
from advisor.recordings.readings import NOISE_AT_REST
from advisor.recordings.smoothing import Motion

NOTABLE_GAP = 15
"""Seconds."""
STAND_EDGE = 3
"""Seconds at each end of a stand, in which the train may be moving after all."""


class Figures(NamedTuple):
    """What a leg, a ride and a set of rides all have. They add up by `total`."""

    distance: float
    time: float
    energy: float
    optimum: float
    sensor_error: float
    mass_error: float
    resistance_error: float

    @property
    def saving(self) -> float:
        return self.energy - self.optimum

    @property
    def saving_share(self) -> float | None:
        """None where the train could give back more than it draws, which leaves no share."""
        return self.saving / self.energy if min(self.energy, self.optimum) > 0 else None

    @property
    def uncertainty(self) -> float:
        """Two standard deviations of the energy."""
        return 2 * math.hypot(self.sensor_error, self.mass_error, self.resistance_error)


class Halt(NamedTuple):
    """A stand between stations, as at a signal."""

    position: float
    seconds: float


class Curves(NamedTuple):
    """By the second, while the train runs."""

    position: Floats
    speed: Floats
    best_speed: Floats
    excess: Floats
    """Joules lost against the least-energy run in the second up to each row."""
    brakes: np.ndarray


@dataclass(frozen=True, eq=False)
class DrivenLeg:
    origin: str
    destination: str
    is_reversed: bool
    """Positions are along the reversed line."""
    departure: float
    figures: Figures
    halts: list[Halt]
    coasts: list[Coast]
    overspeeds: list[RideOverspeed]
    curves: Curves
    works: list[Work]
    """One for each section between its halts."""
    metered: float | None
    """Net joules over the same sections as the estimate, if a meter read all of them."""

    @property
    def is_judged(self) -> bool:
        """Whether all of it has a least-energy run to be set against."""
        return not np.isnan(self.curves.best_speed).any()

    @property
    def main_coast(self) -> Coast | None:
        return max(self.coasts, key=lambda coast: coast.end - coast.start, default=None)


@dataclass(frozen=True, eq=False)
class DrivenRide:
    name: str
    legs: list[DrivenLeg]
    coasted: list[Coasted]
    notes: list[str]
    meter: Meter | None
    stands: list[tuple[float, float]]
    """The times between which the train surely stood."""

    @property
    def figures(self) -> Figures:
        """Its time runs from the first start to the last stop, so it includes the calls."""
        first, last = self.legs[0], self.legs[-1]
        elapsed = last.departure + last.figures.time - first.departure
        return total(leg.figures for leg in self.legs)._replace(time=elapsed)


def total(parts: Iterable[Figures]) -> Figures:
    """The sensor errs anew each time. The train's figures are wrong the same way throughout."""
    rows = list(parts)
    sums = Figures(*map(math.fsum, zip(*rows, strict=True)))
    return sums._replace(sensor_error=math.hypot(*(row.sensor_error for row in rows)))


def both_directions(route: Route) -> tuple[Route, Route]:
    """To be indexed by `is_reversed`."""
    return route, replace(route, line=turned(route.line))


def analyse_ride(ride: Ride, routes: tuple[Route, Route]) -> DrivenRide:
    passes, notes = match(ride, routes[0].line)
    result = DrivenRide(ride.name, [], [], notes, meter_of(ride, routes[0].train), [])
    for is_reversed, motion in passes:
        route = routes[is_reversed]
        legs = legs_of(motion, route.line, route.train.length)
        for leg in legs:
            _add_leg(result, leg, motion, route, is_reversed)
        result.stands.extend(_stands(motion, legs))
    if not result.legs:
        raise InputError("the train never moves on the line. Give a recording of a run.")
    if result.meter:
        result.notes.extend(remarks_on(result.meter, [leg.works for leg in result.legs]))
    return result


def kept_to(
    shown: tuple[Steps, Steps], routes: tuple[Route, Route], ride: DrivenRide
) -> DrivenRide:
    """The ride set against an optimum that also keeps to these limits, by direction."""
    legs = [_kept_to(shown[leg.is_reversed], routes[leg.is_reversed], leg) for leg in ride.legs]
    notes = [
        f"{leg.origin} to {leg.destination}: {routes[0].train.name} could not keep the time at the "
        "speeds that the rides show, so only an upper bound of the saving is claimed."
        for leg, before in zip(legs, ride.legs, strict=True)
        if before.is_judged and not leg.is_judged
    ]
    return replace(ride, legs=legs, notes=ride.notes + notes)


def _kept_to(shown: Steps, route: Route, leg: DrivenLeg) -> DrivenLeg:
    if (leg.curves.best_speed <= shown.at(leg.curves.position)).all():
        return leg
    least, coasts, curves = _judged(leg.works, optima_of(leg.works, route, shown))
    # More limits cannot save more. They seem to where the speeds driven stand in for the line's.
    if least < leg.figures.optimum:
        return leg
    return replace(leg, figures=leg.figures._replace(optimum=least), coasts=coasts, curves=curves)


def _add_leg(
    ride: DrivenRide, leg: RideLeg, motion: Motion, route: Route, is_reversed: bool
) -> None:
    works = [work_of(motion, rows, route) for rows in leg.sections]
    optima = optima_of(works, route, None)
    for rows, work, optimum in zip(leg.sections, works, optima, strict=True):
        ride.coasted.extend(coasted(work, motion.is_seen[rows], route.train))
        remarks = _remarks(motion, rows, optimum, route)
        ride.notes.extend(f"{leg.origin} to {leg.destination}: {text}." for text in remarks)
    first, last = leg.sections[0].start, leg.sections[-1].stop - 1
    least, coasts, curves = _judged(works, optima)
    figures = total(map(_figures, works))._replace(
        distance=float(motion.position[last] - motion.position[first]),
        time=float(last - first),
        optimum=least,
    )
    halts = [
        Halt(float(motion.position[before.stop - 1]), after.start - before.stop + 1)
        for before, after in pairwise(leg.sections)
    ]
    driven = DrivenLeg(
        leg.origin,
        leg.destination,
        is_reversed,
        float(motion.time[first]),
        figures,
        halts,
        coasts,
        overspeeds(motion, slice(first, last + 1), route),
        curves,
        works,
        ride.meter.over(works) if ride.meter else None,
    )
    ride.legs.append(driven)
    ride.notes.extend(
        f"{leg.origin} to {leg.destination}: only the tail was under the limit that was broken at "
        f"{route.line.posts.label(over.start)}, so that holds if the receiver was at the front."
        for over in driven.overspeeds
        if over.is_of_the_tail
    )


def _figures(work: Work) -> Figures:
    errors = work.sensor_error, work.mass_error, work.resistance_error
    return Figures(0.0, 0.0, float(work.profile.energy[-1]), 0.0, *errors)


def _judged(works: list[Work], optima: list[Optimum | None]) -> tuple[float, list[Coast], Curves]:
    """The least energy first. A section with no run that keeps its time claims no saving."""
    optima = [optimum if optimum and not optimum.late else None for optimum in optima]
    pairs = list(zip(works, optima, strict=True))
    columns = zip(*(_curves(*pair) for pair in pairs), strict=True)
    return (
        math.fsum((optimum or work).profile.energy[-1] for work, optimum in pairs),
        [coast for optimum in optima if optimum for coast in optimum.coasts],
        Curves(*map(np.concatenate, columns)),
    )


def _stands(motion: Motion, legs: list[RideLeg]) -> Iterator[tuple[float, float]]:
    for before, after in pairwise(rows for leg in legs for rows in leg.sections):
        first, last = before.stop + STAND_EDGE, after.start - STAND_EDGE
        if first < last and motion.speed[first:last].max() < NOISE_AT_REST:
            yield float(motion.time[first]), float(motion.time[last])


def _curves(work: Work, optimum: Optimum | None) -> Curves:
    position, speed = work.profile.position, work.profile.speed
    brakes = np.append(False, work.force < 0)
    if not optimum:
        return Curves(position, speed, np.full_like(speed, np.nan), np.zeros_like(speed), brakes)
    best, excess = optimum.profile.speed_at(position), np.diff(optimum.excess, prepend=0.0)
    return Curves(position, speed, best, excess, brakes)


def _remarks(motion: Motion, rows: slice, optimum: Optimum | None, route: Route) -> Iterable[str]:
    for gap in stretches(~motion.is_seen[rows]):
        if (seconds := gap.stop - gap.start) >= NOTABLE_GAP:
            place = route.line.posts.label(float(motion.position[rows][gap.start]))
            yield f"there is no fix for {seconds} s from {place}, so the speed there is inferred"
    name, caveat = route.train.name, "so no saving is claimed. Check the train and the gradients"
    if not optimum:
        yield f"{name} would stall or run away, {caveat}"
    elif optimum.late:
        yield f"{name} would need {optimum.late:.0f} s more than the ride took, {caveat}"
    elif optimum.is_above_limits:
        yield "the limits do not allow this time, so the least energy is for the speeds driven"
