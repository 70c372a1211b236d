"""The columns of a ride's table that hold a meter's readings."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from advisor.base.units import KW, KWH, Floats
from advisor.files.core.limits import Range
from advisor.files.core.numbers import split_unit
from advisor.files.core.spelling import fold
from advisor.files.tables.header import Kind, spelt
from advisor.files.tables.table import InputTable

METERED_POWER, METERED_ENERGY = Range(-1e6, 1e6, "kW", KW), Range(-1e12, 1e12, "kWh", KWH)
_METER_POWER_UNITS = spelt(("w watts", 1.0), ("kw", KW), ("mw", 1000 * KW))
_METER_ENERGY_UNITS = spelt(
    ("wh", KWH / 1000), ("kwh", KWH), ("mwh", 1000 * KWH), ("j", 1.0), ("kj", 1e3), ("mj", 1e6)
)
METER_COLUMNS = {
    "power": Kind(
        "power kw=kw metered_power measured_power active_power net_power supply_power line_power "
        "pantograph_power potencia",
        _METER_POWER_UNITS,
    ),
    "energy": Kind(
        "energy kwh=kwh meter metered metered_energy measured_energy active_energy net_energy "
        "total_energy cumulative_energy consumed energy_consumed consumed_energy consumption "
        "energia consumo",
        _METER_ENERGY_UNITS,
    ),
    "regenerated": Kind(
        "regenerated energy_regenerated regenerated_energy regen regen_energy returned "
        "energy_returned returned_energy energia_regenerada",
        _METER_ENERGY_UNITS,
    ),
}
_LIKE_A_METER = re.compile(r".*_(kw|[km]?wh)")


def read_meter(table: InputTable, numbers: Callable[[str, Range], Floats]) -> tuple[Floats, Floats]:
    """The power and the net count of energy, which are NaN where the table has none."""

    def read(column: str, within: Range) -> Floats:
        cells = [cell for cell in table.cells(column) if cell]
        # Loggers have columns such as `power` for a handle or a battery, so no unit is guessed.
        has_unit = any(fold(split_unit(x)[1]) in METER_COLUMNS[column].units for x in cells[:10])
        if cells and table.lacks_unit(column) and not has_unit:
            example = f"{column}_{within.unit.lower()}"
            message = f"it has no unit, so it is not read. If it is a meter, head it '{example}'."
            table.source.warn(message, f"column '{table.heading(column)}'")
            return np.full(len(table), np.nan)
        return numbers(column, within)

    power, energy = read("power", METERED_POWER), read("energy", METERED_ENERGY)
    if np.isfinite(returned := read("regenerated", METERED_ENERGY)).any():
        if np.isnan(energy).all():
            message = "it is not read, since there is no column 'energy_kwh' to take it from."
            table.source.warn(message, f"column '{table.heading('regenerated')}'")
        # Meters count it up or down.
        energy = energy - np.abs(returned)
    return power, energy


def unread_meters(headings: Iterable[str]) -> list[str]:
    """Of headings that are not read, those in a meter's units."""
    return [heading for heading in headings if _LIKE_A_METER.fullmatch(fold(heading))]
