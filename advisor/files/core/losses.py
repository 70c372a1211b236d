"""Checks the rows of a loss table, from any format, and fits a train with it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from advisor.base.errors import InputError
from advisor.base.units import KMH, KW, Floats
from advisor.files.core import limits
from advisor.files.core.limits import Range
from advisor.model.losses import LossMap, LossTable
from advisor.model.train import Train

LOAD, LOSS = Range(0, 100, "%", 0.01), Range(0, 100_000, "kW", KW)
MOST_LOSS_POINTS = 50_000


class LossPoint(NamedTuple):
    speed: float
    load: float
    watts: float
    error: Callable[[str], InputError]
    """Blames its row."""


def loss_map(points: Iterable[LossPoint], error: Callable[[str], InputError]) -> LossMap:
    """The points may come in any order, but must make a whole grid."""
    found: dict[tuple[float, float], LossPoint] = {}
    for point in points:
        if found.setdefault(point[:2], point) is not point:
            raise point.error(f"{_named(*point[:2])} is given twice. Remove one.")
        if len(found) > MOST_LOSS_POINTS:
            raise point.error(f"the table has over {MOST_LOSS_POINTS} rows. Thin it out.")
    speeds, loads = (tuple(sorted({key[axis] for key in found})) for axis in (0, 1))
    if len(speeds) < 2:
        raise error("a loss table needs two speeds at least. Add rows.")
    if len(found) < len(speeds) * len(loads):
        raise _hole_in(found, loads)
    for end, load in ((0, 0.0), (-1, 1.0)):
        if abs(loads[end] - load) > 1e-9:
            message = f"the loads must run from 0 to 100%, and {loads[end]:.1%} is at their end."
            raise found[speeds[0], loads[end]].error(f"{message} Add rows, or check the unit.")
    return LossMap(speeds, loads, tuple(tuple(found[v, x].watts for x in loads) for v in speeds))


def _hole_in(found: dict[tuple[float, float], LossPoint], loads: Iterable[float]) -> InputError:
    """Blames the row whose speed or load is the rarest, as a mistyped one would be."""
    speeds = sorted({speed for speed, _load in found})
    shares = [
        dict(zip(values.tolist(), (counts / counts.max()).tolist(), strict=True))
        for values, counts in (
            np.unique(axis, return_counts=True) for axis in zip(*found, strict=True)
        )
    ]
    odd = min(found.values(), key=lambda p: min(shares[0][p.speed], shares[1][p.load]))
    gaps = [(odd.speed, x) for x in loads] + [(v, odd.load) for v in speeds]
    gap = next(key for key in gaps if key not in found)
    return odd.error(f"there is no row for {_named(*gap)}. Give every load at every speed.")


def _named(speed: float, load: float) -> str:
    return f"{100 * load:g}% at {speed / KMH:g} km/h"


def with_losses(train: Train, table: LossTable, error: Callable[[str], InputError]) -> Train:
    """Its efficiency and regeneration become the table's means, for where one figure will do."""
    if train.couplers:
        raise error("a long train's table is its locomotives' fuel by notch. Remove this.")
    standing = table.traction.watts[0][0]
    table = LossTable(*(each and each.less(standing) for each in table))  # type: ignore[arg-type]
    speeds, loads = np.linspace(0.2, 1, 9)[:, None] * train.top_speed, np.linspace(0.5, 1, 3)
    work, braked = (force * speeds * loads for force in train.rated_forces(speeds))

    def lost(losses: LossMap, at_the_wheel: Floats) -> float:
        return float(losses.at(speeds, loads).sum() / max(at_the_wheel.sum(), 1.0))

    efficiency = min(1 / max(1 + lost(table.traction, work), 1e-9), 1.0)
    if not limits.EFFICIENCY.admits(efficiency):
        raise error(f"by this table the drive is {efficiency:.1%} efficient. Check its units.")
    returned = min(max(1 - lost(table.braking, braked), 0.0), 1.0) if table.braking else 0.0
    return replace(
        train,
        losses=table,
        efficiency=efficiency,
        regeneration=returned,
        auxiliary_power=train.auxiliary_power + standing,
    )
