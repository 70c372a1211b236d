"""Reads and analyses many rides, on all cores."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from advisor.analysis.ride import DrivenRide, analyse_ride, both_directions
from advisor.base.errors import InputError, InputWarning
from advisor.model.ride import Ride
from advisor.predict.route import Route

RIDES_WORTH_A_POOL = 4
"""Rides."""


def analyse_files(
    paths: Sequence[str], load: Callable[[str], Ride], route: Route
) -> Iterator[DrivenRide | InputError]:
    """In the order given. A ride that cannot be used does not stop the others."""
    work, cores = (
        partial(_analysed, load, both_directions(route)),
        min(os.cpu_count() or 1, len(paths)),
    )
    if len(paths) < RIDES_WORTH_A_POOL or cores == 1:
        yield from map(work, paths)
        return
    pool = ProcessPoolExecutor(cores)
    try:
        yield from pool.map(work, paths)
    finally:
        pool.shutdown(cancel_futures=True)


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
