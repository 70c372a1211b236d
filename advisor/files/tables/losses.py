"""The table of a drive's losses, by speed and load."""

from functools import partial

from advisor.base.units import KW
from advisor.files.core import limits
from advisor.files.core.losses import LOAD, LOSS, LossPoint, loss_map
from advisor.files.core.source import Source
from advisor.files.tables.header import SPEED_UNITS, Kind, TableLayout, spelt
from advisor.files.tables.layouts import register
from advisor.files.tables.reader import read_table
from advisor.model.losses import LossMap, LossTable

_POWER_UNITS = spelt(("kw", KW), ("w", 1.0), ("mw", 1000 * KW))
LOSS_TABLE = TableLayout(
    "loss table",
    example="speed_kmh,load_percent,traction_loss_kw,regen_loss_kw",
    columns={
        "speed_kmh": Kind("speed velocity velocidade", SPEED_UNITS),
        "load_percent": Kind("load carga", spelt(("percent pct", 0.01))),
        "traction_loss_kw": Kind("traction_loss traction_losses perdas_tracao", _POWER_UNITS),
        "regen_loss_kw": Kind("regen_loss regen_losses brake_loss perdas_frenagem", _POWER_UNITS),
    },
    required=("speed_kmh", "load_percent", "traction_loss_kw"),
)
register("losses", LOSS_TABLE, rank=5)


def read_losses(source: Source) -> LossTable:
    table = read_table(source, LOSS_TABLE)

    def column(name: str) -> LossMap:
        points = (
            LossPoint(
                row.number("speed_kmh", limits.SPEED),
                row.number("load_percent", LOAD),
                row.number(name, LOSS),
                partial(table.error, index=row.index),
            )
            for row in table
        )
        return loss_map(points, source.error)

    traction = column("traction_loss_kw")
    braking = column("regen_loss_kw") if any(table.cells("regen_loss_kw")) else None
    table.note_unread()
    return LossTable(traction, braking)
