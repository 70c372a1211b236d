"""The name, the units and the quantities that a TTOBench file states."""

from collections.abc import Iterator, Mapping

from advisor.base.errors import suggest
from advisor.base.units import KM, KMH, KN, KW, PER_MILLE, TONNE
from advisor.files.core.document import Section
from advisor.files.core.limits import Range

_DISTANCE_UNITS, _SPEEDS = {"m": 1.0, "km": KM}, {"m/s": 1.0, "km/h": KMH}
_FORCE_UNITS, _SHARE_UNITS = {"N": 1.0, "kN": KN}, {"%": 0.01, "-": 1.0}
UNITS_FOR = {
    "m": _DISTANCE_UNITS,
    "m²": {"m^2": 1.0},
    "km/h": _SPEEDS,
    "m/s²": {"m/s^2": 1.0},
    "s": {"s": 1.0},
    "per mille": {"permil": PER_MILLE, "%": 0.01},
    "t": {"kg": 1.0, "t": TONNE},
    "kN": _FORCE_UNITS,
    "kW": {"W": 1.0, "kW": KW, "MW": 1000 * KW},
    "%": _SHARE_UNITS,
    "": _SHARE_UNITS,
}
"""For the unit of each of our ranges, those that a file may give the quantity in."""
RESISTANCE_UNITS = (
    _FORCE_UNITS,
    {f"{f}/({v})": _FORCE_UNITS[f] / _SPEEDS[v] for f in _FORCE_UNITS for v in _SPEEDS},
    {f"{f}/({v})^2": _FORCE_UNITS[f] / _SPEEDS[v] ** 2 for f in _FORCE_UNITS for v in _SPEEDS},
)


def name_of(root: Section) -> str:
    if "metadata" not in root:
        return root.source.path.stem
    metadata = root.section("metadata")
    metadata.skip_all()
    return metadata.text("id", root.source.path.stem)


def unit_in_si(section: Section, key: str, units: Mapping[str, float]) -> float:
    unit = section.text(key)
    if unit not in units:
        raise section.error(f"the unit '{unit}' is not known here. {suggest(unit, units)}", key)
    return units[unit]


def quantity(root: Section, key: str, within: Range, default: float | None = None) -> float:
    if default is not None and key not in root:
        return default
    return root.checked(in_si(root, key, UNITS_FOR[within.unit]), within, key)


def in_si(root: Section, key: str, units: Mapping[str, float]) -> float:
    field = root.section(key)
    return field.as_float(field.value("value"), "value") * unit_in_si(field, "unit", units)


def rows_of(field: Section, width: int, wanted: str) -> Iterator[tuple[str, list[object]]]:
    """Each row of a table, with the key to blame. `wanted` says what a row holds."""
    for number, row in enumerate(field.items("values"), 1):
        if not isinstance(row, list) or len(row) != width:
            raise field.error(f"give a list of {wanted}.", f"values[{number}]")
        yield f"values[{number}]", row
