"""A TTOBench train's efficiencies, where either is a table of losses by load and speed."""

from functools import partial

import numpy as np

from advisor.base.units import Floats
from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.losses import LOAD, LOSS, LossPoint, loss_map, with_losses
from advisor.files.ttobench.parse import UNITS_FOR, rows_of, unit_in_si
from advisor.model.losses import LossMap, LossTable
from advisor.model.train import Train

TRACTION_KEY, BRAKE_KEY = "efficiency traction", "efficiency reg brake"
_RANGES = {"load": LOAD, "velocity": limits.SPEED, "losses": LOSS}


def is_table(root: Section, key: str) -> bool:
    return key in root and "values" in root.section(key)


def with_tables(train: Train, root: Section) -> Train:
    """If only one is a table, the other is made into one from the train's constant."""
    given = {
        key: _read(root.section(key)) for key in (TRACTION_KEY, BRAKE_KEY) if is_table(root, key)
    }
    if not given:
        return train
    speeds = np.linspace(0.0, 1.2 * train.top_speed, 61)
    idle = next(iter(given.values())).at(speeds, np.zeros(1))
    work, braked = (speeds * force for force in train.rated_forces(speeds))

    def in_proportion(lost: Floats) -> LossMap:
        rows = zip(idle.tolist(), (idle + lost).tolist(), strict=True)
        return LossMap(tuple(speeds.tolist()), (0.0, 1.0), tuple(rows))

    table = LossTable(
        given.get(TRACTION_KEY) or in_proportion(work * (1 / train.efficiency - 1)),
        given.get(BRAKE_KEY) or in_proportion(braked * (1 - train.regeneration)),
    )
    return with_losses(train, table, partial(root.error, key=next(iter(given))))


def _read(field: Section) -> LossMap:
    units = field.section("units")
    scales = [unit_in_si(units, name, UNITS_FOR[each.unit]) for name, each in _RANGES.items()]

    def point(key: str, row: list[object]) -> LossPoint:
        load, speed, watts = (
            field.checked(field.as_float(cell, key) * scale, within, key)
            for cell, scale, within in zip(row, scales, _RANGES.values(), strict=True)
        )
        return LossPoint(speed, load, watts, partial(field.error, key=key))

    rows = rows_of(field, 3, "a load, a speed and a loss")
    return loss_map((point(*row) for row in rows), partial(field.error, key="values"))
