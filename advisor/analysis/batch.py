"""Reads and analyses many rides, on all cores."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from advisor.analysis.ride import DrivenRide, analyse_ride, both_directions, kept_to
from advisor.analysis.slowings import ShownLimits, shown_limits
from advisor.base.errors import InputError, InputWarning
from advisor.base.parallel import mapped
from advisor.model.ride import Ride
from advisor.predict.result import Profile
from advisor.predict.route import Route

RIDES_WORTH_A_POOL = 4


class JudgedRides(NamedTuple):
    """The same rides twice, against two optima."""

    bounding: Sequence[DrivenRide]
    """The optimum keeps only to the line's limits, so the saving is an upper bound."""
    defensible: Sequence[DrivenRide]
    """It also keeps to `shown`."""
    shown: tuple[ShownLimits, ShownLimits]
    """By `is_reversed`."""


def analyse_files(
    paths: Sequence[str], load: Callable[[str], Ride], route: Route
) -> Iterator[DrivenRide | InputError]:
    """In the order given. A ride that cannot be used does not stop the others."""
    work = partial(_analysed, load, both_directions(route))
    return mapped(work, paths, is_long=len(paths) >= RIDES_WORTH_A_POOL)


def judge_together(
    rides: Sequence[DrivenRide],
    route: Route,
    advance: Callable[[float], None] = lambda share: None,
) -> JudgedRides:
    """Finds where all the rides slow down, and judges each again with that known."""
    routes = both_directions(route)
    out, back = (
        shown_limits((_sections(ride, is_reversed) for ride in rides), routes[is_reversed])
        for is_reversed in (False, True)
    )
    work, defensible = partial(kept_to, (out.limits, back.limits), routes), []
    for ride in mapped(work, rides, is_long=len(rides) >= RIDES_WORTH_A_POOL):
        defensible.append(ride)
        advance(1 / len(rides))
    return JudgedRides(rides, defensible, (out, back))


def _sections(ride: DrivenRide, is_reversed: bool) -> list[Profile]:
    legs = (leg for leg in ride.legs if leg.is_reversed == is_reversed)
    return [work.profile for leg in legs for work in leg.works]


def _analysed(
    load: Callable[[str], Ride], routes: tuple[Route, Route], path: str
) -> DrivenRide | InputError:
    # A worker's warnings go back with its result, to be told in order and kept in the report.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            ride = load(path)
        except InputError as error:
            return InputError(str(error))
    try:
        driven = analyse_ride(ride, routes)
    except InputError as error:
        return InputError(f"{path}: {error}")
    driven.notes[:0] = (str(each.message).removeprefix(f"{path}: ") for each in caught)
    return driven
