"""The name, the units and the quantities that a TTOBench file states."""

from collections.abc import Mapping

from advisor.base.errors import suggest
from advisor.base.units import KM, KMH, KN, KW, PER_MILLE, TONNE
from advisor.files.core.document import Section
from advisor.files.core.limits import Range

TTOBENCH_LENGTHS = {"m": 1.0, "km": KM}
TTOBENCH_SPEEDS = {"m/s": 1.0, "km/h": KMH}
TTOBENCH_TIMES = {"s": 1.0}
TTOBENCH_SLOPES = {"permil": PER_MILLE, "%": 0.01}
MASS_UNITS = {"kg": 1.0, "t": TONNE}
SHARE_UNITS = {"%": 0.01, "-": 1.0}
FORCE_UNITS = {"N": 1.0, "kN": KN}
POWER_UNITS = {"W": 1.0, "kW": KW, "MW": 1000 * KW}
ACCELERATION_UNITS = {"m/s^2": 1.0}
RESISTANCE_TERMS = (
    FORCE_UNITS,
    {
        f"{f}/({v})": FORCE_UNITS[f] / TTOBENCH_SPEEDS[v]
        for f in FORCE_UNITS
        for v in TTOBENCH_SPEEDS
    },
    {
        f"{f}/({v})^2": FORCE_UNITS[f] / TTOBENCH_SPEEDS[v] ** 2
        for f in FORCE_UNITS
        for v in TTOBENCH_SPEEDS
    },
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


def quantity(
    root: Section, key: str, units: Mapping[str, float], within: Range, default: float | None = None
) -> float:
    if default is not None and key not in root:
        return default
    return root.checked(in_si(root, key, units), within, key)


def in_si(root: Section, key: str, units: Mapping[str, float]) -> float:
    field = root.section(key)
    return field.as_float(field.value("value"), "value") * unit_in_si(field, "unit", units)
