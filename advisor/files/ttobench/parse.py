"""The name, the units and the quantities that a TTOBench file states."""

from collections.abc import Mapping

from advisor.base.errors import suggest
from advisor.base.units import KM, KMH, KN, KW, PER_MILLE, TONNE
from advisor.files.document import Section
from advisor.files.limits import Range

LENGTH = {"m": 1.0, "km": KM}
SPEED = {"m/s": 1.0, "km/h": KMH}
TIME = {"s": 1.0}
SLOPE = {"permil": PER_MILLE, "%": 0.01}
MASS = {"kg": 1.0, "t": TONNE}
SHARE = {"%": 0.01, "-": 1.0}
FORCE = {"N": 1.0, "kN": KN}
POWER = {"W": 1.0, "kW": KW, "MW": 1000 * KW}
ACCELERATION = {"m/s^2": 1.0}
RESISTANCE_TERMS = (
    FORCE,
    {f"{f}/({v})": FORCE[f] / SPEED[v] for f in FORCE for v in SPEED},
    {f"{f}/({v})^2": FORCE[f] / SPEED[v] ** 2 for f in FORCE for v in SPEED},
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
