"""One ride, leg by leg."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.analysis.energy import Work, work_of
from advisor.analysis.legs import RideLeg, legs_of
from advisor.analysis.matching import match
from advisor.analysis.optimum import Coast, Optimum, optimum_of, optimum_to_halt
from advisor.analysis.overspeed import RideOverspeed, overspeeds
from advisor.analysis.resistance import Coasted, coasted
from advisor.base.errors import InputError
from advisor.base.stretches import stretches
from advisor.base.units import Floats
from advisor.model.reversal import turned
from advisor.model.ride import Ride
from advisor.predict.route import Route
from advisor.recordings.smoothing import Motion

NOTABLE_GAP = 15
"""Seconds."""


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
    result = DrivenRide(ride.name, [], [], notes)
    for is_reversed, motion in passes:
        route = routes[is_reversed]
        for leg in legs_of(motion, route.line, route.train.length):
            _add_leg(result, leg, motion, route, is_reversed)
    if not result.legs:
        raise InputError("the train never moves on the line. Give a recording of a run.")
    return result


def _add_leg(
    ride: DrivenRide, leg: RideLeg, motion: Motion, route: Route, is_reversed: bool
) -> None:
    works = [work_of(motion, rows, route) for rows in leg.sections]
    optima = [*(optimum_to_halt(work, route) for work in works[:-1]), optimum_of(works[-1], route)]
    for rows, work, optimum in zip(leg.sections, works, optima, strict=True):
        ride.coasted.extend(coasted(work, motion.is_seen[rows], route.train))
        remarks = _remarks(motion, rows, optimum, route)
        ride.notes.extend(f"{leg.origin} to {leg.destination}: {text}." for text in remarks)
    first, last = leg.sections[0].start, leg.sections[-1].stop - 1
    figures = total(map(_figures, works, optima))._replace(
        distance=float(motion.position[last] - motion.position[first]), time=float(last - first)
    )
    halts = [
        Halt(float(motion.position[before.stop - 1]), after.start - before.stop + 1)
        for before, after in pairwise(leg.sections)
    ]
    columns = zip(*map(_curves, works, optima), strict=True)
    driven = DrivenLeg(
        leg.origin,
        leg.destination,
        is_reversed,
        float(motion.time[first]),
        figures,
        halts,
        [coast for optimum in optima if optimum and not optimum.late for coast in optimum.coasts],
        overspeeds(motion, slice(first, last + 1), route),
        Curves(*map(np.concatenate, columns)),
    )
    ride.legs.append(driven)
    ride.notes.extend(
        f"{leg.origin} to {leg.destination}: only the tail was under the limit that was broken at "
        f"{route.line.posts.label(over.start)}, so that holds if the receiver was at the front."
        for over in driven.overspeeds
        if over.is_of_the_tail
    )


def _figures(work: Work, optimum: Optimum | None) -> Figures:
    """With no run that keeps the time to set against it, no saving is claimed."""
    energy = float(work.profile.energy[-1])
    least = float(optimum.profile.energy[-1]) if optimum and not optimum.late else energy
    errors = work.sensor_error, work.mass_error, work.resistance_error
    return Figures(0.0, 0.0, energy, least, *errors)


def _curves(work: Work, optimum: Optimum | None) -> Curves:
    position, speed = work.profile.position, work.profile.speed
    brakes = np.append(False, work.force < 0)
    if not optimum or optimum.late:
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
