"""A loss table in the two forms that the kernels read: as it is, to price a run, and as smooth
convex curves, to guide the search for the best one. Both have a row for each speed of the force
tables, and are per unit of inertia."""

from itertools import combinations

import numpy as np

from advisor.base.units import Floats
from advisor.kernels.dynamics import LOSS_LOADS
from advisor.model.losses import LossMap, LossTable, cell_of
from advisor.model.train import Train

SLOWEST_GUIDED = 1.0
"""In m/s. A loss is a power, so for each metre it grows without bound towards a stand."""
LEAST_RETURN = 0.02
"""The share of its work that the electric brake is always taken to return, in the guide."""
_LOADS = np.linspace(0.0, 1.0, LOSS_LOADS)
_POWERS = _LOADS[:, None] ** np.arange(1, 4)
_FITS = [
    np.linalg.pinv(_POWERS * np.isin(range(3), (0, *bends)))
    for count in range(3)
    for bends in combinations((1, 2), count)
]
"""Least squares by the load alone, and with its square, its cube or both."""


def loss_tables(
    train: Train, table: LossTable, speeds: Floats, electric: Floats
) -> tuple[Floats, Floats]:
    """With the columns that ext/dynamics.pxd names. `electric` is what the rail allows."""
    per_traction, per_brake = (
        train.inertia / np.maximum(force, 1.0) for force in train.rated_forces(speeds)
    )
    pulling, drawn = _sampled(table.traction, speeds, train.inertia)
    if table.braking:
        braking, returned = _sampled(table.braking, speeds, train.inertia)
    else:
        braking = pulling[:, :1] + np.outer(speeds / per_brake, _LOADS)
        returned = np.outer((1, 0, 0), speeds / per_brake)
    per_metre = 1 / np.maximum(speeds, SLOWEST_GUIDED)
    idle, orders = pulling[:, 0] * per_metre, np.arange(1, 4)[:, None]
    drawn *= per_metre * _to_the_third(per_traction)
    drawn[0] += 1
    returned *= per_metre * _to_the_third(per_brake)
    returned[0] -= 1
    # The electric brake fades towards a stand, and following that would not be convex.
    most = np.where(np.arange(len(speeds)) < electric.argmax(), electric.max(), electric)
    terms = returned * _to_the_third(most)
    spent = terms.sum(axis=0)
    # Where its last part would cost more than it returns, one mean rate stands for the curve.
    is_flat = (orders * terms).sum(axis=0) >= -LEAST_RETURN * most
    mean = np.minimum(spent / np.maximum(most, 1e-9), -LEAST_RETURN)
    returned = np.where(is_flat, mean * (orders == 1), returned)
    spent = np.where(is_flat, mean * most, spent)
    return (
        np.column_stack((per_traction, per_brake, pulling, braking)),
        np.column_stack((idle, *drawn, *returned, most, spent)),
    )


def _sampled(losses: LossMap, speeds: Floats, inertia: float) -> tuple[Floats, Floats]:
    """The losses at each speed and load, and the terms of their fit by speed."""
    own = np.array(losses.speeds)
    rows = losses.at(own[:, None], _LOADS) / inertia
    rows = np.hstack((rows, _convex_fit(rows).T))
    index, part = cell_of(own, speeds)
    found = rows[index] + part[:, None] * np.diff(rows, axis=0)[index]
    return found[:, :LOSS_LOADS], found[:, LOSS_LOADS:].T


def _to_the_third(values: Floats) -> Floats:
    squares = values * values
    return np.array((values, squares, squares * values))


def _convex_fit(losses: Floats) -> Floats:
    """The terms in the load, its square and its cube, none negative, that fit each row best."""
    rises = (losses - losses[:, :1]).T
    fits = np.maximum(np.array(_FITS) @ rises, 0.0)
    misses = ((_POWERS @ fits - rises) ** 2).sum(axis=1)
    best: Floats = fits[misses.argmin(axis=0), :, np.arange(len(losses))].T
    return best
