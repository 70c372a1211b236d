"""Reads and analyses many rides, on all cores."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from advisor.analysis.ride import DrivenRide, analyse_ride, both_directions
from advisor.base.errors import InputError, InputWarning
from advisor.base.parallel import mapped
from advisor.model.ride import Ride
from advisor.predict.route import Route

RIDES_WORTH_A_POOL = 4


def analyse_files(
    paths: Sequence[str], load: Callable[[str], Ride], route: Route
) -> Iterator[DrivenRide | InputError]:
    """In the order given. A ride that cannot be used does not stop the others."""
    work = partial(_analysed, load, both_directions(route))
    return mapped(work, paths, is_long=len(paths) >= RIDES_WORTH_A_POOL)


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
